// A recording that was dropped on the page, and the birds that were found in it.

/** @import { View } from "./spectrogram.js" */
/** @import { Species } from "./species.js" */

/**
 * @typedef {object} Singer A bird of a recording.
 * @property {Species} species
 * @property {string} label
 * @property {number[]} colour Its red, green and blue.
 * @property {View[]} notes Where each was heard.
 * @property {View} [box] The part of the recording that it was fitted to, if not all.
 */

/** The rate at which the fitter decodes. */
export const RECORDING_RATE = 32_000;

export class Recording {
  /** @type {Singer[]} */
  singers = [];
  /** @type {string[]} What the fitter found amiss. */
  warnings = [];

  /**
   * @param {File} file
   * @param {Float32Array<ArrayBuffer>} samples
   */
  constructor(file, samples) {
    this.file = file;
    this.samples = samples;
    this.seconds = samples.length / RECORDING_RATE;
  }

  /** @param {Species} species */
  singerOf(species) {
    return this.singers.find((singer) => singer.species === species);
  }
}
