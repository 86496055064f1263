// A bird in the studio: its preset, its sliders, its edits, and its way to and from a file.

/** @import { Preset, Syllable } from "../player/preset.js" */
import { DEFAULT_CONTROLS } from "../player/controls.js";
import { ask, bytesOf, textOf } from "../player/module.js";
import { readSongs } from "../player/songs.js";

/** The studio is for listening, so its birds never rest for long. */
const STUDIO_CONTROLS = { ...DEFAULT_CONTROLS, longestPauseS: 2.5 };

export class Species {
  controls = { ...STUDIO_CONTROLS };
  /** @type {{index: number, syllable: Syllable}[]} What each edit replaced. */
  #history = [];
  /** @type {ReturnType<typeof learn> | undefined} */
  #repertoire;

  /** @param {{stem: string, preset: Preset, builtIn?: boolean}} bird */
  constructor({ stem, preset, builtIn = false }) {
    this.stem = stem;
    this.preset = preset;
    this.builtIn = builtIn;
    this.name = `${preset.species?.common_name ?? preset.species?.scientific_name ?? stem}`;
    this.scientificName = preset.species?.common_name ? `${preset.species.scientific_name ?? ""}` : "";
  }

  /** What the player learns of the preset, when that is first needed. */
  get repertoire() {
    return (this.#repertoire ??= learn(this.preset));
  }

  get canUndo() {
    return this.#history.length > 0;
  }

  /** Whether its saved preset would differ from the one that it came as. */
  get isEdited() {
    const { pitch, tempo, overtones, noise } = this.controls;
    return this.canUndo || pitch !== 0 || tempo !== 1 || overtones !== 0 || noise !== 0;
  }

  get fileName() {
    return `${this.stem}.json`;
  }

  /** @param {number} index The syllable that is about to be edited. */
  remember(index) {
    this.#history.push({ index, syllable: structuredClone(this.preset.syllables[index]) });
  }

  /** Takes back the last edit, and says in which syllable. */
  undo() {
    const last = this.#history.pop();
    if (last) this.preset.syllables[last.index] = last.syllable;
    return last?.index;
  }

  reset() {
    while (this.canUndo) this.undo();
    Object.assign(this.controls, STUDIO_CONTROLS);
  }

  /** The preset as it sounds now, for the command line. */
  toJson() {
    const { pitch, tempo, overtones, noise } = this.controls;
    const bytes = bytesOf(JSON.stringify(this.preset));
    return textOf(ask({ name: "bake_preset", bytes, args: [pitch, tempo, overtones, noise] }));
  }
}

/**
 * The level of a preset's loud syllables, the level of each syllable, and the recorded songs.
 * @param {Preset} preset Its syllables must be in order of their onsets.
 */
function learn(preset) {
  const numbers = new Float64Array(ask({ name: "describe_preset", bytes: bytesOf(JSON.stringify(preset)) }));
  const end = 1 + preset.syllables.length;
  const songs = readSongs(numbers.subarray(end)).map(({ song }) => song);
  return { loudDb: numbers[0], levelsDb: numbers.subarray(1, end), songs };
}

/**
 * Reads a preset file, or throws an error that says what is wrong with it.
 * @type {(file: File) => Promise<Preset>}
 */
export async function readPreset(file) {
  const bytes = new Uint8Array(await file.arrayBuffer());
  const encoding = bytes[0] === 0xff ? "utf-16le" : bytes[0] === 0xfe ? "utf-16be" : "utf-8";
  const text = new TextDecoder(encoding).decode(bytes);
  if (!text.trimStart().startsWith("{")) {
    throw new Error("it is not a Mimus preset; make one from a recording with `mimus fit`");
  }
  // With no controls applied, this checks the preset and puts its syllables in order.
  return JSON.parse(textOf(ask({ name: "bake_preset", bytes: bytesOf(text), args: [0, 1, 0, 0] })));
}
