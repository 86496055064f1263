// Songs and cues, to and from the player.

/** @import { Syllable } from "./preset.js" */
/** @import { Call } from "./sound.js" */
import { ask, bytesOf, jsonOf } from "./module.js";

/**
 * @typedef {object} Cue
 * @property {number} index Of a preset's `syllables`; or, if it has `types`, of those that the player makes of it.
 * @property {string} [type] The name of its type, if the preset has `types`.
 * @property {Syllable} [syllable] Sounds in place of the one at `index`.
 * @property {number} onsetS
 * @property {number} [cents]
 * @property {number} [stretch]
 *
 * @typedef {{cues: Cue[], seconds: number, pauseS: number}} Song Its times are those at a tempo of 1.
 * @typedef {{song: Song, bird: number, startS: number}} Notice
 */

/** @type {(numbers: Float64Array) => Notice[]} */
export function readSongs(numbers) {
  let at = 0;
  const take = (/** @type {number} */ count) => numbers.subarray(at, (at += count));
  const notices = [];
  while (at < numbers.length) {
    const [bird, startS, seconds, pauseS, length] = take(5);
    const cues = Array.from({ length }, () => {
      const [index, onsetS, cents, stretch] = take(4);
      return { index, onsetS, cents, stretch };
    });
    notices.push({ song: { cues, seconds, pauseS }, bird, startS });
  }
  return notices;
}

/** @type {(syllable: Syllable, cue: Omit<Cue, "index">) => Call} The call that sounds a syllable once. */
export const cueCall = (syllable, { onsetS, cents = 0, stretch = 1 }) => ({
  name: "cue",
  bytes: bytesOf(jsonOf({ syllables: [{ ...syllable, onset_s: 0, source: 0, repeat: undefined }] })),
  args: [onsetS, cents, stretch],
});

/**
 * What the player learns of a preset: the level of its loud syllables, and the type of each syllable.
 * @param {string} json
 */
export function describe(json) {
  const numbers = new Float64Array(ask({ name: "describe_preset", bytes: bytesOf(json) }));
  return { loudDb: numbers[0], typeIndices: numbers.subarray(1) };
}
