// A bird in the studio: its preset, its sliders, its edits, and its way to and from a file.

/** @import { Preset, Syllable, SyllableType } from "../player/preset.js" */
/** @import { Cue } from "../player/songs.js" */
/** @import { Recording } from "./recording.js" */
/** @import { Songbook } from "./songbook.js" */
import { DEFAULT_CONTROLS, controlsCall } from "../player/controls.js";
import { ask, bytesOf, jsonOf, textOf } from "../player/module.js";
import { describe } from "../player/songs.js";
import { bounce } from "./bounce.js";

/** The studio is for listening, so its birds never rest for long. */
const STUDIO_CONTROLS = { ...DEFAULT_CONTROLS, longestPauseS: 2.5 };
/** The oldest edits can no longer be undone once the copies of the preset add up to this. */
const MAX_HISTORY_CHARACTERS = 50e6;
/** Each new type's hue lies this far round from the last (the golden angle). */
const HUE_STEP_DEG = 137.5;

/** @type {(json: string, controls?: number[]) => string} The preset with pitch, tempo, overtones and noise applied. */
const baked = (json, args = [0, 1, 0, 0]) => textOf(ask({ name: "bake_preset", bytes: bytesOf(json), args }));

/** @type {(json: string) => Songbook} A preset of any version as types and songs. One that is not valid throws. */
function songbookOf(json) {
  /** @type {Songbook} */
  const book = {
    types: [],
    songs: [],
    ...JSON.parse(textOf(ask({ name: "upgrade_preset", bytes: bytesOf(json) }))),
  };
  for (const { renditions } of book.songs) renditions.sort((a, b) => a[1] - b[1]);
  return book;
}

/** @type {(type: SyllableType, semitones: number) => SyllableType} With all its notes and variants moved. */
export const transposed = (type, semitones) => ({
  ...type,
  ...JSON.parse(baked(jsonOf({ types: [type] }), [semitones, 1, 0, 0])).types[0],
});

/** @type {(json: string, cues: Cue[]) => Syllable[]} What the cues of a song of this preset sound. */
export function syllablesOf(json, cues) {
  describe(json);
  const fetch = (/** @type {number} */ index) => ask({ name: "described_syllable", args: [index] });
  return cues.map(({ syllable, index }) => syllable ?? JSON.parse(textOf(fetch(index))).syllables[0]);
}

export class Species {
  controls = { ...STUDIO_CONTROLS };
  /** @type {Recording | undefined} That which it was fitted to on this page. */
  recording;
  #given;
  /** @type {Songbook | undefined} */
  #book;
  /** @type {string[]} The preset before each edit, and after each that has been undone. */
  #past = [];
  /** @type {string[]} */
  #future = [];
  /** What `#state` was when it came, and when it was last saved. */
  #firstState = "";
  #savedState = "";
  /** @type {Map<string, number>} */
  #hues = new Map();

  /** @param {{stem: string, preset: Preset, builtIn?: boolean}} bird */
  constructor({ stem, preset, builtIn = false }) {
    this.stem = stem;
    this.#given = preset;
    this.builtIn = builtIn;
  }

  /** It is always the same object, so a `Bird` follows its edits. It is made when it is first needed. */
  get preset() {
    if (!this.#book) {
      this.#book = songbookOf(jsonOf(this.#given));
      this.#firstState = this.#savedState = this.#state;
    }
    return this.#book;
  }

  get name() {
    const { species } = this.#book ?? this.#given;
    return species?.common_name ?? species?.scientific_name ?? this.stem;
  }

  /** Empty if it is the `name`. */
  get scientificName() {
    const { species } = this.#book ?? this.#given;
    return (species?.common_name && species.scientific_name) ?? "";
  }

  get fileName() {
    return `${this.stem}.json`;
  }

  /** The level of its loud syllables. */
  get loudDb() {
    return describe(jsonOf(this.preset)).loudDb;
  }

  get canUndo() {
    return this.#past.length > 0;
  }

  get canRedo() {
    return this.#future.length > 0;
  }

  /** Whether its saved preset would differ from the one that it came as. */
  get isEdited() {
    return Boolean(this.#book) && this.#state !== this.#firstState;
  }

  /** Whether closing the page would lose work: an edit, or a fit. */
  get isUnsaved() {
    return Boolean(this.#book) && this.#state !== this.#savedState;
  }

  /** Whether its rules differ from those that its songs teach. */
  get hasOwnRules() {
    const patterns = ({ grammar = [] } = this.preset) => grammar.map(({ pattern }) => pattern).join("\n");
    return patterns() !== patterns(songbookOf(jsonOf({ ...this.preset, grammar: undefined })));
  }

  get #sliders() {
    const { pitch, tempo, overtones, noise } = this.controls;
    return [pitch, tempo, overtones, noise];
  }

  get #state() {
    return JSON.stringify([this.#sliders, this.#book]);
  }

  /** @param {string} name A type's. It keeps its hue while others come and go. */
  hueOf(name) {
    for (const type of this.#hues.has(name) ? [] : this.preset.types) {
      if (!this.#hues.has(type.name)) this.#hues.set(type.name, (25 + HUE_STEP_DEG * this.#hues.size) % 360);
    }
    return this.#hues.get(name) ?? 0;
  }

  /** The preset is about to be changed in place. */
  remember(json = jsonOf(this.preset)) {
    this.#past.push(json);
    this.#past.splice(0, this.#past.length - Math.ceil(MAX_HISTORY_CHARACTERS / json.length));
    this.#future = [];
  }

  /**
   * Changes the preset. If that throws, or the player refuses the result, it is left as it was.
   * @param {(book: Songbook) => void} change
   * @param {boolean} [changesSongs] Rules that were learned from the songs are then learned again.
   */
  edit(change, changesSongs = false) {
    const [json, learns] = [jsonOf(this.preset), changesSongs && !this.hasOwnRules];
    const draft = JSON.parse(json);
    change(draft);
    if (learns) delete draft.grammar;
    const book = songbookOf(jsonOf(draft));
    this.remember(json);
    this.#become(book);
  }

  undo() {
    this.#step(this.#past, this.#future);
  }

  redo() {
    this.#step(this.#future, this.#past);
  }

  resetSliders() {
    Object.assign(this.controls, STUDIO_CONTROLS);
  }

  /** It exists nowhere else until it is saved. */
  markNew() {
    if (this.preset) this.#savedState = "";
  }

  /** The preset as it sounds now, for the command line. From here on, it counts as saved. */
  save() {
    const json = baked(jsonOf(this.preset), this.#sliders);
    this.#savedState = this.#state;
    return json;
  }

  /** @param {number} sampleRate Its timeline, dry, with all sliders but the tempo. */
  async replay(sampleRate) {
    const create = { name: "new_replay", bytes: bytesOf(jsonOf(this.preset)), args: [sampleRate, 0n] };
    const calls = [controlsCall({ ...this.controls, tempo: 1 })];
    return (await bounce({ create, channels: 1 }, calls, Math.round(this.preset.seconds * sampleRate)))[0];
  }

  /** @type {(from: string[], to: string[]) => void} */
  #step(from, to) {
    const json = from.pop();
    if (!json) return;
    to.push(jsonOf(this.preset));
    this.#become(JSON.parse(json));
  }

  /** @param {Songbook} book */
  #become(book) {
    for (const key of Object.keys(this.preset)) Reflect.deleteProperty(this.preset, key);
    Object.assign(this.preset, book);
  }
}

/**
 * Reads a preset file, or throws an error that says what is wrong with it.
 * @type {(file: File) => Promise<Preset>}
 */
export async function readPreset(file) {
  const bytes = new Uint8Array(await file.arrayBuffer());
  const encoding = bytes[0] === 0xff ? "utf-16le" : bytes[0] === 0xfe ? "utf-16be" : "utf-8";
  const text = new TextDecoder(encoding).decode(bytes);
  if (!text.trimStart().startsWith("{")) throw new Error("it is not a Mimus preset");
  return songbookOf(text);
}
