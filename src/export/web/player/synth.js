// The synthesizer alone.

/** @import { Syllable } from "./preset.js" */
import { checked, pagePlayer, seedOf } from "./module.js";
import { cueCall } from "./songs.js";
import { Sound } from "./sound.js";

/** Sound is made in blocks of this many samples. */
export const BLOCK = 32;

/** Frees the player's side of each synthesizer that the page has dropped. */
const dropped = new FinalizationRegistry((/** @type {Sound} */ sound) => sound.free());

/** Mixes syllables into mono samples. It needs no Web Audio, so it also runs in a worker or in Node. */
export class Synth {
  #sound;
  #rendered = 0;
  /** How many samples it has made. Adding to it skips a silence. */
  frames = 0;

  /**
   * @param {number} sampleRate
   * @param {number | bigint | (() => number)} [seed] Chooses the noise.
   */
  constructor(sampleRate, seed = Math.random) {
    this.sampleRate = sampleRate;
    const create = { name: "new_passage", args: [sampleRate, seedOf(seed)] };
    this.#sound = new Sound(pagePlayer(), { create, channels: 1 });
    dropped.register(this, this.#sound);
  }

  get isIdle() {
    return this.#sound.isOver;
  }

  /**
   * Sounds a syllable once, whatever its own onset and repeats say. One that is not valid throws.
   * @param {Syllable} syllable
   * @param {number} onsetS From the first sample.
   */
  cue(syllable, onsetS) {
    const skippedS = (this.frames - this.#rendered) / this.sampleRate;
    checked(this.#sound.call(cueCall(syllable, { onsetS: onsetS - skippedS })));
  }

  /**
   * Adds the next samples to `out`.
   * @param {Float32Array} out
   */
  render(out) {
    const samples = new Float32Array(out.length);
    this.#sound.render([samples]);
    for (let n = 0; n < out.length; n++) out[n] += samples[n];
    this.frames += out.length;
    this.#rendered += out.length;
  }
}
