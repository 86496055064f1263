// Carries an edit of a type's curve over to the type's variants, so that every rendition changes.

/** @import { Curve, Noise, Notes, SyllableType, Tone } from "../player/preset.js" */
import {
  clamp,
  cubic,
  endOf,
  notesOf,
  parameterAt,
  secondsOf,
  short,
  startOf,
  valueAt,
  valuesOf,
} from "./curves.js";

/**
 * @typedef {"pitch_hz" | "level"} CurveKey
 * @typedef {(timeS: number) => number} OfTime
 */

/** A piece is not split nearer to its ends than this share of it. */
const MIN_SPLIT = 0.04;
/** In matching notes, an octave apart counts as much as this share of the syllable's length apart. */
const OCTAVE_SHARE = 1;

/** @type {(note: Tone | Noise, key: CurveKey) => Curve} */
const curveOf = (note, key) => (key === "pitch_hz" && "pitch_hz" in note ? note.pitch_hz : note.level);

/** @type {(note: Tone | Noise, syllable: Notes) => number[]} Its start, end and pitch, on comparable scales. */
function positionOf(note, syllable) {
  const [startS, endS, seconds] = [startOf(note), endOf(note), secondsOf(syllable) || 1];
  const hz = "pitch_hz" in note ? valueAt(note.pitch_hz, (startS + endS) / 2) : note.spectrum.high_hz;
  return [startS / seconds, endS / seconds, 2 * OCTAVE_SHARE * Math.log2(Math.max(hz, 1))];
}

/** @type {(position: number[], among: (Tone | Noise)[], syllable: Notes) => Tone | Noise} */
function nearestNote(position, among, syllable) {
  const distances = among.map((note) =>
    positionOf(note, syllable).reduce((sum, value, at) => sum + Math.abs(value - position[at]), 0),
  );
  return among[distances.indexOf(Math.min(...distances))];
}

/** @type {(note: Tone | Noise, own: Notes, variant: Notes, key: CurveKey) => (Tone | Noise)[]} Those that stand for it. */
function counterparts(note, own, variant, key) {
  const kind = "pitch_hz" in note ? "tones" : "noises";
  const candidates = variant[kind] ?? (key === "level" ? notesOf(variant) : []);
  if (candidates.length === 0) return [];
  const nearest = nearestNote(positionOf(note, own), candidates, variant);
  return candidates.filter(
    (it) => it === nearest || nearestNote(positionOf(it, variant), own[kind] ?? [], own) === note,
  );
}

/** @type {(from: number[], to: number[]) => number[][]} The times and the values of a piece's four Bézier points. */
function bezierOf([fromS, first], [toS, last, ...controls]) {
  const [c1 = (2 * first + last) / 3, c2 = (first + 2 * last) / 3, x1 = 1 / 3, x2 = 2 / 3] = controls;
  return [[0, x1, x2, 1].map((x) => fromS + x * (toS - fromS)), [first, c1, c2, last]];
}

/** @type {(curve: Curve, timeS: number) => void} Adds a point there, which leaves the curve's shape as it is. */
function split(curve, timeS) {
  const at = curve.findIndex((point) => point[0] > timeS);
  if (at < 1) return;
  const [from, to] = [curve[at - 1], curve[at]];
  const u = parameterAt(to, (timeS - from[0]) / (to[0] - from[0]));
  if (u < MIN_SPLIT || u > 1 - MIN_SPLIT) return;
  // De Casteljau's construction gives seven points: four for each half, with the middle one shared.
  const [times, values] = bezierOf(from, to).map(([a, b, c, d]) => {
    const mix = (/** @type {number} */ p, /** @type {number} */ q) => p + u * (q - p);
    const [ab, bc, cd] = [mix(a, b), mix(b, c), mix(c, d)];
    return [a, ab, mix(ab, bc), cubic(a, b, c, d, u), mix(bc, cd), cd, d];
  });
  const halves = [0, 3].map((n) => {
    const shares = [1, 2].map((k) => clamp((times[n + k] - times[n]) / (times[n + 3] - times[n]), 0, 1));
    return [times[n + 3], values[n + 3], values[n + 1], values[n + 2], ...(to.length === 6 ? shares : [])];
  });
  curve.splice(at, 1, ...halves.map((point) => point.map(short)));
}

/** @type {(curve: Curve, extra: (timeS: number, value: number) => number) => Curve} With `extra` added all along. */
function added(curve, extra) {
  return curve.map((point, at) => {
    const end = short(Math.max(0, point[1] + extra(point[0], point[1])));
    if (at === 0) return [point[0], end];
    const [[t0, t1, t2, t3], [v0, v1, v2, v3]] = bezierOf(curve[at - 1], point);
    const [a, b, c, d] = [0, 1 / 3, 2 / 3, 1].map((u) =>
      extra(cubic(t0, t1, t2, t3, u), cubic(v0, v1, v2, v3, u)),
    );
    if ([a, b, c, d].every((it) => Math.abs(it) <= 1e-6 * Math.max(v0, v3))) return point;
    // The controls of the cubic that passes through those four.
    const controls = [v1 + (18 * b - 5 * a - 9 * c + 2 * d) / 6, v2 + (18 * c - 5 * d - 9 * b + 2 * a) / 6];
    return [point[0], end, ...controls.map(short), ...point.slice(4)];
  });
}

/**
 * Makes the type's variants anew from those of `before`, with the change that one curve has had since.
 * Pitch changes by the same ratio, and level by the same share of its peak, at the same share of the note.
 * @param {SyllableType} before
 * @param {SyllableType} type
 * @param {number} index Of the edited note, among `notesOf`.
 * @param {CurveKey} key
 */
export function carryToVariants(before, type, index, key) {
  const note = notesOf(before.notes)[index];
  const [old, edited] = [note, notesOf(type.notes)[index]].map((it) => curveOf(it, key));
  const shifts = old.map(([timeS], at) => [timeS, edited[at][0] - timeS]);
  const peak = Math.max(1e-9, ...valuesOf(old));
  // The change has corners at the ends of the pieces that it touches.
  const isChanged = (/** @type {number} */ at) => `${old[at]}` !== `${edited[at]}`;
  const cornersS = old.filter((_, at) => [at - 1, at, at + 1].some(isChanged)).map(([timeS]) => timeS);

  type.variants = structuredClone(before.variants);
  for (const variant of type.variants ?? []) {
    const notes = counterparts(note, before.notes, variant, key);
    const [startS, endS] = [Math.min(...notes.map(startOf)), Math.max(...notes.map(endOf))];
    const stretch = (endS - startS) / (endOf(note) - startOf(note));
    if (!(stretch > 0 && stretch < Infinity)) continue;
    /** @type {OfTime} */
    const inType = (timeS) => startOf(note) + (timeS - startS) / stretch;
    const ownPeak = Math.max(...notes.flatMap((it) => valuesOf(it.level)));
    const extra = (/** @type {number} */ timeS, /** @type {number} */ value) => {
      const atS = inType(timeS);
      const [was, is] = [valueAt(old, atS), valueAt(edited, atS + valueAt(shifts, atS))];
      return (is - was) * (key === "level" ? ownPeak / peak : value / Math.max(was, 1));
    };
    for (const curve of notes.map((it) => curveOf(it, key))) {
      // A steady pitch may be one point, which cannot follow a change along the note.
      if (curve.length === 1) curve.splice(0, 1, [startS, curve[0][1]], [endS, curve[0][1]]);
      for (const timeS of cornersS) split(curve, startS + stretch * (timeS - startOf(note)));
      added(curve, extra).forEach(([timeS, ...rest], at) => {
        const shiftS = stretch * valueAt(shifts, inType(timeS));
        curve[at] = [Math.max(curve[at - 1]?.[0] ?? 0, shiftS ? short(timeS + shiftS) : timeS), ...rest];
      });
    }
  }
}
