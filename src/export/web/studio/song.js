// The song on show: its spectrogram, a button for each syllable, and the playhead.

/** @import { FullSong } from "./preview.js" */
/** @import { Species } from "./species.js" */
import { clamp } from "./curves.js";
import { byId, html, oncePerFrame, set, walkByArrows } from "./dom.js";
import { plotTopOf, soundOf } from "./preview.js";
import { lengthOf } from "./songbook.js";
import { label, paint } from "./spectrogram.js";

/** A plot covers this much time at least and at most. */
const SHOWN_S = [0.8, 20];
const MARGIN = 0.04;

export class SongView {
  #buttons = byId("syllables", HTMLElement);
  #playhead = byId("playhead", HTMLElement);
  #view = { fromS: 0, toS: 1, low: 0, high: 1 };
  #frame = 0;
  /** @type {{species: Species, song: FullSong} | undefined} */
  #shown;
  redraw = oncePerFrame(() => this.#draw());

  /** @param {(at: number) => void} onpick Told which of the song's cues was chosen. */
  constructor(onpick) {
    this.onpick = onpick;
    new ResizeObserver(this.redraw).observe(this.#buttons);
    walkByArrows(this.#buttons);
  }

  get song() {
    return this.#shown?.song;
  }

  /** @type {(species: Species, song: FullSong, caption: string) => void} */
  show(species, song, caption) {
    this.#shown = { species, song };
    byId("song-caption", HTMLElement).textContent = caption;
    const buttons = song.cues.map(({ type }, at) => {
      const button = html("button", { "aria-label": `Syllable ${at + 1} of ${song.cues.length}, ${type}` });
      button.style.setProperty("--hue", `${species.hueOf(type)}`);
      button.append(html("span", {}, type));
      button.onclick = () => this.onpick(at);
      return button;
    });
    this.#buttons.replaceChildren(...buttons);
    this.redraw();
  }

  /** @type {(type: string, chosen: number) => void} Marks the renditions of a type. Tab reaches the `chosen` cue. */
  mark(type, chosen) {
    this.song?.cues.forEach((cue, at) => {
      set(this.#buttons.children[at], {
        "aria-pressed": `${cue.type === type}`,
        tabindex: at === chosen ? 0 : -1,
      });
    });
  }

  /** @param {() => number} [elapsedS] Moves the playhead; without it, hides it. */
  follow(elapsedS) {
    cancelAnimationFrame(this.#frame);
    const share = elapsedS ? this.#share(elapsedS()) : Infinity;
    this.#playhead.hidden = share < 0 || share > 1;
    this.#playhead.style.left = `${100 * clamp(share, 0, 1)}%`;
    if (share <= 1) this.#frame = requestAnimationFrame(() => this.follow(elapsedS));
  }

  /** @param {number} timeS */
  #share(timeS) {
    return (timeS - this.#view.fromS) / (this.#view.toS - this.#view.fromS);
  }

  #draw() {
    if (!this.#shown) return;
    const { species, song } = this.#shown;
    const { controls } = species;
    const seconds = clamp(song.seconds / controls.tempo, SHOWN_S[0], SHOWN_S[1]);
    const [fromS, toS] = [-2 * MARGIN * seconds, (1 + MARGIN) * seconds];
    const cues = song.cues.filter(({ onsetS }) => onsetS / controls.tempo < toS);
    const samples = soundOf(cues, controls, fromS, toS);
    this.#view = { fromS, toS, low: 0, high: plotTopOf(cues, controls, samples) };
    paint(byId("song-plot", HTMLCanvasElement), samples, this.#view);
    label(byId("song-axes", HTMLElement), this.#view);
    song.cues.forEach((cue, at) => {
      const [left, right] = [cue.onsetS, cue.onsetS + lengthOf(cue)].map(
        (timeS) => 100 * Math.min(1, this.#share(timeS / controls.tempo)),
      );
      const button = /** @type {HTMLElement} */ (this.#buttons.children[at]);
      Object.assign(button.style, { left: `${left}%`, width: `${right - left}%` });
    });
  }
}
