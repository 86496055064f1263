// One syllable close up: its spectrogram, and the pitch and level curves of its notes.

/** @import { Curve, Noise, Tone } from "../player/preset.js" */
/** @import { Song } from "../player/songs.js" */
/** @import { Scale } from "./handles.js" */
/** @import { Species } from "./species.js" */
import { endOf, notesOf, secondsOf, startOf, valueAt } from "./curves.js";
import { byId, html, oncePerFrame, svg } from "./dom.js";
import { editable, pathOf } from "./handles.js";
import { bandOf, label, paint, soundOf } from "./spectrogram.js";

/** A longer syllable is shown only around the chosen note. */
const WHOLE_S = 0.7;
/** During a drag, the syllable sounds again after this silence. */
const AGAIN_S = 0.25;

/** @type {(curve: Curve) => number[]} Its values at even steps, and at its points. */
const valuesOf = (curve) => {
  const [fromS, toS] = [curve[0][0], curve[curve.length - 1][0]];
  const steps = Array.from({ length: 32 }, (_, n) => valueAt(curve, fromS + ((toS - fromS) * n) / 31));
  return [...steps, ...curve.map((point) => point[1])];
};

/** @type {(note: Tone | Noise) => number} Tones come first, and of those the one with most to hear. */
const prominence = (note) =>
  Math.max(...valuesOf(note.level)) * (endOf(note) - startOf(note)) * ("pitch_hz" in note ? 1 : 1e-6);

export class Editor {
  #pitch = byId("pitch-curves", SVGSVGElement);
  #level = byId("level-curves", SVGSVGElement);
  #menu = byId("note", HTMLSelectElement);
  /** In the preset's own seconds and hertz, before the sliders. */
  #view = { fromS: 0, toS: 1, low: 0, high: 1 };
  /** @type {Species | undefined} */
  #species;
  #heardMs = 0;
  #repaint = oncePerFrame(() => this.#paint());
  /** Which of the preset's syllables it holds. */
  index = 0;
  redraw = oncePerFrame(() => this.#draw());

  /**
   * @param {(song: Song) => void} onaudition Asked to play what is on show.
   * @param {() => void} onedit Told when an edit is complete.
   */
  constructor(onaudition, onedit) {
    this.onaudition = onaudition;
    this.onedit = onedit;
    this.#menu.onchange = () => this.#draw();
    new ResizeObserver(this.redraw).observe(byId("editor-axes", HTMLElement));
  }

  /** @type {(species: Species, index: number) => void} */
  show(species, index) {
    const same = species === this.#species && index === this.index && this.#menu.length > 0;
    [this.#species, this.index] = [species, index];
    const notes = this.#notes;
    const names = notes.map((note, at) => {
      const kind = "pitch_hz" in note ? "Tone" : "Noise";
      return html(
        "option",
        {},
        `${kind} at ${Math.round(1000 * startOf(note))} ms (${at + 1} of ${notes.length})`,
      );
    });
    const weights = notes.map(prominence);
    const chosen = same ? this.#menu.selectedIndex : weights.indexOf(Math.max(...weights));
    this.#menu.replaceChildren(...names);
    this.#menu.selectedIndex = chosen;
    this.#menu.hidden = notes.length === 0;
    this.#draw();
  }

  audition() {
    const { fromS, toS } = this.#view;
    const cues = [{ index: this.index, onsetS: -Math.max(0, fromS) }];
    this.#heardMs = performance.now();
    this.onaudition({ cues, seconds: toS - Math.max(0, fromS), pauseS: 0 });
  }

  get #notes() {
    const syllable = this.#species?.preset.syllables[this.index];
    return syllable ? notesOf(syllable) : [];
  }

  #draw() {
    const [species, note] = [this.#species, this.#notes[this.#menu.selectedIndex]];
    this.#pitch.replaceChildren();
    this.#level.replaceChildren();
    const syllable = species?.preset.syllables[this.index];
    if (!species || !syllable) return;
    const seconds = secondsOf(syllable);
    const [startS, endS] = seconds <= WHOLE_S || !note ? [0, seconds] : [startOf(note), endOf(note)];
    const marginS = Math.max(0.1 * (endS - startS), seconds <= WHOLE_S ? 0.005 : 0.06);
    this.#view = { fromS: startS - marginS, toS: endS + marginS, low: 0, high: 1 };
    const ratio = 2 ** (species.controls.pitch / 12);
    const pitches = note && "pitch_hz" in note ? valuesOf(note.pitch_hz) : [];
    const edges = [...pitches, ...bandOf(this.#sound(species)).map((hz) => hz / ratio)];
    const [low, high] = [Math.min(...edges), Math.max(...edges)];
    const room = 0.15 * (high - low) + 0.06 * high;
    Object.assign(this.#view, { low: Math.max(0, low - room), high: high + room });
    this.#repaint();
    // A syllable of syrinx notes alone has a spectrogram, but no curves to edit.
    if (!note) return;

    const shown = this.#notes.filter((it) => endOf(it) > this.#view.fromS && startOf(it) < this.#view.toS);
    const peak = Math.max(1e-6, ...shown.flatMap((it) => valuesOf(it.level)));
    const sayHz = (/** @type {number} */ hz) => `${Math.round(hz * ratio)} Hz`;
    const sayShare = (/** @type {number} */ level) => `${Math.round((100 * level) / peak)}%`;
    const pitchScale = this.#scale(this.#pitch, this.#view.low, this.#view.high, sayHz);
    const levelScale = this.#scale(this.#level, -0.12 * peak, 1.3 * peak, sayShare);
    for (const other of shown.filter((it) => it !== note)) {
      this.#level.append(this.#background(other, other.level, levelScale));
      if ("pitch_hz" in other) this.#pitch.append(this.#background(other, other.pitch_hz, pitchScale));
    }
    const edits = {
      begin: () => species.remember(this.index),
      change: () => {
        this.#repaint();
        const heardS = (this.#view.toS - this.#view.fromS) / species.controls.tempo + AGAIN_S;
        if (performance.now() - this.#heardMs > 1000 * heardS) this.audition();
      },
      end: () => {
        this.audition();
        this.onedit();
      },
    };
    this.#level.append(editable(note.level, "Level", levelScale, edits));
    if ("pitch_hz" in note) this.#pitch.append(editable(note.pitch_hz, "Pitch", pitchScale, edits));
  }

  /** @type {(plot: SVGSVGElement, low: number, high: number, say: Scale["say"]) => Scale} */
  #scale(plot, low, high, say) {
    const { width, height } = plot.getBoundingClientRect();
    const { fromS, toS } = this.#view;
    const x = (/** @type {number} */ timeS) => (width * (timeS - fromS)) / (toS - fromS);
    return { width, height, say, x, y: (value) => (height * (high - value)) / (high - low) };
  }

  /** @type {(note: Tone | Noise, curve: Curve, scale: Scale) => SVGElement} A click on it chooses its note. */
  #background(note, curve, scale) {
    const d = pathOf(curve, scale);
    const kind = "pitch_hz" in note ? "other" : "other noisy";
    const group = svg("g", { class: kind }, svg("path", { d, class: "wide" }), svg("path", { d }));
    group.onclick = () => {
      this.#menu.selectedIndex = this.#notes.indexOf(note);
      this.#draw();
    };
    return group;
  }

  /** @param {Species} species */
  #sound({ preset, controls }) {
    const [fromS, toS] = [this.#view.fromS / controls.tempo, this.#view.toS / controls.tempo];
    return soundOf(preset, [{ index: this.index, onsetS: 0 }], controls, fromS, toS);
  }

  #paint() {
    if (!this.#species) return;
    const { tempo, pitch } = this.#species.controls;
    const [{ fromS, toS, low, high }, ratio] = [this.#view, 2 ** (pitch / 12)];
    const heard = { fromS: fromS / tempo, toS: toS / tempo, low: low * ratio, high: high * ratio };
    paint(byId("editor-plot", HTMLCanvasElement), this.#sound(this.#species), heard);
    label(byId("editor-axes", HTMLElement), heard);
  }
}
