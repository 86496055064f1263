// Songs and cues, to and from the player.

/** @import { Syllable } from "./preset.js" */
/** @import { Call } from "./sound.js" */
import { bytesOf, jsonOf } from "./module.js";

/**
 * @typedef {{index: number, onsetS: number, cents?: number, stretch?: number}} Cue A syllable, by its index.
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
