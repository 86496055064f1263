// The notes and curves of a preset, as the studio draws them.

/** @import { Curve, Noise, Syllable, Tone } from "../player/preset.js" */

/** @type {(value: number, min: number, max: number) => number} */
export const clamp = (value, min, max) => Math.min(Math.max(value, min), max);

/** @type {(syllable: Syllable) => (Tone | Noise)[]} Those that can be edited. */
export const notesOf = (syllable) => [...(syllable.tones ?? []), ...(syllable.noises ?? [])];

/** @type {(note: Tone | Noise) => number} */
export const startOf = (note) => note.level[0][0];

/** @type {(note: Tone | Noise) => number} */
export const endOf = (note) => note.level[note.level.length - 1][0];

/** @type {(syllable: Syllable) => number} */
export const secondsOf = (syllable) =>
  Math.max(
    0,
    ...notesOf(syllable).map(endOf),
    ...(syllable.syrinxes ?? []).map(({ pressure_pa }) => pressure_pa[pressure_pa.length - 1][0]),
  );

/** @type {(p0: number, p1: number, p2: number, p3: number, u: number) => number} */
const cubic = (p0, p1, p2, p3, u) =>
  (1 - u) * (1 - u) * ((1 - u) * p0 + 3 * u * p1) + u * u * (3 * (1 - u) * p2 + u * p3);

/**
 * A curve's value at any time. It holds its end values beyond its ends.
 * @type {(curve: Curve, timeS: number) => number}
 */
export function valueAt(curve, timeS) {
  let next = 0;
  for (let end = curve.length; next < end;) {
    const middle = (next + end) >> 1;
    if (curve[middle][0] <= timeS) next = middle + 1;
    else end = middle;
  }
  const from = curve[next - 1];
  const to = curve[next];
  if (!from || !to) return (from ?? to)[1];
  const x = (timeS - from[0]) / (to[0] - from[0]);
  if (to.length === 2) return from[1] + x * (to[1] - from[1]);
  let u = x;
  if (to.length === 6) {
    u = 0.5;
    for (let step = 0.25; step > 4e-7; step /= 2) u += cubic(0, to[4], to[5], 1, u) < x ? step : -step;
  }
  return cubic(from[1], to[2], to[3], to[1], u);
}
