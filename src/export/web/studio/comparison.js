// Plays a recording and a bird's replay in step, of which one is heard at a time.

/** @import { Recording } from "./recording.js" */
/** @import { Species } from "./species.js" */
import { bufferOf, peakOf } from "./bounce.js";
import { RECORDING_RATE } from "./recording.js";
import { inPlace, newSpeakers } from "./speakers.js";

/** The recording's peak is brought to this, but by no more than 40 dB. The replay gets the same gain. */
const PEAK = 0.6;
const MAX_GAIN = 100;
/** The time constant of a switch: too short to hear, and long enough not to click. */
const SWITCH_S = 0.004;
/** Time for both sounds to reach the audio thread. */
const LEAD_S = 0.05;

export class Comparison {
  /** @type {ReturnType<typeof newSpeakers> | undefined} At the recording's rate: a buffer at another would alias. */
  #speakers;
  /** @type {{source: AudioBufferSourceNode, fader: GainNode}[]} The recording, and then the replay. */
  #tracks = [];
  /** When the recording's start would have sounded, on the context's clock. */
  #originS = 0;
  #gain = 1;
  #isReplay = false;

  /** @param {() => void} onend Told when the recording has played to its end. */
  constructor(onend) {
    this.onend = onend;
  }

  get isPlaying() {
    return this.#tracks.length > 0;
  }

  /** The moment of the recording that is playing. */
  get timeS() {
    return Math.max(0, (this.#speakers?.context.currentTime ?? 0) - this.#originS);
  }

  get isReplay() {
    return this.#isReplay;
  }

  set isReplay(isReplay) {
    this.#isReplay = isReplay;
    this.#tracks.forEach(({ fader }, at) =>
      fader.gain.setTargetAtTime(this.#gainOf(at), fader.context.currentTime, SWITCH_S),
    );
  }

  /**
   * @param {Recording} recording
   * @param {{species: Species, samples: Float32Array<ArrayBuffer>} | undefined} replay
   * @param {number} fromS
   */
  play(recording, replay, fromS) {
    this.stop();
    const { context, master } = (this.#speakers ??= newSpeakers(RECORDING_RATE));
    void context.resume();
    this.#gain = Math.min(MAX_GAIN, PEAK / peakOf(recording.samples));
    this.#tracks = [recording, ...(replay ? [replay] : [])].map(({ samples }, at) => {
      const source = new AudioBufferSourceNode(context, { buffer: bufferOf(samples, RECORDING_RATE) });
      const fader = new GainNode(context, { gain: this.#gainOf(at) });
      (replay && at === 1 ? inPlace(source, replay.species) : source).connect(fader).connect(master);
      return { source, fader };
    });
    const startS = context.currentTime + LEAD_S;
    for (const { source } of this.#tracks) source.start(startS, fromS);
    this.#originS = startS - fromS;
    this.#tracks[0].source.onended = () => (this.stop(), this.onend());
  }

  stop() {
    for (const { source, fader } of this.#tracks.splice(0)) {
      const { currentTime } = fader.context;
      fader.gain.setTargetAtTime(0, currentTime, SWITCH_S);
      source.onended = () => fader.disconnect();
      source.stop(currentTime + LEAD_S);
    }
  }

  /** @param {number} track */
  #gainOf(track) {
    return track === Number(this.#isReplay) ? this.#gain : 0;
  }
}
