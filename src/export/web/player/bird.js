// The Web Audio side: a bird as a source node, and the echo of its place.

/** @import { Preset } from "./preset.js" */
/** @import { Controls } from "./shape.js" */
/** @import { Cue, Song } from "./singer.js" */
import { dbToGain } from "./preset.js";
import { USUAL_CONTROLS, shapeSyllable, usableControls } from "./shape.js";
import { Singer, timelineOf } from "./singer.js";
import { BLOCK, Synth } from "./synth.js";

const CHUNK = 128 * BLOCK;
/** Sound is made this far ahead; further in a hidden page, whose timers fire once a second. */
const AHEAD_S = 0.3;
const HIDDEN_AHEAD_S = 2;
const TIMER_MS = 50;
/** Time for the first chunk to reach the audio thread, and for a stop to fade. */
const MOMENT_S = 0.04;

/** One bird, dry and in mono. In an `OfflineAudioContext` it fills the whole length at once. */
export class Bird {
  /**
   * Told of each song just before it starts, with its start on the context's clock.
   * @type {((song: Song, startS: number) => void) | undefined}
   */
  onsong;
  /** @type {(() => void) | undefined} */
  #stop;

  /**
   * @param {BaseAudioContext} context
   * @param {Preset} preset Changes to its syllables' curves are heard when they next sound.
   * @param {Partial<Controls>} [controls]
   * @param {() => number} [random] Give it a seeded one for songs that can be repeated.
   */
  constructor(context, preset, controls = {}, random = Math.random) {
    this.context = context;
    this.preset = preset;
    this.singer = new Singer(preset, random);
    /** Change them at any time. Tempo and variation count from the next song. */
    this.controls = { ...USUAL_CONTROLS, ...controls };
    /** Connect this to where the bird should be heard. */
    this.output = new GainNode(context);
  }

  /** Sings new songs until it is stopped. */
  sing(delayS = 0) {
    this.#start(() => this.singer.compose(usableControls(this.controls).variation), delayS);
  }

  /** Plays the recording's own timeline, as `mimus replay --dry` does. */
  replay() {
    this.play({ cues: timelineOf(this.preset), seconds: this.preset.seconds, pauseS: 0 });
  }

  /** @param {Song} song */
  play(song) {
    const songs = [song];
    this.#start(() => songs.pop(), 0);
  }

  stop() {
    this.#stop?.();
    this.#stop = undefined;
  }

  /** @type {(nextSong: () => Song | undefined, delayS: number) => void} */
  #start(nextSong, delayS) {
    this.stop();
    const { context } = this;
    const { sampleRate } = context;
    const offline = context instanceof OfflineAudioContext;
    const synth = new Synth(sampleRate, this.singer.random);
    const fader = new GainNode(context);
    fader.connect(this.output);
    /** The context's frame at which the synth's first frame sounds. */
    let origin = 0;
    /** @type {(Cue & {tempo: number})[]} The rest of the song, the next cue last. */
    let waiting = [];
    let nextSongS = delayS;

    const cueUntil = (/** @type {number} */ untilS) => {
      for (;;) {
        const cue = waiting.at(-1);
        if ((cue?.onsetS ?? nextSongS) >= untilS) return;
        const wanted = usableControls(this.controls);
        if (cue) {
          const pitch = wanted.pitch + (cue.cents ?? 0) / 100;
          const controls = { ...wanted, pitch, tempo: cue.tempo };
          synth.cue(shapeSyllable(this.preset.syllables[cue.index], controls), cue.onsetS);
          waiting.pop();
          continue;
        }
        const [song, startS, { tempo, longestPauseS }] = [nextSong(), nextSongS, wanted];
        nextSongS = Infinity;
        if (!song) return;
        waiting = song.cues.map((it) => ({ ...it, onsetS: startS + it.onsetS / tempo, tempo })).reverse();
        nextSongS = startS + Math.max(song.seconds / tempo + Math.min(song.pauseS, longestPauseS), MOMENT_S);
        // Later, so that a listener that draws cannot hold up the first sound.
        setTimeout(() => this.#stop === stop && this.onsong?.(song, origin / sampleRate + startS));
      }
    };
    const fill = (/** @type {number} */ untilS) => {
      while (origin + synth.frames < untilS * sampleRate) {
        cueUntil((synth.frames + CHUNK) / sampleRate);
        if (synth.isIdle) {
          if (nextSongS === Infinity && waiting.length === 0) return clearInterval(timer);
          synth.frames += CHUNK;
          continue;
        }
        const buffer = new AudioBuffer({ length: CHUNK, sampleRate });
        const source = new AudioBufferSourceNode(context, { buffer });
        const atS = (origin + synth.frames) / sampleRate;
        synth.render(buffer.getChannelData(0));
        source.connect(fader);
        source.start(atS);
      }
    };
    const pump = () => {
      // If the page was too busy, the bird carries on from where it was, a little later.
      const earliest = Math.ceil((context.currentTime + MOMENT_S) * sampleRate);
      origin = Math.max(origin, earliest - synth.frames);
      fill(context.currentTime + (document.hidden ? HIDDEN_AHEAD_S : AHEAD_S));
    };
    const timer = offline ? undefined : setInterval(pump, TIMER_MS);
    const stop = () => {
      clearInterval(timer);
      fader.gain.setTargetAtTime(0, context.currentTime, MOMENT_S / 5);
      setTimeout(() => fader.disconnect(), 3000 * MOMENT_S);
    };
    this.#stop = stop;
    if (offline) fill(context.length / sampleRate);
    else pump();
  }
}

/**
 * Takes what lies above or below `cycles` a sample out of `noise`, by a Butterworth filter of order 6.
 * @type {(noise: Float32Array, cycles: number, keepsHighs: boolean) => void}
 */
function cut(noise, cycles, keepsHighs) {
  const [sine, cosine] = [Math.sin(2 * Math.PI * cycles), Math.cos(2 * Math.PI * cycles)];
  const [edge, middle] = keepsHighs ? [(1 + cosine) / 2, -1 - cosine] : [(1 - cosine) / 2, 1 - cosine];
  for (const angle of [1, 3, 5]) {
    const alpha = sine * Math.cos((angle * Math.PI) / 12);
    let [first, second] = [0, 0];
    noise.forEach((x, n) => {
      noise[n] = (edge * x + first) / (1 + alpha);
      first = middle * x + 2 * cosine * noise[n] + second;
      second = edge * x - (1 - alpha) * noise[n];
    });
  }
}

/**
 * A node that adds the echo of the place where the preset was recorded.
 * @type {(context: BaseAudioContext, preset: Preset) => AudioNode}
 */
export function ambience(context, preset) {
  const DELAY_S = 0.012;
  const { sampleRate } = context;
  const echoes = preset.ambience ?? [];
  if (echoes.length === 0) return new GainNode(context);
  const endS = Math.max(...echoes.map(({ delay_s = DELAY_S, decay_s }) => delay_s + decay_s));
  const buffer = new AudioBuffer({ length: 2 + Math.ceil(endS * sampleRate), sampleRate });
  const taps = buffer.getChannelData(0);
  taps[0] = 1;
  for (const { level_db, decay_s, delay_s = DELAY_S, band_hz = [0, Infinity] } of echoes) {
    const [low, high] = band_hz.map((hz) => hz / sampleRate);
    const noise = Float32Array.from(
      { length: low < 0.5 ? decay_s * sampleRate : 0 },
      () => 2 * Math.random() - 1,
    );
    if (low > 0) cut(noise, low, true);
    if (high < 0.5) cut(noise, high, false);
    const first = 1 + Math.floor(delay_s * sampleRate);
    const decay = dbToGain(-60 / (decay_s * sampleRate));
    let gain = dbToGain(level_db) * Math.sqrt(3 * (1 - decay * decay));
    for (let n = 0; n < noise.length; n++, gain *= decay) taps[first + n] += gain * noise[n];
  }
  return new ConvolverNode(context, { buffer, disableNormalization: true });
}
