// Plays Mimus presets on Web Audio, with no samples and no dependencies. MIT OR Apache-2.0.
//
//   const bird = new Bird(audioContext, await (await fetch("birds/parus-major.json")).json());
//   bird.output.connect(audioContext.destination);
//   bird.sing();
//
// The synthesizer and the singer are those of Mimus itself, as WebAssembly inside this file.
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
 * @typedef {{file?: string, xc_id?: number, recordist?: string, licence?: string, url?: string}} Source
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
 * @typedef {object} Notes
 * @property {Tone[]} [tones]
 * @property {Noise[]} [noises]
 * @property {{pressure_pa: Curve}[]} [syrinxes] Notes of the physical voice.
 *
 * @typedef {{rate_hz: number, count: number}} Repeat
 * @typedef {Notes & {onset_s: number, gain_db?: number, source?: number, repeat?: Repeat}} Syllable
 *
 * @typedef {object} SyllableType
 * @property {string} name
 * @property {number} [gain_db]
 * @property {number} [gap_s]
 * @property {boolean} [muted]
 * @property {Notes} notes
 * @property {Notes[]} [variants]
 *
 * @typedef {[name: string, timeS: number, cents?: number, stretch?: number, gainDb?: number]} Rendition
 * @typedef {{onset_s: number, renditions: Rendition[], again?: number[][], stray?: boolean}} RecordedSong
 * @typedef {{pattern: string, weight?: number, pauses_s?: number[]}} Rule
 *
 * @typedef {object} Preset It has either `syllables` or `types`.
 * @property {number} version
 * @property {{scientific_name?: string, common_name?: string}} [species]
 * @property {Source[]} [sources]
 * @property {number} [seconds]
 * @property {Echo[]} [ambience]
 * @property {Syllable[]} [syllables]
 * @property {SyllableType[]} [types]
 * @property {RecordedSong[]} [songs]
 * @property {Rule[]} [grammar]
 */

/**
 * One line for each recording that the preset was measured from.
 * @type {(preset: Preset) => string[]}
 */
export const credits = (preset) =>
  (preset.sources ?? []).map(({ xc_id, file, recordist, licence, url }) => {
    const what = xc_id ? `XC${xc_id}` : (file ?? "A recording");
    const address = url ?? (xc_id && `https://xeno-canto.org/${xc_id}`);
    const parts = [
      `${what} by ${recordist ?? "an unknown recordist"}`,
      licence ?? "licence unknown",
      address,
    ];
    return parts.filter(Boolean).join(", ");
  });

/** @type {(preset: Preset) => boolean} */
export const isNonCommercial = (preset) =>
  (preset.sources ?? []).some(({ licence }) => /\b(nc|non-?commercial)\b/i.test(licence ?? ""));
