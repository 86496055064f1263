// The synthesizer's sound for plots, and the frequencies that a plot must cover to show it whole.

/** @import { Controls } from "../player/controls.js" */
/** @import { Syllable } from "../player/preset.js" */
/** @import { Cue } from "../player/songs.js" */
/** @import { Recipe, Call } from "../player/sound.js" */
import { controlsCall } from "../player/controls.js";
import { pagePlayer } from "../player/module.js";
import { cueCall } from "../player/songs.js";
import { Sound } from "../player/sound.js";
import { topPitchOf } from "./curves.js";
import { PLOT_RATE, bandOf } from "./spectrogram.js";

/**
 * @typedef {Cue & {syllable: Syllable, type: string}} FullCue
 * @typedef {{cues: FullCue[], seconds: number, pauseS: number}} FullSong A song that holds its own syllables.
 */

/** A plot ends at the first of these that leaves this much room above the sound. */
const PLOT_TOPS_HZ = [1500, 3000, 6000, 9000, 12_000, 15_000, 18_000];
const HEADROOM = 1.1;

/** @type {(cues: FullCue[], controls: Controls, rate: number, fromS?: number) => [Recipe, Call[]]} */
export const passageOf = (cues, controls, rate, fromS = 0) => [
  { create: { name: "new_passage", args: [rate, 0n] }, channels: 1 },
  [
    controlsCall(controls),
    ...cues.map((cue) => cueCall(cue.syllable, { ...cue, onsetS: cue.onsetS - fromS * controls.tempo })),
  ],
];

/**
 * The sound of the cues from `fromS` to `toS`, at `PLOT_RATE`.
 * @type {(cues: FullCue[], controls: Controls, fromS: number, toS: number) => Float32Array}
 */
export function soundOf(cues, controls, fromS, toS) {
  const [recipe, calls] = passageOf(cues, controls, PLOT_RATE, fromS);
  const sound = new Sound(pagePlayer(), recipe);
  for (const call of calls) sound.call(call);
  const samples = new Float32Array(Math.ceil((toS - fromS) * PLOT_RATE));
  sound.render([samples]);
  sound.free();
  return samples;
}

/**
 * The top of a plot of the cues, whose sound is `samples`. The top of a quick sweep holds too little
 * power to count in the sound's band, so the curves are asked too.
 * @type {(cues: FullCue[], controls: Controls, samples: Float32Array) => number}
 */
export function plotTopOf(cues, controls, samples) {
  const pitches = cues.map(({ syllable, cents = 0 }) => topPitchOf(syllable) * 2 ** (cents / 1200));
  const pitchHz = pitches.reduce((a, b) => Math.max(a, b), 0) * 2 ** (controls.pitch / 12);
  const topHz = HEADROOM * Math.max(pitchHz, HEADROOM * bandOf(samples)[1]);
  return PLOT_TOPS_HZ.find((hz) => hz > topHz) ?? PLOT_RATE / 2;
}
