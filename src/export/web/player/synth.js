// Syllables to samples, by the same steps as the synthesizer of Mimus itself.

/** @import { Modulation, Noise, Syllable, Tone } from "./preset.js" */
import {
  bandCentre,
  bandWidth,
  clamp,
  dbToGain,
  endOf,
  morphPlace,
  notesOf,
  partialGain,
  startOf,
  timbresOf,
  valueAt,
} from "./preset.js";

/** Curves are read once in this many samples, and joined by straight lines. */
export const BLOCK = 32;
export const MOST_PARTIALS = 64;
/** A note fades in and out over this time, so that it cannot click. */
const EDGE_S = 0.001;
/** Partials fade out between these shares of the sample rate, before they could fold back. */
const FADE_FROM = 0.45;
const FADE_TO = 0.49;
/** A band whose centre lies above this share of the sample rate stays silent. */
const HIGHEST_CENTRE = 0.48;
/** The random wave of a rough tone takes this many values a second, up to this size, for an RMS of 1. */
const JITTER_HZ = 1000;
const MAX_JITTER = Math.sqrt(4.5);
const TAU = 2 * Math.PI;

/** @typedef {(out: Float64Array, fromS: number, toS: number) => void} Engine Overwrites a block. */

/** @type {(modulation: Modulation | undefined, elapsedS: number) => number} */
function factorOf(modulation, elapsedS) {
  if (!modulation) return 1;
  const { rate_hz, depth, phase = 0, drift_hz_per_s = 0 } = modulation;
  return 1 + depth * Math.sin(TAU * ((rate_hz + (drift_hz_per_s * elapsedS) / 2) * elapsedS + phase));
}

/**
 * Random values joined by straight lines, for times that never go back.
 * @type {(random: () => number) => (elapsedS: number) => number}
 */
function jitterWave(random) {
  const draw = () => MAX_JITTER * (2 * random() - 1);
  let [step, from, to] = [0, draw(), draw()];
  return (elapsedS) => {
    const steps = Math.max(0, elapsedS) * JITTER_HZ;
    for (; step + 1 <= steps; step++) [from, to] = [to, draw()];
    return from + (steps - step) * (to - from);
  };
}

/** @type {(tone: Tone, sampleRate: number, firstS: number, random: () => number) => Engine} */
function toneEngine(tone, sampleRate, firstS, random) {
  const { timbre, fm, roughness } = tone;
  const gains = new Float64Array(MOST_PARTIALS);
  const [twiceCosine, below, partial] = [0, 1, 2].map(() => new Float64Array(BLOCK));
  const timbres = timbresOf(tone);
  const fixed = timbre?.envelope
    ? []
    : timbres.map((each) => gains.map((_, k) => partialGain(each, k + 1, 0)));
  const counts = fixed.map((each) => each.findLastIndex((gain) => gain > 1e-5) + 1);
  const most = fixed.length ? Math.max(...counts) : MOST_PARTIALS;
  const jitter = roughness ? jitterWave(random) : () => 0;
  const roughnessAt = (/** @type {number} */ timeS) => (roughness ? valueAt(roughness, timeS) : 0);
  let [set, share] = morphPlace(tone, firstS);
  let rough = roughnessAt(firstS);
  /** @type {(set: number, index: number, hz: number) => number} */
  const gainIn = (set, index, hz) => fixed[set]?.[index] ?? partialGain(timbres[set], index + 1, hz);
  /** @type {(index: number, hz: number) => number} */
  const gainAt = (index, hz) => {
    const highest = ((index + 1) * hz * (1 + (fm?.depth ?? 0)) * (1 + MAX_JITTER * rough)) / sampleRate;
    const fade = clamp((FADE_TO - highest) / (FADE_TO - FADE_FROM), 0, 1);
    return (
      fade && fade * ((1 - share) * gainIn(set, index, hz) + (share && share * gainIn(set + 1, index, hz)))
    );
  };
  let phase = 0;
  let fromHz = Math.max(0, valueAt(tone.pitch_hz, firstS));
  for (let index = 0; index < most; index++) gains[index] = gainAt(index, fromHz);

  return (out, fromS, toS) => {
    const toHz = Math.max(0, valueAt(tone.pitch_hz, toS));
    if (tone.morphs) [set, share] = morphPlace(tone, toS);
    rough = roughnessAt(fromS);
    for (let n = 0; n < BLOCK; n++) {
      partial[n] = Math.sin(TAU * phase);
      if (most > 1) twiceCosine[n] = 2 * Math.cos(TAU * phase);
      const hz = fromHz + ((toHz - fromHz) * (n + 0.5)) / BLOCK;
      const elapsedS = fromS + n / sampleRate - startOf(tone);
      phase = (phase + (hz * factorOf(fm, elapsedS) * (1 + rough * jitter(elapsedS))) / sampleRate) % 1;
    }
    fromHz = toHz;
    below.fill(0);
    out.fill(0);
    // One sine and one cosine give every overtone: sin((k+1)x) = 2 cos(x) sin(kx) - sin((k-1)x).
    for (let index = 0; index < most; index++) {
      const from = gains[index];
      gains[index] = gainAt(index, toHz);
      const slope = (gains[index] - from) / BLOCK;
      for (let n = 0; n < BLOCK; n++) {
        const now = partial[n];
        out[n] += (from + slope * n) * now;
        partial[n] = twiceCosine[n] * now - below[n];
        below[n] = now;
      }
    }
  };
}

/**
 * Each band is its own white noise through two equal band-pass filters.
 * @type {(noise: Noise, sampleRate: number, random: () => number) => Engine}
 */
function noiseEngine(note, sampleRate, random) {
  const { spectrum, morphs = [] } = note;
  const width = bandWidth(spectrum) / sampleRate;
  const alpha = Math.tan(clamp(4 * width, 1e-4, 0.45 * Math.PI));
  const a2 = (1 - alpha) / (1 + alpha);
  const unit = (alpha * Math.sqrt((6 * alpha) / (1 + 2 * alpha))) / (1 + alpha) / 2 ** 31;
  const bands = spectrum.bands_db.flatMap((db, band) => {
    const centre = bandCentre(spectrum, band) / sampleRate;
    if (centre >= HIGHEST_CENTRE) return [];
    const a1 = (-2 * Math.cos(TAU * centre)) / (1 + alpha);
    const bits = Int32Array.of((random() * 2 ** 32) | 1);
    const powers = [db, ...morphs.map((morph) => morph.levels_db[band])].map((each) => dbToGain(2 * each));
    return [{ a1, powers, bits, state: new Float64Array(4) }];
  });
  /** @type {(out: Float64Array, fromS: number) => void} */
  const filter = (out, fromS) => {
    const [set, share] = morphPlace(note, fromS);
    out.fill(0);
    for (const { a1, powers, bits, state } of bands) {
      const input = unit * Math.sqrt((1 - share) * powers[set] + (share && share * powers[set + 1]));
      let noise = bits[0];
      for (let n = 0; n < BLOCK; n++) {
        noise ^= noise << 13;
        noise ^= noise >>> 17;
        noise ^= noise << 5;
        const x = noise * input;
        const y = x + state[0];
        const z = y + state[2];
        state[0] = state[1] - a1 * y;
        state[1] = -x - a2 * y;
        state[2] = state[3] - a1 * z;
        state[3] = -y - a2 * z;
        out[n] += z;
      }
      bits[0] = noise;
    }
  };
  // The filters run unheard for a moment, so that the note starts at full strength.
  const unheard = new Float64Array(BLOCK);
  for (let left = Math.min(24, Math.ceil(0.6 / width / BLOCK)); left > 0; left--) filter(unheard, 0);
  return filter;
}

/** Mixes syllables into mono samples. It needs no Web Audio, so it also runs in a worker or in Node. */
export class Synth {
  /** @type {{note: Tone | Noise, onsetS: number, gain: number, level: number, engine?: Engine}[]} */
  #notes = [];
  #block = new Float64Array(BLOCK);
  /** How many samples it has made. */
  frames = 0;

  /** @param {number} sampleRate */
  constructor(sampleRate, random = Math.random) {
    this.sampleRate = sampleRate;
    this.random = random;
  }

  get isIdle() {
    return this.#notes.length === 0;
  }

  /**
   * Sounds a syllable once, whatever its own onset and repeats say.
   * @param {Syllable} syllable
   * @param {number} onsetS From the first sample.
   */
  cue(syllable, onsetS) {
    const gain = dbToGain(syllable.gain_db ?? 0);
    for (const note of notesOf(syllable)) this.#notes.push({ note, onsetS, gain, level: 0 });
  }

  /**
   * Adds the next samples to `out`, whose length must be a multiple of `BLOCK`.
   * @param {Float32Array} out
   */
  render(out) {
    const { sampleRate, frames } = this;
    this.frames += out.length;
    this.#notes = this.#notes.filter((voice) => {
      const { note, onsetS } = voice;
      const [startS, endS] = [startOf(note), endOf(note)];
      const first = BLOCK * Math.floor(((onsetS + startS) * sampleRate - frames) / BLOCK);
      for (let at = Math.max(0, first); at < out.length; at += BLOCK) {
        const fromS = (frames + at) / sampleRate - onsetS;
        const toS = fromS + BLOCK / sampleRate;
        voice.engine ??=
          "pitch_hz" in note
            ? toneEngine(note, sampleRate, fromS, this.random)
            : noiseEngine(note, sampleRate, this.random);
        voice.engine(this.#block, fromS, toS);
        const fade = clamp(Math.min(toS - startS, endS - toS) / EDGE_S, 0, 1);
        const from = voice.level;
        voice.level = voice.gain * fade * Math.max(0, valueAt(note.level, toS));
        for (let n = 0; n < BLOCK; n++) {
          const level = from + ((voice.level - from) * n) / BLOCK;
          out[at + n] += level * factorOf(note.am, fromS + n / sampleRate - startS) * this.#block[n];
        }
        if (toS >= endS) return false;
      }
      return true;
    });
  }
}
