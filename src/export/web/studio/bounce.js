// Sound made ahead of time, in steps that leave the page free, and saved as WAV.

/** @import { Call, Recipe } from "../player/sound.js" */
import { pagePlayer } from "../player/module.js";
import { Sound } from "../player/sound.js";

/** @typedef {Float32Array<ArrayBuffer>[]} Channels */

export const WAV_RATE = 48_000;
/** A saved file is normalised to -1 dB, and fades out over its last 50 ms. */
const WAV_PEAK = 0.891;
const WAV_FADE_FRAMES = 0.05 * WAV_RATE;
/** The page gets a turn after this long, which is looked at once in so many frames. */
const BUSY_MS = 30;
const STEP_FRAMES = 2048;

/** @type {() => Promise<unknown>} Lets the page take its turn. A timer would crawl in a hidden tab. */
const breathe = () =>
  new Promise((resolve) => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => resolve(port1.close());
    port2.postMessage(0);
  });

/** @type {(frames: number, step: (from: number, to: number) => void) => Promise<void>} */
async function inSteps(frames, step) {
  for (let from = 0, sinceMs = performance.now(); from < frames; from += STEP_FRAMES) {
    step(from, Math.min(frames, from + STEP_FRAMES));
    if (performance.now() - sinceMs < BUSY_MS) continue;
    await breathe();
    sinceMs = performance.now();
  }
}

/** @type {(recipe: Recipe, calls: Call[], frames: number) => Promise<Channels>} The first frames of a sound. */
export async function bounce(recipe, calls, frames) {
  const sound = new Sound(pagePlayer(), recipe);
  for (const call of calls) sound.call(call);
  const channels = Array.from({ length: recipe.channels }, () => new Float32Array(frames));
  await inSteps(frames, (from, to) => sound.render(channels.map((channel) => channel.subarray(from, to))));
  sound.free();
  return channels;
}

/** @type {(samples: Float32Array) => number} */
export function peakOf(samples) {
  let peak = 0;
  for (let n = 0; n < samples.length; n++) peak = Math.max(peak, Math.abs(samples[n]));
  return peak;
}

/** @type {(samples: Float32Array<ArrayBuffer>, sampleRate: number) => AudioBuffer} */
export function bufferOf(samples, sampleRate) {
  const buffer = new AudioBuffer({ length: Math.max(1, samples.length), sampleRate });
  buffer.copyToChannel(samples, 0);
  return buffer;
}

/** @type {(name: string, ...parts: (string | Blob | BufferSource)[]) => Blob} A RIFF chunk, padded. */
function chunk(name, ...parts) {
  const body = new Blob(parts);
  return new Blob([name, Uint32Array.of(body.size), body, new Uint8Array(body.size % 2)]);
}

/** @type {(channels: Channels, comment: string) => Promise<Blob>} A WAV file of 24 bits, at `WAV_RATE`. */
export async function wavOf(channels, comment) {
  const [frames, frameBytes] = [channels[0].length, 3 * channels.length];
  const gain = (WAV_PEAK * 2 ** 23) / (Math.max(...channels.map(peakOf)) || 1);
  const data = new Uint8Array(frames * frameBytes);
  await inSteps(frames, (from, to) => {
    for (let n = from, at = from * frameBytes; n < to; n++) {
      for (const channel of channels) {
        const value = Math.round(gain * Math.min(1, (frames - n) / WAV_FADE_FRAMES) * channel[n]);
        for (let shift = 0; shift < 24; shift += 8) data[at++] = value >> shift;
      }
    }
  });
  const format = [
    Uint16Array.of(1, channels.length),
    Uint32Array.of(WAV_RATE, WAV_RATE * frameBytes),
    Uint16Array.of(frameBytes, 24),
  ];
  const tags = comment ? chunk("LIST", "INFO", chunk("ICMT", `${comment}\0`)) : "";
  return chunk("RIFF", "WAVE", chunk("fmt ", ...format), chunk("data", data), tags);
}
