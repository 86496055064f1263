// Calls to the WebAssembly player. This file runs on the audio thread too, so it needs nothing else.

/**
 * @typedef {{memory: WebAssembly.Memory} & Record<string, (...args: unknown[]) => number>} Player
 * @typedef {{name: string, bytes?: Uint8Array, args?: (number | bigint | boolean)[]}} Call
 * @typedef {{setup?: Call[], create: Call, channels: number, delayFrames?: number}} Recipe
 */

/** @type {(module: Uint8Array<ArrayBuffer>) => Player} */
export const instantiate = (module) =>
  /** @type {Player} */ (new WebAssembly.Instance(new WebAssembly.Module(module)).exports);

/** @type {(player: Player, call: Call) => number} Gives 0 if it failed, and then the reply says why. */
export function invoke(player, { name, bytes, args = [] }) {
  if (bytes) {
    const address = player.input(bytes.length) >>> 0;
    new Uint8Array(player.memory.buffer, address, bytes.length).set(bytes);
  }
  return player[name](...args);
}

/** @type {(player: Player) => ArrayBuffer} A copy of the latest reply. */
export function replyOf(player) {
  const address = player.reply() >>> 0;
  return player.memory.buffer.slice(address, address + player.reply_length());
}

/** A bird, a passage of syllables or a scene, inside the player. */
export class Sound {
  #player;
  #pointer;
  /** How many frames of silence are still to come before it starts. */
  #delay;

  /**
   * @param {Player} player
   * @param {Recipe} recipe
   */
  constructor(player, { setup = [], create, delayFrames = 0 }) {
    for (const call of setup) invoke(player, call);
    this.#player = player;
    this.#pointer = invoke(player, create);
    this.#delay = delayFrames;
    if (!this.#pointer) throw new Error(`the player refused ${create.name}`);
  }

  /** Whether it has nothing left to play. */
  get isOver() {
    return this.#player.is_over(this.#pointer) !== 0;
  }

  /** @param {Call} call */
  call({ name, bytes, args = [] }) {
    return invoke(this.#player, { name, bytes, args: [this.#pointer, ...args] });
  }

  /** @param {Float32Array[]} channels Silence, which it overwrites with the next frames. */
  render(channels) {
    const [frames, count] = [channels[0].length, channels.length];
    const first = Math.min(this.#delay, frames);
    this.#delay -= first;
    const length = count * (frames - first);
    const address = this.#player.render(this.#pointer, length) >>> 0;
    const samples = new Float32Array(this.#player.memory.buffer, address, length);
    if (count === 1) return channels[0].set(samples, first);
    channels.forEach((channel, at) => {
      for (let n = first; n < frames; n++, at += count) channel[n] = samples[at];
    });
  }

  /** The songs that it has not yet told of, for `readSongs`; or nothing. */
  takeSongs() {
    return this.#player.take_songs(this.#pointer) ? replyOf(this.#player) : undefined;
  }

  free() {
    this.#player.drop_sound(this.#pointer);
  }
}
