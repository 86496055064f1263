// The worker that runs the fitter's module: one fit, after which the page ends it.

/**
 * @typedef {{fromS: number, toS: number, low: number, high: number}} Box In seconds and hertz.
 * @typedef {{module: WebAssembly.Module, file: File, box?: Box}} Job Without a box, the sound is sent too.
 */

/** @param {MessageEvent<Job>} event */
onmessage = async ({ data: { module, file, box } }) => {
  // The module stops dead where a decoder panics, or where it runs out of memory.
  let excuse = "it could not be read; check that it is a file, and that it is still there";
  try {
    const inputs = [new TextEncoder().encode(file.name), new Uint8Array(await file.arrayBuffer())];
    /** @type {(address: number, length: number) => Uint8Array} */
    const view = (address, length) => new Uint8Array(memory.buffer, address >>> 0, length);
    /** @type {Record<string, (first: number, second: number) => void>} */
    const page = {
      fill_input: (index, address) => view(address, inputs[index].length).set(inputs[index]),
      post_sound(address, count) {
        const samples = new Float32Array(view(address, 4 * count).slice().buffer);
        postMessage({ samples }, { transfer: [samples.buffer] });
        excuse = "the fit failed, perhaps for lack of memory; try a shorter recording";
      },
      post_progress: (progress) => postMessage({ progress }),
      post_json: (address, length) =>
        postMessage(JSON.parse(new TextDecoder().decode(view(address, length)))),
    };
    const { exports } = await WebAssembly.instantiate(module, { page });
    const { memory, fit } = /** @type {{memory: WebAssembly.Memory, fit: Function}} */ (exports);
    excuse = box ? "the fit failed; try another box" : "it is too damaged to decode; get a new copy";
    fit(inputs[0].length, inputs[1].length, box?.fromS, box?.toS, box?.low, box?.high);
  } catch {
    postMessage({ problem: excuse });
  }
};
