// A bird in the studio: its preset, its sliders, its edits, and its way to and from a file.

/** @import { Curve, Morph, Preset, Spectrum, Syllable } from "../player/preset.js" */
import { notesOf } from "../player/preset.js";
import { USUAL_CONTROLS, shapePreset } from "../player/shape.js";

/** The studio is for listening, so its birds never rest for long. */
const STUDIO_CONTROLS = { ...USUAL_CONTROLS, longestPauseS: 2.5 };

export class Species {
  controls = { ...STUDIO_CONTROLS };
  /** @type {{index: number, syllable: Syllable}[]} What each edit replaced. */
  #history = [];

  /** @param {{stem: string, preset: Preset, builtIn?: boolean}} bird */
  constructor({ stem, preset, builtIn = false }) {
    this.stem = stem;
    this.preset = preset;
    this.builtIn = builtIn;
    this.name = `${preset.species?.common_name ?? preset.species?.scientific_name ?? stem}`;
    this.scientificName = preset.species?.common_name ? `${preset.species.scientific_name ?? ""}` : "";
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
    return `${layOut(shapePreset(this.preset, this.controls), "\n")}\n`;
  }
}

/** @type {(value: unknown, newLine: string) => string} As Mimus writes JSON: one curve to a line. */
function layOut(value, newLine) {
  if (Array.isArray(value)) return `[${value.map((item) => layOut(item, newLine)).join(", ")}]`;
  if (typeof value === "number" && !Number.isInteger(value)) return `${Number(value.toPrecision(9))}`;
  if (typeof value !== "object" || value === null) return JSON.stringify(value);
  const inner = `${newLine}\t`;
  const entries = Object.entries(value).filter(([, item]) => item !== undefined);
  const lines = entries.map(([key, item]) => `${inner}${JSON.stringify(key)}: ${layOut(item, inner)}`);
  return `{${lines.join(",")}${newLine}}`;
}

/** @type {(list: unknown) => boolean} */
const areNumbers = (list) => Array.isArray(list) && list.length > 0 && list.every(Number.isFinite);

/** @type {(curve: Curve) => boolean} */
const isCurve = (curve) =>
  Array.isArray(curve) &&
  curve.length > 0 &&
  curve.every((point) => areNumbers(point) && [2, 4, 6].includes(point.length)) &&
  curve.every(([timeS], at) => timeS >= (curve[at - 1]?.[0] ?? 0) && timeS <= 600);

/** @type {(morphs: Morph[]) => boolean} */
const areMorphs = (morphs) =>
  Array.isArray(morphs) && morphs.every((morph) => morph?.time_s >= 0 && areNumbers(morph.levels_db));

/** @type {(spectrum: Spectrum | undefined) => boolean} */
const isSpectrum = (spectrum) =>
  !!spectrum && areNumbers(spectrum.bands_db) && spectrum.low_hz >= 0 && spectrum.high_hz > spectrum.low_hz;

/** @type {(syllable: Syllable) => boolean} */
const isSyllable = (syllable) =>
  syllable?.onset_s >= 0 &&
  (!syllable.repeat || (syllable.repeat.rate_hz > 0 && syllable.repeat.count >= 1)) &&
  [syllable.tones ?? [], syllable.noises ?? []].every(Array.isArray) &&
  notesOf(syllable).every((note) => isCurve(note?.level) && areMorphs(note.morphs ?? [])) &&
  (syllable.noises ?? []).every((noise) => isSpectrum(noise.spectrum)) &&
  (syllable.tones ?? []).every(
    ({ pitch_hz, timbre, roughness }) =>
      isCurve(pitch_hz) &&
      (!roughness || isCurve(roughness)) &&
      (!timbre || areNumbers(timbre.partials_db) || isSpectrum(timbre.envelope) || !!timbre.rolloff),
  );

/**
 * Reads a preset file, or throws an error that says what is wrong with it.
 * @type {(file: File) => Promise<Preset>}
 */
export async function readPreset(file) {
  const MOST_BYTES = 20e6;
  if (file.size > MOST_BYTES) throw new Error("it is over 20 MB; shrink it with `mimus distill`");
  const bytes = new Uint8Array(await file.arrayBuffer());
  const encoding = bytes[0] === 0xff ? "utf-16le" : bytes[0] === 0xfe ? "utf-16be" : "utf-8";
  /** @type {Preset} */
  let preset;
  try {
    preset = JSON.parse(new TextDecoder(encoding).decode(bytes));
  } catch (cause) {
    throw new Error("it is not JSON; make a preset from a recording with `mimus fit`", { cause });
  }
  const lists = [preset?.syllables, preset?.sources ?? [], preset?.ambience ?? []];
  if (preset?.version > 2) throw new Error("a later Mimus wrote it; export the studio again with that one");
  if (![1, 2].includes(preset?.version) || !lists.every(Array.isArray))
    throw new Error("it is not a Mimus preset");
  const bad = preset.syllables.findIndex((syllable) => !isSyllable(syllable));
  if (bad >= 0) throw new Error(`syllables[${bad}] is not valid; \`mimus replay\` will say why`);
  return preset;
}
