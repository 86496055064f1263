// Spectrograms and their axes.

import { clamp } from "./curves.js";
import { html } from "./dom.js";

/**
 * @typedef {{fromS: number, toS: number, low: number, high: number}} View A box in time and frequency.
 * @typedef {{width: number, height: number, powers: Float32Array}} Picture Row by row, from the top.
 */

/** The rate of the synthesizer's sound in plots. */
export const PLOT_RATE = 48_000;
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
 * The power spectra of Hann windows about the samples `centres`, padded to `size`, a power of two.
 * @type {(samples: Float32Array, centres: number[], taps: number, size: number) => Float32Array[]}
 */
export function spectra(samples, centres, taps, size) {
  const table = (/** @type {(n: number) => number} */ of) => new Float64Array(size).map((_, n) => of(n));
  const [cos, sin] = [Math.cos, Math.sin].map((wave) => table((n) => wave((-2 * Math.PI * n) / size)));
  const hann = table((n) => Math.sin((Math.PI * n) / taps) ** 2 / taps);
  const reversed = new Uint32Array(size);
  for (let n = 1; n < size; n++) reversed[n] = (reversed[n >> 1] >> 1) | (n & 1 ? size >> 1 : 0);
  const [re, im] = [new Float64Array(size), new Float64Array(size)];
  return centres.map((centre) => {
    const powers = new Float32Array(size / 2);
    re.fill(0);
    im.fill(0);
    const first = Math.round(centre - taps / 2);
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

/** @type {(count: number, from: number, to: number) => number[]} The middles of so many equal parts. */
export const evenly = (count, from, to) =>
  Array.from({ length: count }, (_, n) => from + ((n + 0.5) * (to - from)) / count);

/** @type {(columns: Float32Array[], bins: number[]) => Picture} Each row lies at a bin, or between two. */
export function pictureOf(columns, bins) {
  const [width, height] = [columns.length, bins.length];
  const powers = new Float32Array(width * height);
  bins.forEach((place, y) => {
    const bin = Math.floor(place);
    for (let x = 0; x < width; x++) {
      powers[y * width + x] = columns[x][bin] + (place - bin) * (columns[x][bin + 1] - columns[x][bin]) || 0;
    }
  });
  return { width, height, powers };
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Picture} picture
 * @param {number[]} range The powers that get the first colour and the last.
 * @param {(pixel: number) => number[][]} coloursAt
 */
export function draw(canvas, { width, height, powers }, [faint, loud], coloursAt) {
  const data = new Uint8ClampedArray(4 * width * height).fill(255);
  const scale = 1 / Math.log(loud / faint);
  powers.forEach((power, pixel) => {
    const colours = coloursAt(pixel);
    const shade = power > faint ? Math.min(scale * Math.log(power / faint), 0.999) * (colours.length - 1) : 0;
    const [below, above] = [colours[Math.floor(shade)], colours[Math.floor(shade) + 1]];
    for (let c = 0; c < 3; c++) data[4 * pixel + c] = below[c] + (shade % 1) * (above[c] - below[c]);
  });
  Object.assign(canvas, { width, height });
  canvas.getContext("2d")?.putImageData(new ImageData(data, width), 0, 0);
}

/** @type {(samples: Float32Array) => number[]} The frequencies between which nearly all its power lies. */
export function bandOf(samples) {
  const SIZE = 512;
  const sums = new Float64Array(SIZE / 2);
  const centres = evenly(clamp(Math.ceil(samples.length / SIZE), 8, 120), 0, samples.length);
  for (const powers of spectra(samples, centres, SIZE, SIZE)) powers.forEach((p, bin) => (sums[bin] += p));
  sums.forEach((_, bin) => (sums[bin] += sums[bin - 1] ?? 0));
  const all = sums[SIZE / 2 - 1];
  if (!(all > 0)) return [0, 8000];
  return [0.003, 0.997].map((share) => (sums.findIndex((sum) => sum >= share * all) * PLOT_RATE) / SIZE);
}

/** @type {(canvas: HTMLCanvasElement, samples: Float32Array, view: View) => void} Of sound at `PLOT_RATE`. */
export function paint(canvas, samples, { low, high }) {
  const [pixels, height] = [clamp(canvas.clientWidth, 1, 800), clamp(canvas.clientHeight, 1, 240)];
  // This window blurs about as many pixels in time as in frequency.
  const even = Math.sqrt((4 * PLOT_RATE * samples.length * height) / (pixels * (high - low)));
  const taps = Math.round(clamp(even, 160, 1024));
  // No more is computed than the browser's scaling would give.
  const width = Math.min(pixels, Math.ceil((10 * samples.length) / taps));
  const size = high - low < 4000 ? 2048 : taps > 400 ? 1024 : 512;
  const bins = evenly(height, high, low).map((hz) => (hz * size) / PLOT_RATE);
  const picture = pictureOf(spectra(samples, evenly(width, 0, samples.length), taps, size), bins);
  const peak = picture.powers.reduce((a, b) => Math.max(a, b), 1e-20);
  draw(canvas, picture, [peak * 10 ** (-RANGE_DB / 10), peak], () => COLOURS);
}

/** @typedef {{value: number, share: number}} Tick */

/** @type {(from: number, to: number, most: number) => Tick[]} */
function ticks(from, to, most) {
  const unit = 10 ** Math.floor(Math.log10((to - from) / most));
  const step = unit * ([1, 2, 5].find((times) => (to - from) / (unit * times) <= most) ?? 10);
  const values = Array.from({ length: most + 1 }, (_, n) => (Math.ceil(from / step) + n) * step);
  return values
    .map((value) => ({ value: Number(value.toPrecision(6)), share: (value - from) / (to - from) }))
    .filter(({ share }) => share > 0.08 && share < 0.92);
}

/** @type {(axes: HTMLElement, view: View, kilohertz?: Tick[]) => void} Labels the frequencies and the times. */
export function label(axes, { fromS, toS, low, high }, kilohertz = ticks(low / 1000, high / 1000, 5)) {
  const up = kilohertz.map(({ value, share }) =>
    html("span", { class: "up", style: `bottom:${100 * share}%` }, `${value} kHz`),
  );
  const across = ticks(fromS, toS, clamp(Math.floor(axes.clientWidth / 80), 3, 8)).map(({ value, share }) =>
    html("span", { class: "across", style: `left:${100 * share}%` }, `${value} s`),
  );
  axes.replaceChildren(...up, ...across);
}
