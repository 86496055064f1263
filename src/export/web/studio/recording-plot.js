// The spectrogram of a recording or of its replay, with each bird's notes in its own colour.

/** @import { Singer } from "./recording.js" */
/** @import { Picture, View } from "./spectrogram.js" */
import { clamp } from "./curves.js";
import { RECORDING_RATE } from "./recording.js";
import { draw, evenly, label, pictureOf, spectra } from "./spectrogram.js";

/** Birds are sought up to here. */
export const TOP_HZ = 12_000;
const FFT_SIZE = 512;
/** The background, and the loudest sounds, are the levels that these shares of the pixels stay under. */
const FAINT_SHARE = 0.45;
const LOUD_SHARE = 0.999;
/** The range between them, as a ratio of powers: from 25 to 60 dB. */
const RANGES = [3e2, 1e6];
const NIGHT = [10, 18, 18];
const GREYS = [NIGHT, [48, 58, 58], [112, 122, 120], [190, 196, 192]];
/** A note's colour reaches this many pixels beyond it, as the window's blur does. */
const BLUR_PIXELS = [1, 4];
/** The height of a bird's marks at the top of the plot. */
const MARK_PIXELS = 4;

/** Height goes by the square root of frequency, so that a dove and a goldcrest both have room. */
export const heightOf = (/** @type {number} */ hz) => Math.sqrt(clamp(hz / TOP_HZ, 0, 1));
export const hzAt = (/** @type {number} */ height) => TOP_HZ * clamp(height, 0, 1) ** 2;

/** @type {(samples: Float32Array, from: number, to: number) => number} The middle of the loudest window. */
function loudestBetween(samples, from, to) {
  let [best, most] = [(from + to) / 2, 0];
  for (let start = Math.max(1, Math.floor(from)); start + FFT_SIZE / 2 < to; start += FFT_SIZE / 2) {
    // Differences, so that rumble does not decide; and a fifth of them is enough.
    let energy = 0;
    for (let n = start; n < start + FFT_SIZE / 2; n += 5) energy += (samples[n] - samples[n - 1]) ** 2;
    if (energy > most) [best, most] = [start + FFT_SIZE / 4, energy];
  }
  return best;
}

/** @type {(canvas: HTMLCanvasElement, samples: Float32Array, view: View) => Picture} */
export function recordingPicture(canvas, samples, { fromS, toS }) {
  const [width, height] = [clamp(canvas.clientWidth, 1, 1000), clamp(canvas.clientHeight, 1, 240)];
  const step = ((toS - fromS) * RECORDING_RATE) / width;
  // A column may stand for many windows, and a short note must not fall between those that are shown.
  const centres = evenly(width, fromS * RECORDING_RATE, toS * RECORDING_RATE).map((centre) =>
    step > FFT_SIZE ? loudestBetween(samples, centre - step / 2, centre + step / 2) : centre,
  );
  const bins = evenly(height, 1, 0).map((share) => (hzAt(share) * FFT_SIZE) / RECORDING_RATE);
  return pictureOf(spectra(samples, centres, clamp(Math.round(4 * step), 256, FFT_SIZE), FFT_SIZE), bins);
}

/** @type {(picture: Picture) => number[]} The powers between which it is worth drawing. */
export function rangeOf({ powers }) {
  const sorted = powers.filter((_, pixel) => pixel % 7 === 0).sort();
  const [faint, loud] = [FAINT_SHARE, LOUD_SHARE].map((share) => sorted[Math.floor(share * sorted.length)]);
  const floor = Math.max(faint, loud / RANGES[1], 1e-20);
  return [floor, Math.max(loud, floor * RANGES[0])];
}

/** @type {(colour: number[]) => number[][]} From silence to the loudest. */
const shadesOf = (colour) => [
  NIGHT,
  colour.map((part) => 0.45 * part),
  colour,
  colour.map((part) => 0.65 * part + 89),
];

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Picture} picture
 * @param {{view: View, range: number[], singers: Singer[], owner?: Singer}} options Later singers lie on
 *   top of earlier ones, and all of the sound is the `owner`'s, if there is one.
 */
export function drawRecording(canvas, picture, { view, range, singers, owner }) {
  const { width, height } = picture;
  const x = (/** @type {number} */ timeS) => (width * (timeS - view.fromS)) / (view.toS - view.fromS);
  const palettes = [owner ? shadesOf(owner.colour) : GREYS, ...singers.map(({ colour }) => shadesOf(colour))];
  const owners = new Uint16Array(width * height);
  for (const [at, { notes }] of owner ? [] : singers.entries()) {
    for (const { fromS, toS, low, high } of notes) {
      const left = clamp(Math.floor(x(fromS)) - BLUR_PIXELS[0], 0, width);
      const right = clamp(Math.ceil(x(toS)) + BLUR_PIXELS[0], 0, width);
      const [top, bottom] = [high, low].map((hz) => Math.round(height * (1 - heightOf(hz))));
      for (let y = Math.max(0, top - BLUR_PIXELS[1]); y <= bottom + BLUR_PIXELS[1]; y++) {
        owners.fill(at + 1, y * width + left, y * width + right);
      }
    }
  }
  draw(canvas, picture, range, (pixel) => palettes[owners[pixel]]);
  // The marks tell when the topmost bird sings, even where it is too faint to show its colour.
  const [pen, last] = [canvas.getContext("2d"), singers.at(-1)];
  if (!pen || !last) return;
  pen.fillStyle = `rgb(${last.colour})`;
  for (const { fromS, toS } of last.notes) {
    pen.fillRect(x(fromS), 0, Math.max(1, x(toS) - x(fromS)), MARK_PIXELS);
  }
}

/** @type {(axes: HTMLElement, view: View) => void} */
export function labelRecording(axes, view) {
  const kilohertz = [0.5, 2, 4, 8].map((value) => ({ value, share: heightOf(1000 * value) }));
  label(axes, view, kilohertz);
}
