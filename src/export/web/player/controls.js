// What a page may change about a bird.

/** @import { Stream } from "./stream.js" */
/** @import { Call } from "./sound.js" */

/**
 * @typedef {object} Controls
 * @property {number} pitch In semitones.
 * @property {number} tempo A factor on the speed; the pitch stays.
 * @property {number} overtones Tilts the partials above the strongest, in dB an octave.
 * @property {number} noise The gain of the noises, in dB.
 * @property {number} variation From 0, the recorded songs, to 1.
 * @property {number} activity How much it sings; at 1 it pauses as the recorded bird did.
 * @property {number} longestPauseS Cuts the pauses between songs short.
 */

/** @type {Readonly<Controls>} In the order in which the player takes them. */
export const DEFAULT_CONTROLS = Object.freeze({
  pitch: 0,
  tempo: 1,
  overtones: 0,
  noise: 0,
  variation: 0.5,
  activity: 1,
  longestPauseS: Infinity,
});

/**
 * The call that sets them. A slider's text counts as a number, and what is no number as the default.
 * @type {(given: Record<string, unknown>) => Call & {args: number[]}}
 */
export const controlsCall = (given) => ({
  name: "set_controls",
  args: Object.entries(DEFAULT_CONTROLS).map(([key, fallback]) => {
    const value = typeof given[key] === "number" ? given[key] : Number.parseFloat(String(given[key]));
    return Number.isNaN(value) ? fallback : value;
  }),
});

/** A page changes controls in place, so they are looked at this often, by one timer for all birds. */
const WATCH_MS = 50;
/** @type {Map<Stream, {bird: {controls: Controls}, args: number[]}>} With the controls that each has. */
const watched = new Map();

function sendChanges() {
  for (const [stream, { bird, args }] of watched) {
    const call = controlsCall(bird.controls);
    if (stream.isOver) watched.delete(stream);
    else if (call.args.some((value, at) => value !== args[at])) {
      stream.call(call);
      watched.set(stream, { bird, args: call.args });
    }
  }
  if (watched.size > 0) setTimeout(sendChanges, WATCH_MS);
}

/**
 * Passes changes of a bird's controls on to its stream, until that is over.
 * @type {(stream: Stream, bird: {controls: Controls}, sent: {args: number[]}) => void}
 */
export function watchControls(stream, bird, { args }) {
  if (watched.size === 0) setTimeout(sendChanges, WATCH_MS);
  watched.set(stream, { bird, args });
}
