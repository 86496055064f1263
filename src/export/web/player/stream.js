// A sound of the player on Web Audio: in an AudioWorklet, or else on the page's thread.

/** @import { Notice } from "./songs.js" */
/** @import { Call, Recipe } from "./sound.js" */
import { WORKLET_SOURCE } from "./embedded.js";
import { moduleBytes, pagePlayer } from "./module.js";
import { readSongs } from "./songs.js";
import { Sound } from "./sound.js";

/** Without a worklet, sound is made in chunks of this many frames. */
const CHUNK = 4096;
/** They are made this far ahead; further in a hidden page, whose timers fire once a second. */
const AHEAD_S = 0.3;
const HIDDEN_AHEAD_S = 2;
const TIMER_MS = 50;
/** Time for the first chunk to reach the audio thread, and for a stop to fade. */
const MOMENT_S = 0.04;

/** @type {WeakMap<BaseAudioContext, Promise<boolean>>} */
const worklets = new WeakMap();

/** @type {(context: BaseAudioContext) => Promise<boolean>} Whether the page allows the worklet. */
async function loadWorklet(context) {
  // A page on disk cannot load a blob, and a server's policy more often allows a blob than data.
  const url =
    origin === "null" || location.protocol === "file:"
      ? `data:text/javascript,${encodeURIComponent(WORKLET_SOURCE)}`
      : URL.createObjectURL(new Blob([WORKLET_SOURCE], { type: "text/javascript" }));
  try {
    await context.audioWorklet.addModule(url);
    // This node has no sound. It brings the module, which the later ones share.
    new AudioWorkletNode(context, "mimus", { processorOptions: { module: moduleBytes() } });
    return true;
  } catch {
    return false;
  } finally {
    URL.revokeObjectURL(url);
  }
}

/** It starts at once. In an `OfflineAudioContext` it fills the whole length before it returns. */
export class Stream {
  #context;
  #recipe;
  #onsong;
  #fader;
  /** @type {Call[]} Those that wait for the sound to be made. */
  #calls;
  /** @type {{call: (call: Call) => void, free: () => void} | undefined} The sound, on either thread. */
  #target;
  isOver = false;

  /**
   * @param {AudioNode} output
   * @param {Recipe} recipe
   * @param {Call[]} calls What to tell the sound before it starts.
   * @param {(notice: Notice) => void} onsong Told of each song, with its start on the context's clock.
   */
  constructor(output, recipe, calls, onsong) {
    const { context } = output;
    this.#context = context;
    this.#recipe = recipe;
    this.#calls = [...calls];
    this.#onsong = onsong;
    this.#fader = new GainNode(context);
    this.#fader.connect(output);
    if (context instanceof OfflineAudioContext) {
      this.#startOnPage();
      return;
    }
    if (!worklets.has(context)) worklets.set(context, loadWorklet(context));
    void worklets.get(context)?.then((isAllowed) => {
      if (this.isOver) return;
      if (isAllowed) this.#startInWorklet();
      else this.#startOnPage();
    });
  }

  /** @param {Call} call */
  call(call) {
    if (this.isOver) return;
    if (this.#target) this.#target.call(call);
    else this.#calls.push(call);
  }

  /** Fades it out. */
  stop() {
    this.isOver = true;
    this.#onsong = () => {};
    this.#fader.gain.setTargetAtTime(0, this.#context.currentTime, MOMENT_S / 5);
    setTimeout(() => {
      this.#fader.disconnect();
      this.#end();
    }, 3000 * MOMENT_S);
  }

  #end() {
    this.#target?.free();
    [this.isOver, this.#target] = [true, undefined];
  }

  /** @type {(songs: ArrayBuffer, originS: number) => void} `originS` is when the first frame sounds. */
  #tell(songs, originS) {
    const delayS = (this.#recipe.delayFrames ?? 0) / this.#context.sampleRate;
    for (const notice of readSongs(new Float64Array(songs))) {
      this.#onsong({ ...notice, startS: originS + delayS + notice.startS });
    }
  }

  #startInWorklet() {
    const node = new AudioWorkletNode(this.#context, "mimus", {
      numberOfInputs: 0,
      outputChannelCount: [this.#recipe.channels],
      processorOptions: { recipe: this.#recipe, calls: this.#calls },
    });
    const { port } = node;
    port.onmessage = ({ data }) => {
      if (data) return this.#tell(data.songs, data.originS);
      port.close();
      this.#end();
    };
    this.#target = { call: (call) => port.postMessage(call), free: () => port.postMessage(undefined) };
    node.connect(this.#fader);
  }

  #startOnPage() {
    const context = this.#context;
    const { sampleRate } = context;
    const sound = new Sound(pagePlayer(), this.#recipe);
    for (const call of this.#calls) sound.call(call);
    this.#target = sound;
    /** The context's frame at which the sound's first frame plays, and how many frames are made. */
    let [first, made] = [0, 0];
    const fill = (/** @type {number} */ untilS) => {
      for (; !this.isOver && first + made < untilS * sampleRate; made += CHUNK) {
        const buffer = new AudioBuffer({
          length: CHUNK,
          sampleRate,
          numberOfChannels: this.#recipe.channels,
        });
        const channels = Array.from({ length: buffer.numberOfChannels }, (_, at) =>
          buffer.getChannelData(at),
        );
        sound.render(channels);
        if (channels.some((channel) => channel.some(Boolean))) {
          const source = new AudioBufferSourceNode(context, { buffer });
          source.connect(this.#fader);
          source.start((first + made) / sampleRate);
        }
        const [songs, originS] = [sound.takeSongs(), first / sampleRate];
        // Later, so that a listener that draws cannot hold up the sound.
        if (songs) setTimeout(() => this.#tell(songs, originS));
        if (sound.isOver) this.#end();
      }
    };
    if (context instanceof OfflineAudioContext) {
      fill(context.length / sampleRate);
      return this.#end();
    }
    const pump = () => {
      // If the page was too busy, the sound carries on from where it was, a little later.
      first = Math.max(first, Math.ceil((context.currentTime + MOMENT_S) * sampleRate) - made);
      fill(context.currentTime + (document.hidden ? HIDDEN_AHEAD_S : AHEAD_S));
      if (!this.isOver) setTimeout(pump, TIMER_MS);
    };
    pump();
  }
}
