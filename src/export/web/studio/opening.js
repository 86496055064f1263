// Turns the files that the user brings into birds: presets are read, and recordings are fitted.

/** @import { Found } from "./fitter.js" */
/** @import { View } from "./spectrogram.js" */
import { byId, counted, tell, tellError } from "./dom.js";
import { fitFile } from "./fitter.js";
import { Recording } from "./recording.js";
import { Species, readPreset } from "./species.js";

/** The colours of a recording's birds, in turn. They differ for the colour-blind too. */
const SINGER_COLOURS = [
  [242, 193, 78],
  [86, 180, 233],
  [240, 120, 170],
  [70, 205, 150],
  [255, 130, 70],
  [175, 150, 255],
];

/** @type {(message: string) => string} Without its advice on the command line's flags. */
const withoutFlags = (message) => message.replace(/;[^;]*--\w.*$/, "");

/** @type {(file: File) => Promise<boolean>} By its name, or else by its first character. */
async function isPreset(file) {
  const start = await file.slice(0, 64).text();
  return /\.json$/i.test(file.name) || /^[\s\0\ufffd]*\{/.test(start);
}

export class Opener {
  /** Files and boxes are taken one at a time. */
  #queue = Promise.resolve();
  /** Cancelling ends the fit, and drops all that waits. */
  #canceller = new AbortController();

  /**
   * @param {object} page
   * @param {(stem: string) => boolean} page.hasStem
   * @param {(birds: Species[]) => void} page.onbirds Told of new birds, of which the first is to sing.
   * @param {(recording: Recording) => void} page.onrecording Told of a recording before it is fitted.
   */
  constructor(page) {
    this.page = page;
    byId("cancel", HTMLElement).onclick = () => {
      this.#canceller.abort();
      this.#canceller = new AbortController();
      tell("The fit was cancelled.");
    };
  }

  get isBusy() {
    return !byId("fitting", HTMLElement).hidden;
  }

  /** @param {File} file */
  open(file) {
    this.#enqueue(`Cannot open ${file.name}`, async (signal) => {
      if (!(await isPreset(file))) return this.#fit(file, signal);
      this.page.onbirds([new Species({ stem: this.#freeStem(file), preset: await readPreset(file) })]);
      tell(`Opened ${file.name}.`);
    });
  }

  /** @type {(recording: Recording, box: View, ondone: () => void) => void} Fits the bird that sings most in a box. */
  openBox(recording, box, ondone) {
    this.#enqueue("Cannot fit the box", async (signal) => {
      const { birds, warnings } = await fitFile(recording.file, { box, signal }).finally(ondone);
      this.#add(recording, { birds: birds.slice(0, 1), warnings }, box);
    });
  }

  /** @type {(failure: string, work: (signal: AbortSignal) => Promise<void>) => void} */
  #enqueue(failure, work) {
    const { signal } = this.#canceller;
    this.#queue = this.#queue
      .then(() => (signal.aborted ? undefined : work(signal)))
      .catch((error) => signal.aborted || tellError(failure, error))
      .then(() => {});
  }

  /** @type {(file: File, signal: AbortSignal) => Promise<void>} */
  async #fit(file, signal) {
    /** @type {Recording | undefined} */
    let recording;
    const onsound = (/** @type {Float32Array<ArrayBuffer>} */ samples) =>
      this.page.onrecording((recording = new Recording(file, samples)));
    const found = await fitFile(file, { onsound, signal });
    if (!recording) return;
    this.#add(recording, found);
    tell(`Found ${counted(found.birds.length, "bird")} in ${file.name}.`);
  }

  /** @type {(recording: Recording, found: Found, box?: View) => void} */
  #add(recording, { birds, warnings }, box) {
    const { singers, file } = recording;
    recording.warnings = [...new Set([...recording.warnings, ...warnings.map(withoutFlags)])];
    const added = birds.map(({ preset, notes }) => {
      const number = singers.filter((it) => !it.box === !box).length + 1;
      const suffix = box ? `-box-${number}` : number > 1 ? `-${number}` : "";
      // What the user has typed of the recording's credit holds for this bird too.
      const { recordist, licence } = singers[0]?.species.preset.sources?.[0] ?? preset.sources?.[0] ?? {};
      const sources = [{ ...preset.sources?.[0], recordist, licence }];
      const species = new Species({ stem: this.#freeStem(file, suffix), preset: { ...preset, sources } });
      const colour = SINGER_COLOURS[singers.length % SINGER_COLOURS.length];
      species.recording = recording;
      singers.push({ species, label: `${box ? "Box" : "Bird"} ${number}`, colour, notes, box });
      return species;
    });
    added[0].markNew();
    this.page.onbirds(added);
  }

  /** @type {(file: File, suffix?: string) => string} A name for a bird's files that no other bird has. */
  #freeStem({ name }, suffix = "") {
    const plain = name.replace(/\.[^.]*$/, "").replace(/[^\p{L}\p{N}_]+/gu, "-") + suffix || "bird";
    let stem = plain;
    for (let n = 2; this.page.hasStem(stem); n++) stem = `${plain}_${n}`;
    return stem;
  }
}
