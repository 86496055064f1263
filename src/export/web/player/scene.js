// A soundscape as a source node.

/** @import { Controls } from "./controls.js" */
/** @import { Preset } from "./preset.js" */
/** @import { Call, Recipe } from "./sound.js" */
import { controlsCall } from "./controls.js";
import { bytesOf, checked, jsonOf, pagePlayer, seedOf } from "./module.js";
import { invoke } from "./sound.js";
import { Stream } from "./stream.js";

/**
 * @typedef {object} SceneOptions
 * @property {{preset: Preset, position?: number[], controls?: Partial<Controls>}[]} [birds] One with no position roams.
 * @property {string} [layout] As in a scene file.
 * @property {string} [space] As in a scene file.
 * @property {number} [rain] Its intensity, from 0 to 1. Without it the scene has no leaves for rain to fall on.
 * @property {number} [wind] Its intensity, from 0 to 1. Without it the scene has no wind to set.
 * @property {number | bigint | (() => number)} [seed]
 */

/** @type {(sampleRate: number, options: SceneOptions) => Recipe} */
export function sceneRecipe(
  sampleRate,
  { birds = [], layout = "stereo", space = "none", rain, wind, seed = Math.random },
) {
  /** @type {Call[]} */
  const setup = [
    { name: "begin_scene", bytes: bytesOf(layout), args: [sampleRate, seedOf(seed), birds.length] },
    { name: "set_space", bytes: bytesOf(space) },
    ...birds.map(({ preset, position: [x, y, z] = [], controls = {} }) => ({
      name: "add_bird",
      bytes: bytesOf(jsonOf(preset)),
      args: [x, y, z, ...controlsCall(controls).args],
    })),
    ...(rain === undefined ? [] : [{ name: "add_rain", args: [rain] }]),
    ...(wind === undefined ? [] : [{ name: "add_wind", args: [wind] }]),
  ];
  // The page's own player checks them all, so that a mistake throws here.
  const [channels] = setup.map((call) => checked(invoke(pagePlayer(), call)));
  return { setup, create: { name: "new_scene" }, channels };
}

/** A scene, as `mimus render` plays it. Places are in metres: x ahead, y left and z up. */
export class Scene {
  /**
   * Told as each song starts: which bird sings it, when on the context's clock, and for how long.
   * @type {((bird: number, startS: number, seconds: number) => void) | undefined}
   */
  onsong;
  /** @type {Stream | undefined} */
  #stream;
  #recipe;
  /** @type {Map<string, Call>} The latest value of each thing that the page has set. */
  #settings = new Map();

  /**
   * @param {BaseAudioContext} context
   * @param {SceneOptions} options Any that is not valid throws.
   */
  constructor(context, options) {
    this.#recipe = sceneRecipe(context.sampleRate, options);
    /** Connect this to where the scene should be heard. */
    this.output = new GainNode(context);
  }

  /** Plays from the start until it is stopped. */
  play() {
    this.stop();
    this.#stream = new Stream(this.output, this.#recipe, [...this.#settings.values()], (notice) =>
      this.onsong?.(notice.bird, notice.startS, notice.song.seconds),
    );
  }

  stop() {
    this.#stream?.stop();
    this.#stream = undefined;
  }

  /** @type {(position: number[], yawDeg?: number, pitchDeg?: number, rollDeg?: number) => void} */
  setListener([x, y, z], yawDeg = 0, pitchDeg = 0, rollDeg = 0) {
    this.#set({ name: "set_listener", args: [x, y, z, yawDeg, pitchDeg, rollDeg] });
  }

  /** @type {(bird: number, position: number[]) => void} Birds count from 0, in the scene's order. */
  setBirdPosition(bird, [x, y, z]) {
    this.#set({ name: "set_bird_position", args: [bird, x, y, z] }, `bird ${bird}`);
  }

  /** @param {number} activity Multiplies how much the birds sing, from 0 to 4. */
  setActivity(activity) {
    this.#set({ name: "set_activity", args: [activity] });
  }

  /** @param {number} intensity Of the scene's rain, from 0 to 1. */
  setRain(intensity) {
    this.#set({ name: "set_rain", args: [intensity] });
  }

  /** @param {number} intensity Of the scene's wind, from 0 to 1. */
  setWind(intensity) {
    this.#set({ name: "set_wind", args: [intensity] });
  }

  /** @param {number} bird It sings one song now, if the scene is playing. */
  trigger(bird) {
    this.#stream?.call({ name: "trigger", args: [bird] });
  }

  /** @type {(call: Call, key?: string) => void} */
  #set(call, key = call.name) {
    this.#settings.set(key, call);
    this.#stream?.call(call);
  }
}
