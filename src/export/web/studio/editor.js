// One type close up: its spectrogram, and the pitch and level curves of its notes.

/** @import { Curve, Noise, SyllableType, Tone } from "../player/preset.js" */
/** @import { Edits, Scale } from "./handles.js" */
/** @import { FullSong } from "./preview.js" */
/** @import { Species } from "./species.js" */
/** @import { CurveKey } from "./variants.js" */
import { endOf, notesOf, secondsOf, startOf, valuesOf } from "./curves.js";
import { ARROWS, byId, html, onDrag, oncePerFrame, set, svg } from "./dom.js";
import { KEY_PIXELS, editable, pathOf } from "./handles.js";
import { soundOf } from "./preview.js";
import { plainCue } from "./songbook.js";
import { transposed } from "./species.js";
import { bandOf, label, paint } from "./spectrogram.js";
import { carryToVariants } from "./variants.js";

/** A longer type is shown only around the chosen note. */
const WHOLE_S = 0.7;
/** During a drag, the type sounds again after this silence. */
const AGAIN_S = 0.25;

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
  #name = "";
  #heardMs = 0;
  #repaint = oncePerFrame(() => this.#paint());
  redraw = oncePerFrame(() => this.#draw());

  /**
   * @param {(song: FullSong) => void} onaudition Asked to play what is on show.
   * @param {() => void} onedit Told when an edit is complete.
   */
  constructor(onaudition, onedit) {
    this.onaudition = onaudition;
    this.onedit = onedit;
    this.#menu.onchange = () => this.#draw();
    new ResizeObserver(this.redraw).observe(byId("editor-axes", HTMLElement));
  }

  /** @type {(species: Species, name: string) => void} */
  show(species, name) {
    const isSame = species === this.#species && name === this.#name;
    [this.#species, this.#name] = [species, name];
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
    const keepsNote = isSame && this.#menu.length === notes.length;
    const chosen = keepsNote ? this.#menu.selectedIndex : weights.indexOf(Math.max(...weights));
    this.#menu.replaceChildren(...names);
    this.#menu.selectedIndex = chosen;
    this.#menu.hidden = notes.length < 2;
    this.#draw(isSame);
  }

  audition() {
    const { fromS, toS } = this.#view;
    if (!this.#type) return;
    const cues = [{ ...plainCue(this.#type), onsetS: -Math.max(0, fromS) }];
    this.#heardMs = performance.now();
    this.onaudition({ cues, seconds: toS - Math.max(0, fromS), pauseS: 0 });
  }

  get #type() {
    return this.#species?.preset.types.find(({ name }) => name === this.#name);
  }

  get #notes() {
    return this.#type ? notesOf(this.#type.notes) : [];
  }

  /** @param {boolean} [keepsBand] The frequencies on show stay, as long as the note's pitch lies within them. */
  #draw(keepsBand = false) {
    const [species, type, note] = [this.#species, this.#type, this.#notes[this.#menu.selectedIndex]];
    this.#pitch.replaceChildren();
    this.#level.replaceChildren();
    if (!species || !type) return;
    const seconds = secondsOf(type.notes);
    const [startS, endS] = seconds <= WHOLE_S || !note ? [0, seconds] : [startOf(note), endOf(note)];
    const marginS = Math.max(0.1 * (endS - startS), seconds <= WHOLE_S ? 0.005 : 0.06);
    Object.assign(this.#view, { fromS: startS - marginS, toS: endS + marginS });
    const ratio = 2 ** (species.controls.pitch / 12);
    const pitches = note && "pitch_hz" in note ? valuesOf(note.pitch_hz) : [];
    if (!keepsBand || !pitches.length || pitches.some((hz) => hz < this.#view.low || hz > this.#view.high)) {
      const edges = [...pitches, ...bandOf(this.#sound(species, type)).map((hz) => hz / ratio)];
      const [low, high] = [Math.min(...edges), Math.max(...edges)];
      const room = 0.15 * (high - low) + 0.06 * high;
      Object.assign(this.#view, { low: Math.max(0, low - room), high: high + room });
    }
    this.#repaint();
    // A type of syrinx notes alone has a spectrogram, but no curves to edit.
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
    this.#level.append(editable(note.level, "Level", levelScale, this.#edits(species, type, "level")));
    if (!("pitch_hz" in note)) return;
    const line = this.#line(species, type, note.pitch_hz, pitchScale);
    const edits = this.#edits(species, type, "pitch_hz");
    const end = () => (set(line, { d: pathOf(note.pitch_hz, pitchScale) }), edits.end());
    this.#pitch.append(line, editable(note.pitch_hz, "Pitch", pitchScale, { ...edits, end }));
  }

  /** @type {(species: Species, type: SyllableType, key: CurveKey) => Edits} */
  #edits(species, type, key) {
    /** @type {SyllableType | undefined} The type as it was, while an edit lasts. */
    let before;
    return {
      begin: () => {
        species.remember();
        before = structuredClone(type);
      },
      change: () => {
        if (before) carryToVariants(before, type, this.#menu.selectedIndex, key);
        this.#follow(species);
      },
      end: () => {
        if (before) this.onedit();
        before = undefined;
        this.audition();
      },
    };
  }

  /** @param {Species} species Shows a change while it is made, and sounds it now and then. */
  #follow(species) {
    this.#repaint();
    const heardS = (this.#view.toS - this.#view.fromS) / species.controls.tempo + AGAIN_S;
    if (performance.now() - this.#heardMs > 1000 * heardS) this.audition();
  }

  /**
   * The line of a pitch curve, by which the whole type is transposed.
   * @type {(species: Species, type: SyllableType, curve: Curve, scale: Scale) => SVGElement}
   */
  #line(species, type, curve, scale) {
    const hz = Math.max(1, ...valuesOf(curve));
    const line = svg("path", {
      class: "whole",
      d: pathOf(curve, scale),
      tabindex: 0,
      role: "slider",
      "aria-label": "Pitch of the whole type",
      "aria-valuenow": hz,
      "aria-valuetext": `up to ${scale.say(hz)}`,
    });
    /** @type {SyllableType | undefined} */
    let before;
    const move = (/** @type {number} */ _, /** @type {number} */ dy) => {
      if (!before) species.remember();
      before ??= structuredClone(type);
      const ratio = Math.max(0.25, 1 + dy / (scale.y(hz) - scale.y(0)));
      Object.assign(type, transposed(before, 12 * Math.log2(ratio)));
      const transform = `matrix(1 0 0 ${ratio} 0 ${(1 - ratio) * scale.y(0)})`;
      for (const child of this.#pitch.children) set(child, { transform });
      this.#follow(species);
    };
    const end = () => {
      if (before) {
        this.#draw(true);
        /** @type {SVGElement | null} */ (this.#pitch.querySelector(".whole"))?.focus({
          preventScroll: true,
        });
        this.onedit();
      }
      this.audition();
    };
    onDrag(line, () => move, end);
    line.onkeydown = (event) => {
      const [, dy] = ARROWS[event.key] ?? [];
      if (!dy) return;
      event.preventDefault();
      move(0, KEY_PIXELS * dy * (event.shiftKey ? 4 : 1));
      end();
    };
    return line;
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

  /** @type {(species: Species, type: SyllableType) => Float32Array} */
  #sound({ controls }, type) {
    return soundOf(
      [plainCue(type)],
      controls,
      this.#view.fromS / controls.tempo,
      this.#view.toS / controls.tempo,
    );
  }

  #paint() {
    if (!this.#species || !this.#type) return;
    const { tempo, pitch } = this.#species.controls;
    const [{ fromS, toS, low, high }, ratio] = [this.#view, 2 ** (pitch / 12)];
    const heard = { fromS: fromS / tempo, toS: toS / tempo, low: low * ratio, high: high * ratio };
    paint(byId("editor-plot", HTMLCanvasElement), this.#sound(this.#species, this.#type), heard);
    label(byId("editor-axes", HTMLElement), heard);
  }
}
