// The song on show: its spectrogram, a button for each syllable, and the playhead.

/** @import { Song } from "../player/songs.js" */
/** @import { Species } from "./species.js" */
import { clamp, secondsOf } from "./curves.js";
import { ARROWS, byId, html, oncePerFrame, set } from "./dom.js";
import { bandOf, label, paint, soundOf } from "./spectrogram.js";

/** A plot covers this much time at least and at most. */
const SHOWN_S = [0.8, 12];
const MARGIN = 0.04;

export class SongView {
  #buttons = byId("syllables", HTMLElement);
  #playhead = byId("playhead", HTMLElement);
  #view = { fromS: 0, toS: 1, low: 0, high: 1 };
  #frame = 0;
  /** @type {{species: Species, song: Song} | undefined} */
  #shown;
  redraw = oncePerFrame(() => this.#draw());

  /** @param {(index: number) => void} onpick Told which of the preset's syllables was chosen. */
  constructor(onpick) {
    this.onpick = onpick;
    new ResizeObserver(this.redraw).observe(this.#buttons);
    this.#buttons.addEventListener("keydown", (event) => {
      const [step] = ARROWS[event.key] ?? [];
      if (!step || !(event.target instanceof Element)) return;
      event.preventDefault();
      const next = step > 0 ? event.target.nextElementSibling : event.target.previousElementSibling;
      if (!(next instanceof HTMLElement)) return;
      next.focus();
      next.click();
    });
  }

  get song() {
    return this.#shown?.song;
  }

  /** @type {(species: Species, song: Song, caption: string) => void} */
  show(species, song, caption) {
    this.#shown = { species, song };
    byId("song-caption", HTMLElement).textContent = caption;
    const buttons = song.cues.map(({ index }, at) => {
      const button = html("button", { "aria-label": `Syllable ${at + 1} of ${song.cues.length}` });
      button.onclick = () => this.onpick(index);
      return button;
    });
    this.#buttons.replaceChildren(...buttons);
    this.mark(-1);
    this.redraw();
  }

  /** @param {number} index The syllable that the editor holds. */
  mark(index) {
    const cues = this.song?.cues ?? [];
    const tabStop = Math.max(
      0,
      cues.findIndex((cue) => cue.index === index),
    );
    cues.forEach((cue, at) => {
      const attributes = { "aria-pressed": `${cue.index === index}`, tabindex: at === tabStop ? 0 : -1 };
      set(this.#buttons.children[at], attributes);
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
    const { preset, controls } = species;
    const seconds = clamp(song.seconds / controls.tempo, SHOWN_S[0], SHOWN_S[1]);
    const [fromS, toS] = [-2 * MARGIN * seconds, (1 + MARGIN) * seconds];
    const samples = soundOf(preset, song.cues, controls, fromS, toS);
    const [, topHz] = bandOf(samples);
    // The tops of quick sweeps hold too little power to count in the band, so they get room above it.
    const high = [1500, 3000, 6000, 9000, 12_000].find((hz) => hz > 1.35 * topHz);
    this.#view = { fromS, toS, low: 0, high: high ?? 15_000 };
    paint(byId("song-plot", HTMLCanvasElement), samples, this.#view);
    label(byId("song-axes", HTMLElement), this.#view);
    song.cues.forEach(({ index, onsetS, stretch = 1 }, at) => {
      const [left, right] = [onsetS, onsetS + stretch * secondsOf(preset.syllables[index])].map(
        (timeS) => 100 * Math.min(1, this.#share(timeS / controls.tempo)),
      );
      set(this.#buttons.children[at], { style: `left:${left}%;width:${right - left}%` });
    });
  }
}
