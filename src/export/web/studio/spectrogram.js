// Spectrograms of what the synthesizer makes.

/** @import { Cue } from "../player/songs.js" */
/** @import { Controls } from "../player/controls.js" */
/** @import { Preset } from "../player/preset.js" */
import { controlsCall } from "../player/controls.js";
import { pagePlayer } from "../player/module.js";
import { cueCall } from "../player/songs.js";
import { Sound } from "../player/sound.js";
import { clamp } from "./curves.js";
import { html } from "./dom.js";

/** @typedef {{fromS: number, toS: number, low: number, high: number}} View What a plot shows. */

const PLOT_RATE = 32_000;
const RANGE_DB = 58;
/** From silence to the loudest. */
const COLOURS = [
  [10, 18, 18],
  [15, 46, 54],
  [22, 96, 100],
  [84, 162, 120],
  [226, 206, 108],
  [255, 250, 226],
];

/**
 * The sound of the cues from `fromS` to `toS`.
 * @type {(preset: Preset, cues: Cue[], controls: Controls, fromS: number, toS: number) => Float32Array}
 */
export function soundOf(preset, cues, controls, fromS, toS) {
  const create = { name: "new_passage", args: [PLOT_RATE, 0n] };
  const sound = new Sound(pagePlayer(), { create, channels: 1 });
  sound.call(controlsCall(controls));
  for (const cue of cues) {
    sound.call(cueCall(preset.syllables[cue.index], { ...cue, onsetS: cue.onsetS - fromS * controls.tempo }));
  }
  const samples = new Float32Array(Math.ceil((toS - fromS) * PLOT_RATE));
  sound.render([samples]);
  sound.free();
  return samples;
}

/**
 * The power spectra of `count` evenly spaced Hann windows, padded to `size`, a power of two.
 * @type {(samples: Float32Array, count: number, taps: number, size: number) => Float32Array[]}
 */
function spectra(samples, count, taps, size) {
  const table = (/** @type {(n: number) => number} */ of) => new Float64Array(size).map((_, n) => of(n));
  const [cos, sin] = [Math.cos, Math.sin].map((wave) => table((n) => wave((-2 * Math.PI * n) / size)));
  const hann = table((n) => Math.sin((Math.PI * n) / taps) ** 2);
  const reversed = new Uint32Array(size);
  for (let n = 1; n < size; n++) reversed[n] = (reversed[n >> 1] >> 1) | (n & 1 ? size >> 1 : 0);
  const [re, im] = [new Float64Array(size), new Float64Array(size)];
  return Array.from({ length: count }, (_, column) => {
    const powers = new Float32Array(size / 2);
    re.fill(0);
    im.fill(0);
    const first = Math.round(((column + 0.5) * samples.length) / count - taps / 2);
    const last = Math.min(taps, samples.length - first);
    for (let n = Math.max(0, -first); n < last; n++) re[reversed[n]] = hann[n] * samples[first + n];
    if (re.every((sample) => sample === 0)) return powers;
    for (let half = 1; half < size; half *= 2) {
      for (let k = 0, turn = 0; k < half; k++, turn += size / half / 2) {
        for (let a = k, b = k + half; a < size; a += 2 * half, b += 2 * half) {
          const x = cos[turn] * re[b] - sin[turn] * im[b];
          const y = cos[turn] * im[b] + sin[turn] * re[b];
          re[b] = re[a] - x;
          im[b] = im[a] - y;
          re[a] += x;
          im[a] += y;
        }
      }
    }
    for (let bin = 0; bin < size / 2; bin++) powers[bin] = re[bin] * re[bin] + im[bin] * im[bin];
    return powers;
  });
}

/** @type {(samples: Float32Array) => number[]} The frequencies between which nearly all its power lies. */
export function bandOf(samples) {
  const SIZE = 512;
  const sums = new Float64Array(SIZE / 2);
  for (const powers of spectra(samples, 80, SIZE, SIZE)) powers.forEach((p, bin) => (sums[bin] += p));
  sums.forEach((_, bin) => (sums[bin] += sums[bin - 1] ?? 0));
  const all = sums[SIZE / 2 - 1];
  if (!(all > 0)) return [0, 8000];
  return [0.003, 0.997].map((share) => (sums.findIndex((sum) => sum >= share * all) * PLOT_RATE) / SIZE);
}

/** @type {(canvas: HTMLCanvasElement, samples: Float32Array, view: View) => void} */
export function paint(canvas, samples, { low, high }) {
  const [pixels, height] = [clamp(canvas.clientWidth, 1, 800), clamp(canvas.clientHeight, 1, 240)];
  // This window blurs about as many pixels in time as in frequency.
  const even = Math.sqrt((4 * PLOT_RATE * samples.length * height) / (pixels * (high - low)));
  const taps = Math.round(clamp(even, 128, 1024));
  // No more is computed than the browser's scaling would give.
  const width = Math.min(pixels, Math.ceil((10 * samples.length) / taps));
  const size = high - low < 4000 ? 2048 : taps > 512 ? 1024 : 512;
  const columns = spectra(samples, width, taps, size);
  let peak = 1e-20;
  for (const powers of columns) for (let bin = 0; bin < size / 2; bin++) peak = Math.max(peak, powers[bin]);
  const data = new Uint8ClampedArray(4 * width * height);
  for (let y = 0; y < height; y++) {
    const place = ((high - ((y + 0.5) / height) * (high - low)) * size) / PLOT_RATE;
    const bin = Math.floor(place);
    for (let x = 0; x < width; x++) {
      const power = columns[x][bin] + (place - bin) * (columns[x][bin + 1] - columns[x][bin]) || 0;
      const shade = clamp(1 + (10 * Math.log10(power / peak)) / RANGE_DB, 0, 0.999) * (COLOURS.length - 1);
      const below = COLOURS[Math.floor(shade)];
      const above = COLOURS[Math.floor(shade) + 1];
      const at = 4 * (y * width + x);
      for (let c = 0; c < 3; c++)
        data[at + c] = below[c] + (shade - Math.floor(shade)) * (above[c] - below[c]);
      data[at + 3] = 255;
    }
  }
  Object.assign(canvas, { width, height });
  canvas.getContext("2d")?.putImageData(new ImageData(data, width), 0, 0);
}

/** @type {(from: number, to: number, most: number) => {value: number, share: number}[]} */
function ticks(from, to, most) {
  const unit = 10 ** Math.floor(Math.log10((to - from) / most));
  const step = unit * ([1, 2, 5].find((times) => (to - from) / (unit * times) <= most) ?? 10);
  const values = Array.from({ length: most + 1 }, (_, n) => (Math.ceil(from / step) + n) * step);
  return values
    .map((value) => ({ value: Number(value.toPrecision(6)), share: (value - from) / (to - from) }))
    .filter(({ share }) => share > 0.08 && share < 0.94);
}

/** @type {(axes: HTMLElement, view: View) => void} Labels the frequencies and the times. */
export function label(axes, { fromS, toS, low, high }) {
  const up = ticks(low / 1000, high / 1000, 5).map(({ value, share }) =>
    html("span", { class: "up", style: `bottom:${100 * share}%` }, `${value} kHz`),
  );
  const across = ticks(fromS, toS, clamp(Math.floor(axes.clientWidth / 80), 3, 8)).map(({ value, share }) =>
    html("span", { class: "across", style: `left:${100 * share}%` }, `${value} s`),
  );
  axes.replaceChildren(...up, ...across);
}
