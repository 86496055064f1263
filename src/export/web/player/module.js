// The WebAssembly module, and the player that runs on the page's own thread.

/** @import { Preset } from "./preset.js" */
/** @import { Call, Player } from "./sound.js" */
import { MODULE_BASE64 } from "./embedded.js";
import { instantiate, invoke, replyOf } from "./sound.js";

/** @type {Uint8Array<ArrayBuffer> | undefined} */
let module;
/** @type {Player | undefined} */
let player;

/** @type {(base64: string) => Uint8Array<ArrayBuffer>} */
export function fromBase64(base64) {
  const text = atob(base64);
  return new Uint8Array(text.length).map((_, at) => text.charCodeAt(at));
}

export const moduleBytes = () => (module ??= fromBase64(MODULE_BASE64));

export const pagePlayer = () => (player ??= instantiate(moduleBytes()));

/** @type {(text: string) => Uint8Array} */
export const bytesOf = (text) => new TextEncoder().encode(text);

/** @type {(bytes: ArrayBuffer) => string} */
export const textOf = (bytes) => new TextDecoder().decode(bytes);

/** @type {(result: number) => number} Throws the player's reason, if a call to it has just failed. */
export function checked(result) {
  if (!result) throw new Error(textOf(replyOf(pagePlayer())));
  return result;
}

/** @type {(call: Call) => ArrayBuffer} The player's reply to a call. */
export function ask(call) {
  checked(invoke(pagePlayer(), call));
  return replyOf(pagePlayer());
}

/** @type {(preset: Partial<Preset>) => string} A page that writes its own need give only the sounds. */
export const jsonOf = (preset) =>
  JSON.stringify({ version: 2, ...(!preset.types && { seconds: 0 }), ...preset });

/**
 * A seed for the player, given as one or drawn from a random function.
 * @type {(source: number | bigint | (() => number)) => bigint}
 */
export const seedOf = (source) =>
  typeof source === "function" ? BigInt(Math.floor(source() * 2 ** 53)) : BigInt(source);
