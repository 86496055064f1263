// Fits recordings in a worker, with a progress bar and a button that cancels.

/** @import { Preset } from "../player/preset.js" */
/** @import { View } from "./spectrogram.js" */
import { fromBase64 } from "../player/module.js";
import { byId } from "./dom.js";

/**
 * @typedef {{preset: Preset, notes: View[]}} FoundBird With the place of each of its notes in the recording.
 * @typedef {{birds: FoundBird[], warnings: string[]}} Found The bird that sings most comes first.
 */

/** The worker holds the file twice, and phones allow a page little more than a gigabyte. */
const MAX_FILE_MB = 400;

/** @type {Promise<WebAssembly.Module> | undefined} */
let fitterModule;
/** @type {string | undefined} */
let workerUrl;

async function compileFitter() {
  const zipped = new Blob([fromBase64(byId("fitter", HTMLElement).textContent ?? "")]);
  const unzipped = new Response(zipped.stream().pipeThrough(new DecompressionStream("gzip")));
  return WebAssembly.compile(await unzipped.arrayBuffer());
}

/** @type {(share: number) => void} */
function showProgress(share) {
  const bar = byId("progress", HTMLElement);
  bar.setAttribute("aria-valuenow", `${Math.round(100 * share)}`);
  bar.style.setProperty("--done", `${share}`);
}

/**
 * Fits all of a file, or only a box of it. Throws an error that says why it cannot, or the reason of `signal`.
 * @param {File} file
 * @param {{box?: View, onsound?: (samples: Float32Array<ArrayBuffer>) => void, signal: AbortSignal}} options
 * @returns {Promise<Found>}
 */
export async function fitFile(file, { box, onsound, signal }) {
  if (file.size > MAX_FILE_MB * 1e6) {
    throw new Error(
      `the studio takes files of up to ${MAX_FILE_MB} MB; cut it shorter, or use \`mimus fit\``,
    );
  }
  const source = byId("fit-worker", HTMLElement).textContent ?? "";
  workerUrl ??= URL.createObjectURL(new Blob([source], { type: "text/javascript" }));
  const worker = new Worker(workerUrl);
  byId("fitting-name", HTMLElement).textContent = `Fitting ${box ? "a box of " : ""}${file.name}`;
  showProgress(0);
  byId("fitting", HTMLElement).hidden = false;
  try {
    const module = await (fitterModule ??= compileFitter());
    signal.throwIfAborted();
    return await new Promise((resolve, reject) => {
      signal.onabort = () => reject(signal.reason);
      worker.onerror = () => reject(new Error("this browser did not start the fitter"));
      worker.onmessage = ({ data }) => {
        if (data.samples) onsound?.(data.samples);
        else if (data.birds) resolve(data);
        else if (data.problem) reject(new Error(data.problem));
        else showProgress(data.progress);
      };
      worker.postMessage({ module, file, box });
    });
  } finally {
    worker.onmessage = null;
    worker.terminate();
    byId("fitting", HTMLElement).hidden = true;
  }
}
