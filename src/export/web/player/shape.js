// The controls, as changes to a preset: so what is heard is also what is saved.

/** @import { Curve, Modulation, Morph, Preset, Spectrum, Syllable, Timbre, Tone } from "./preset.js" */
import { bandCentre, clamp, dbToGain, timbresOf } from "./preset.js";

/**
 * @typedef {object} Controls
 * @property {number} pitch In semitones.
 * @property {number} tempo A factor on the speed; the pitch stays.
 * @property {number} overtones Tilts the partials above the strongest, in dB an octave.
 * @property {number} noise The gain of the noises, in dB.
 * @property {number} variation From 0, the recorded songs, to 1.
 * @property {number} longestPauseS Cuts the pauses between songs short.
 */

/** @type {Readonly<Controls>} */
export const USUAL_CONTROLS = Object.freeze({
  pitch: 0,
  tempo: 1,
  overtones: 0,
  noise: 0,
  variation: 0.5,
  longestPauseS: 20,
});

/**
 * Controls as a page may set them: a slider's text is a number, and what is no number is the usual one.
 * @type {(given: Partial<Controls>) => Controls}
 */
export function usableControls(given) {
  const controls = { ...USUAL_CONTROLS };
  for (const key of /** @type {(keyof Controls)[]} */ (Object.keys(controls))) {
    const value = Number.parseFloat(String(given[key]));
    if (!Number.isNaN(value)) controls[key] = value;
  }
  return { ...controls, tempo: clamp(controls.tempo, 0.1, 10) };
}

/** The overtones that a pure sine is taken to have, once they are raised: too faint to hear at first. */
const LATENT_DB = [0, -36, -50, -62];
/** The format's limits. */
const LEAST_DB = -300;
const MOST_MODULATION_HZ = 4000;
const MAX_DRIFT = 1e5;

/** @type {(curve: Curve, stretch: number, ratio: number) => Curve} */
const scaleCurve = (curve, stretch, ratio) =>
  curve.map((point) => point.map((number, at) => number * (at === 0 ? stretch : at < 4 ? ratio : 1)));

/** @type {(spectrum: Spectrum, ratio: number) => Spectrum} */
const scaleSpectrum = (spectrum, ratio) => ({
  ...spectrum,
  low_hz: spectrum.low_hz * ratio,
  high_hz: spectrum.high_hz * ratio,
});

/** @type {(modulation: Modulation | undefined, tempo: number) => Modulation | undefined} */
const hasten = (modulation, tempo) =>
  modulation && {
    ...modulation,
    rate_hz: Math.min(modulation.rate_hz * tempo, MOST_MODULATION_HZ),
    drift_hz_per_s:
      modulation.drift_hz_per_s && clamp(modulation.drift_hz_per_s * tempo ** 2, -MAX_DRIFT, MAX_DRIFT),
  };

/** @type {(levelsDb: number[], place: (index: number) => number, slope: number) => number[]} */
function tilt(levelsDb, place, slope) {
  const peakDb = Math.max(...levelsDb);
  const peak = place(levelsDb.indexOf(peakDb));
  const octaves = (/** @type {number} */ index) => Math.max(0, Math.log2(place(index) / peak));
  return levelsDb.map((db, index) => clamp(db + slope * octaves(index), LEAST_DB, peakDb));
}

/** @type {(timbre: Timbre | undefined, ratio: number, slope: number) => Timbre | undefined} */
function shapeTimbre(timbre, ratio, slope) {
  if (timbre?.envelope) {
    const envelope = scaleSpectrum(timbre.envelope, ratio);
    envelope.bands_db = tilt(envelope.bands_db, (band) => bandCentre(envelope, band), slope);
    return { envelope };
  }
  if (timbre?.rolloff) {
    const { attenuation, odd_only } = timbre.rolloff;
    const most = Math.max(attenuation, 0.8);
    return { rolloff: { attenuation: Math.min(attenuation * dbToGain(slope), most), odd_only } };
  }
  const levelsDb = timbre?.partials_db ?? (slope > 0 ? LATENT_DB : undefined);
  return levelsDb && { partials_db: tilt(levelsDb, (index) => index + 1, slope) };
}

/** @type {(tone: Tone, tempo: number, slope: number) => Morph[] | undefined} */
function shapeMorphs(tone, tempo, slope) {
  const timbres = timbresOf(tone).map((timbre) => shapeTimbre(timbre, 1, slope));
  return tone.morphs?.map(({ time_s }, index) => ({
    time_s: time_s / tempo,
    levels_db: timbres[index + 1]?.envelope?.bands_db ?? timbres[index + 1]?.partials_db ?? [],
  }));
}

/**
 * A copy of the syllable with the controls applied.
 * @type {(syllable: Syllable, controls: Controls) => Syllable}
 */
export function shapeSyllable(syllable, { pitch, tempo, overtones, noise }) {
  const ratio = 2 ** (pitch / 12);
  const { repeat } = syllable;
  return {
    ...syllable,
    onset_s: syllable.onset_s / tempo,
    repeat: repeat && { ...repeat, rate_hz: repeat.rate_hz * tempo },
    tones: syllable.tones?.map((tone) => ({
      pitch_hz: scaleCurve(tone.pitch_hz, 1 / tempo, ratio),
      level: scaleCurve(tone.level, 1 / tempo, 1),
      timbre: shapeTimbre(tone.timbre, ratio, overtones),
      fm: hasten(tone.fm, tempo),
      am: hasten(tone.am, tempo),
      roughness: tone.roughness && scaleCurve(tone.roughness, 1 / tempo, 1),
      morphs: shapeMorphs(tone, tempo, overtones),
    })),
    noises: syllable.noises?.map(({ level, spectrum, am, morphs }) => ({
      level: scaleCurve(level, 1 / tempo, dbToGain(noise)),
      spectrum: scaleSpectrum(spectrum, ratio),
      am: hasten(am, tempo),
      morphs: morphs?.map((morph) => ({ ...morph, time_s: morph.time_s / tempo })),
    })),
  };
}

/**
 * A copy of the preset with pitch, tempo, overtones and noise applied.
 * @type {(preset: Preset, controls: Controls) => Preset}
 */
export const shapePreset = (preset, controls) => ({
  ...preset,
  seconds: preset.seconds / controls.tempo,
  syllables: preset.syllables.map((syllable) => shapeSyllable(syllable, controls)),
});
