// A bird as a source node, and the echo of its place.

/** @import { Controls } from "./controls.js" */
/** @import { Preset } from "./preset.js" */
/** @import { Song } from "./songs.js" */
/** @import { Call } from "./sound.js" */
import { DEFAULT_CONTROLS, controlsCall, watchControls } from "./controls.js";
import { ask, bytesOf, jsonOf, seedOf } from "./module.js";
import { cueCall, describe } from "./songs.js";
import { Stream } from "./stream.js";

/** One bird, dry and in mono. In an `OfflineAudioContext` it fills the whole length at once. */
export class Bird {
  /**
   * Told of each song just before it starts, with its start on the context's clock.
   * @type {((song: Song, startS: number) => void) | undefined}
   */
  onsong;
  /** @type {Stream | undefined} */
  #stream;
  #isSinging = false;
  #seed;
  /** The preset as it was last checked. */
  #json = "";

  /**
   * @param {BaseAudioContext} context
   * @param {Preset} preset Changes to it are heard from the next song. One that is not valid throws.
   * @param {Partial<Controls>} [controls]
   * @param {number | bigint | (() => number)} [seed] That of `mimus sing`, or a random function to draw it.
   */
  constructor(context, preset, controls = {}, seed = Math.random) {
    this.context = context;
    this.preset = preset;
    /** Change them at any time. Tempo counts from the next song, and variation from the one after. */
    this.controls = { ...DEFAULT_CONTROLS, ...controls };
    /** Connect this to where the bird should be heard. */
    this.output = new GainNode(context);
    this.#seed = seedOf(seed);
    this.#readPreset();
  }

  /** Sings new songs until it is stopped. */
  sing(delayS = 0) {
    this.#sing(true, [], delayS);
  }

  /** Sings one song now. In the midst of a song, the new one follows as soon as that ends. */
  trigger() {
    const call = { name: "trigger", args: [0] };
    if (this.#isSinging && !this.#stream?.isOver) this.#stream?.call(call);
    else this.#sing(false, [call], 0);
  }

  /** Plays the recording's own timeline, as `mimus replay --dry` does. */
  replay() {
    this.#readPreset();
    this.#start({ name: "new_replay", bytes: bytesOf(this.#json) }, [], 0);
  }

  /** @param {Song} song */
  play(song) {
    this.#readPreset();
    const { syllables: listed } = this.preset;
    const calls = song.cues.map((cue) => {
      const { index, onsetS, cents = 0, stretch = 1 } = cue;
      if (listed || cue.syllable) return cueCall(cue.syllable ?? (listed ?? [])[index], cue);
      return { name: "cue_described", args: [index, onsetS, cents, stretch] };
    });
    const needsPreset = calls.some(({ name }) => name === "cue_described");
    if (needsPreset) calls.unshift({ name: "describe_preset", bytes: bytesOf(this.#json) });
    this.#start({ name: "new_passage" }, calls, 0, song);
  }

  stop() {
    this.#stream?.stop();
    [this.#stream, this.#isSinging] = [undefined, false];
  }

  /** Checks the preset if it has changed, and says whether it has. */
  #readPreset() {
    const json = jsonOf(this.preset);
    if (json === this.#json) return false;
    ask({ name: "check_preset", bytes: bytesOf(json) });
    this.#json = json;
    return true;
  }

  /** @type {(isAutomatic: boolean, calls: Call[], delayS: number) => void} */
  #sing(isAutomatic, calls, delayS) {
    this.#readPreset();
    this.#start({ name: "new_voice", bytes: bytesOf(this.#json), args: [isAutomatic] }, calls, delayS);
    this.#isSinging = true;
  }

  /** @type {(create: Call, calls: Call[], delayS: number, given?: Song) => void} */
  #start({ name, bytes, args = [] }, calls, delayS, given) {
    this.stop();
    const { sampleRate } = this.context;
    // Each start takes the next seed, so that it does not repeat the last one's songs.
    const create = { name, bytes, args: [sampleRate, this.#seed++, ...args] };
    const recipe = { create, channels: 1, delayFrames: Math.max(0, Math.round(delayS * sampleRate)) || 0 };
    const sent = controlsCall(this.controls);
    const stream = new Stream(this.output, recipe, [sent, ...calls], ({ song, startS }) => {
      this.onsong?.(given ?? this.#inOwnTerms(song), startS);
      if (this.#isSinging && this.#readPreset()) stream.call({ name: "edit", bytes: bytesOf(this.#json) });
    });
    watchControls(stream, this, sent);
    this.#stream = stream;
  }

  /** @type {(song: Song) => Song} With its cues as the page's preset has them. */
  #inOwnTerms(song) {
    const { syllables } = this.preset;
    if (!syllables) {
      // The page may have edited its preset since the player read it.
      const [{ types }, { typeIndices }] = [JSON.parse(this.#json), describe(this.#json)];
      return {
        ...song,
        cues: song.cues.map((cue) => ({ ...cue, type: types[typeIndices[cue.index]]?.name })),
      };
    }
    // The player counts syllables by their onsets, which a preset need not list in order.
    const order = [...syllables.keys()].sort((a, b) => syllables[a].onset_s - syllables[b].onset_s);
    return { ...song, cues: song.cues.map((cue) => ({ ...cue, index: order[cue.index] })) };
  }
}

/**
 * A node that adds the echo of the place where the preset was recorded.
 * @type {(context: BaseAudioContext, preset: Preset, seed?: number | bigint | (() => number)) => AudioNode}
 */
export function ambience(context, preset, seed = Math.random) {
  if (!preset.ambience?.length) return new GainNode(context);
  const { sampleRate } = context;
  const bytes = bytesOf(jsonOf({ ambience: preset.ambience, syllables: [] }));
  const taps = new Float64Array(ask({ name: "preset_ambience", bytes, args: [sampleRate, seedOf(seed)] }));
  const buffer = new AudioBuffer({ length: taps.length, sampleRate });
  buffer.getChannelData(0).set(taps);
  return new ConvolverNode(context, { buffer, disableNormalization: true });
}
