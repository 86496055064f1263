// The notes and curves of a preset, as the studio draws them.

/** @import { Curve, Noise, Notes, Tone } from "../player/preset.js" */

/** @type {(value: number, min: number, max: number) => number} */
export const clamp = (value, min, max) => Math.min(Math.max(value, min), max);

/** @type {(syllable: Notes) => (Tone | Noise)[]} Those that can be edited. */
export const notesOf = (syllable) => [...(syllable.tones ?? []), ...(syllable.noises ?? [])];

/** @type {(note: Tone | Noise) => number} */
export const startOf = (note) => note.level[0][0];

/** @type {(note: Tone | Noise) => number} */
export const endOf = (note) => note.level[note.level.length - 1][0];

/** @type {(syllable: Notes) => number} */
export const secondsOf = (syllable) =>
  Math.max(
    0,
    ...notesOf(syllable).map(endOf),
    ...(syllable.syrinxes ?? []).map(({ pressure_pa }) => pressure_pa[pressure_pa.length - 1][0]),
  );

/** @type {(p0: number, p1: number, p2: number, p3: number, u: number) => number} */
export const cubic = (p0, p1, p2, p3, u) =>
  (1 - u) * (1 - u) * ((1 - u) * p0 + 3 * u * p1) + u * u * (3 * (1 - u) * p2 + u * p3);

/** @type {(point: number[], x: number) => number} The Bézier parameter at a share of the time of the piece before it. */
export function parameterAt(point, x) {
  if (point.length < 6) return x;
  let u = 0.5;
  for (let step = 0.25; step > 4e-7; step /= 2) u += cubic(0, point[4], point[5], 1, u) < x ? step : -step;
  return u;
}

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
  return cubic(from[1], to[2], to[3], to[1], parameterAt(to, x));
}

/** @type {(curve: Curve) => number[]} Its values at even steps, and at its points. */
export function valuesOf(curve) {
  const [fromS, toS] = [curve[0][0], curve[curve.length - 1][0]];
  const steps = Array.from({ length: 32 }, (_, n) => valueAt(curve, fromS + ((toS - fromS) * n) / 31));
  return [...steps, ...curve.map((point) => point[1])];
}

/** @type {(syllable: Notes) => number} The highest pitch that its tones reach, however briefly; 0 if it has none. */
export const topPitchOf = ({ tones = [] }) =>
  Math.max(0, ...tones.map(({ pitch_hz, fm }) => Math.max(...valuesOf(pitch_hz)) * (1 + (fm?.depth ?? 0))));

/** @type {(number: number) => number} To five figures, so that it prints short. */
export const short = (number) => Number(number.toPrecision(5));
