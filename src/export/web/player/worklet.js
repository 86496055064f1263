// The audio thread's side of a stream. All the streams of a context share one player.

/* global AudioWorkletProcessor, currentTime, registerProcessor */

/** @import { Call, Player, Recipe } from "./sound.js" */
import { Sound, instantiate } from "./sound.js";

/** @type {Player | undefined} */
let shared;

class Processor extends AudioWorkletProcessor {
  /** @type {Sound | undefined} */
  #sound;
  /** @type {number | undefined} When its first frame sounded. */
  #originS;

  /** @param {{processorOptions: {module?: Uint8Array<ArrayBuffer>, recipe?: Recipe, calls?: Call[]}}} options */
  constructor({ processorOptions: { module, recipe, calls = [] } }) {
    super();
    if (module) shared ??= instantiate(module);
    this.#sound = shared && recipe && new Sound(shared, recipe);
    for (const call of calls) this.#sound?.call(call);
    this.port.onmessage = ({ data }) => (data ? this.#sound?.call(data) : this.#end());
  }

  /** @type {(inputs: unknown, outputs: Float32Array[][]) => boolean} */
  process(_, [channels]) {
    if (!this.#sound) return false;
    this.#originS ??= currentTime;
    this.#sound.render(channels);
    const songs = this.#sound.takeSongs();
    if (songs) this.port.postMessage({ songs, originS: this.#originS }, [songs]);
    if (this.#sound.isOver) this.#end();
    return true;
  }

  #end() {
    this.#sound?.free();
    this.#sound = undefined;
    this.port.postMessage(undefined);
  }
}

registerProcessor("mimus", Processor);
