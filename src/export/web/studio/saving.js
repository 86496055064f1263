// Saves a bird as a preset, and its songs as WAV.

/** @import { Call, Recipe } from "../player/sound.js" */
/** @import { Channels } from "./bounce.js" */
/** @import { FullSong } from "./preview.js" */
/** @import { Species } from "./species.js" */
import { controlsCall } from "../player/controls.js";
import { bytesOf, jsonOf, seedOf } from "../player/module.js";
import { credits } from "../player/preset.js";
import { WAV_RATE, bounce, bufferOf, wavOf } from "./bounce.js";
import { download, tell } from "./dom.js";
import { passageOf } from "./preview.js";
import { inPlace } from "./speakers.js";

/** How much singing is saved. */
const SINGING_S = 30;
/** A song is followed by this much silence, or by its echo's decay up to the second number. */
const TAIL_S = [0.2, 3];

/** @param {Species} species */
export function savePreset(species) {
  download(species.fileName, species.save());
  tell(`Saved ${species.fileName}. Next: mimus sing ${species.fileName} --out songs`);
}

/** @type {(name: string, birds: Species[], sound: Promise<Channels>) => Promise<void>} The file carries their credits. */
export async function saveWav(name, birds, sound) {
  tell(`Making ${name}…`);
  const lines = [...new Set(birds.flatMap(({ preset }) => credits(preset)))];
  const comment = lines.length > 0 ? `Synthesized by Mimus. Measured from ${lines.join("; ")}` : "";
  download(name, await wavOf(await sound, comment));
  tell(`Saved ${name}.`);
}

/** @type {(species: Species, sound: [Recipe, Call[]], seconds: number) => Promise<Channels>} As it is heard. */
async function soloOf(species, [recipe, calls], seconds) {
  const [dry] = await bounce(recipe, calls, Math.ceil(seconds * WAV_RATE));
  const context = new OfflineAudioContext(1, dry.length, WAV_RATE);
  const source = new AudioBufferSourceNode(context, { buffer: bufferOf(dry, WAV_RATE) });
  inPlace(source, species).connect(context.destination);
  source.start();
  return [(await context.startRendering()).getChannelData(0)];
}

/** @type {(species: Species, song: FullSong) => Promise<void>} */
export function saveSong(species, { cues, seconds }) {
  const { controls, preset } = species;
  const tailS = Math.min(Math.max(TAIL_S[0], ...(preset.ambience ?? []).map((it) => it.decay_s)), TAIL_S[1]);
  const sound = soloOf(species, passageOf(cues, controls, WAV_RATE), seconds / controls.tempo + tailS);
  return saveWav(`${species.stem}-song.wav`, [species], sound);
}

/** @param {Species} species Saves new songs, and others each time. */
export function saveSinging(species) {
  const args = [WAV_RATE, seedOf(Math.random), true];
  const recipe = { create: { name: "new_voice", bytes: bytesOf(jsonOf(species.preset)), args }, channels: 1 };
  const sound = soloOf(species, [recipe, [controlsCall(species.controls)]], SINGING_S);
  return saveWav(`${species.stem}-singing.wav`, [species], sound);
}
