// Plays Mimus presets on Web Audio, with no samples and no dependencies. MIT OR Apache-2.0.
//
//   const bird = new Bird(audioContext, await (await fetch("birds/parus-major.json")).json());
//   bird.output.connect(audioContext.destination);
//   bird.sing();
//
// A preset has its own licence: see `credits` and `isNonCommercial`.

/**
 * @typedef {number[][]} Curve Points of [time, value], then the control values and their times.
 * @typedef {{rate_hz: number, depth: number, phase?: number, drift_hz_per_s?: number}} Modulation
 * @typedef {{time_s: number, levels_db: number[]}} Morph
 * @typedef {{low_hz: number, high_hz: number, bands_db: number[]}} Spectrum
 * @typedef {{attenuation: number, odd_only: boolean}} Rolloff
 * @typedef {{partials_db?: number[], envelope?: Spectrum, rolloff?: Rolloff}} Timbre
 * @typedef {{level: Curve, spectrum: Spectrum, am?: Modulation, morphs?: Morph[]}} Noise
 * @typedef {{level_db: number, decay_s: number, delay_s?: number, band_hz?: number[]}} Echo
 * @typedef {{file?: string, xc_id?: number, recordist?: string, licence?: string}} Source
 *
 * @typedef {object} Tone
 * @property {Curve} pitch_hz
 * @property {Curve} level
 * @property {Timbre} [timbre]
 * @property {Modulation} [fm]
 * @property {Modulation} [am]
 * @property {Curve} [roughness]
 * @property {Morph[]} [morphs]
 *
 * @typedef {object} Syllable
 * @property {number} onset_s
 * @property {number} [gain_db]
 * @property {number} [source]
 * @property {{rate_hz: number, count: number}} [repeat]
 * @property {Tone[]} [tones]
 * @property {Noise[]} [noises]
 * @property {unknown[]} [syrinxes] Notes of the physical voice, which this player leaves out.
 *
 * @typedef {object} Preset
 * @property {number} version
 * @property {{scientific_name?: string, common_name?: string}} [species]
 * @property {Source[]} [sources]
 * @property {number} seconds
 * @property {Echo[]} [ambience]
 * @property {Syllable[]} syllables
 */

/** @type {(value: number, least: number, most: number) => number} */
export const clamp = (value, least, most) => Math.min(Math.max(value, least), most);

/** @type {(db: number) => number} */
export const dbToGain = (db) => 10 ** (db / 20);

/** @type {(syllable: Syllable) => (Tone | Noise)[]} */
export const notesOf = (syllable) => [...(syllable.tones ?? []), ...(syllable.noises ?? [])];

/** @type {(note: Tone | Noise) => number} */
export const startOf = (note) => note.level[0][0];

/** @type {(note: Tone | Noise) => number} */
export const endOf = (note) => note.level[note.level.length - 1][0];

/** @type {(syllable: Syllable) => number} */
export const secondsOf = (syllable) => Math.max(0, ...notesOf(syllable).map(endOf));

/** @type {(spectrum: Spectrum) => number} */
export const bandWidth = ({ low_hz, high_hz, bands_db }) => (high_hz - low_hz) / bands_db.length;

/** @type {(spectrum: Spectrum, band: number) => number} */
export const bandCentre = (spectrum, band) => spectrum.low_hz + (band + 0.5) * bandWidth(spectrum);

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

/**
 * The amplitude of partial `number`, where 1 is the fundamental at `f0Hz`.
 * @type {(timbre: Timbre | undefined, number: number, f0Hz: number) => number}
 */
export function partialGain(timbre, number, f0Hz) {
  if (timbre?.partials_db) return dbToGain(timbre.partials_db[number - 1] ?? -Infinity);
  if (timbre?.envelope) {
    const { low_hz, bands_db } = timbre.envelope;
    const place = (number * f0Hz - low_hz) / bandWidth(timbre.envelope) - 0.5;
    const band = Math.floor(place);
    const below = dbToGain(bands_db[band] ?? -Infinity);
    return below + (place - band) * (dbToGain(bands_db[band + 1] ?? -Infinity) - below);
  }
  if (!timbre?.rolloff) return number === 1 ? 1 : 0;
  const { attenuation, odd_only } = timbre.rolloff;
  return odd_only ? (number % 2) * attenuation ** ((number - 1) >> 1) : attenuation ** (number - 1);
}

/**
 * The set of levels before `timeS`, counting the note's own as 0, and the share of the way to the next.
 * @type {(note: Tone | Noise, timeS: number) => number[]}
 */
export function morphPlace(note, timeS) {
  const morphs = note.morphs ?? [];
  const passed = 1 + morphs.findLastIndex((morph) => morph.time_s <= timeS);
  const fromS = passed ? morphs[passed - 1].time_s : startOf(note);
  const isBetween = passed < morphs.length && timeS > fromS;
  return [passed, isBetween ? (timeS - fromS) / (morphs[passed].time_s - fromS) : 0];
}

/**
 * A tone's own timbre, and that of each of its morphs.
 * @type {(tone: Tone) => (Timbre | undefined)[]}
 */
export const timbresOf = ({ timbre, morphs = [] }) => [
  timbre,
  ...morphs.map(({ levels_db }) =>
    timbre?.envelope ? { envelope: { ...timbre.envelope, bands_db: levels_db } } : { partials_db: levels_db },
  ),
];

/**
 * One line for each recording that the preset was measured from.
 * @type {(preset: Preset) => string[]}
 */
export const credits = (preset) =>
  (preset.sources ?? []).map(({ xc_id, file, recordist, licence }) => {
    const what = xc_id ? `XC${xc_id}` : (file ?? "A recording");
    return `${what} by ${recordist ?? "an unknown recordist"}, ${licence ?? "licence unknown"}`;
  });

/** @type {(preset: Preset) => boolean} */
export const isNonCommercial = (preset) =>
  (preset.sources ?? []).some(({ licence }) => /\b(nc|non-?commercial)\b/i.test(licence ?? ""));
