// A bird's recorded songs, each as a row of its types, which can be dragged into another order.

/** @import { RecordedSong } from "../player/preset.js" */
/** @import { Species } from "./species.js" */
import { ARROWS, byId, html, onDrag, reveal, set, walkByArrows } from "./dom.js";
import { typeNameOf } from "./songbook.js";

/** @typedef {{song: number, at: number}} Place A song, and one of its renditions. */

/** Rows are added until they hold this many more renditions; a button asks for the next lot. */
const LOT = 1500;
const DRAG_PIXELS = 5;

export class SongRows {
  #list = byId("songs", HTMLElement);
  /** @type {HTMLElement[][]} The buttons of each row's renditions. */
  #chips = [];
  /** @type {Species | undefined} */
  #species;

  /**
   * @param {object} listeners
   * @param {(song: number) => void} listeners.onsong A song is to be played.
   * @param {(place: Place) => void} listeners.onpick
   * @param {(place: Place, to: number) => void} listeners.onmove
   */
  constructor(listeners) {
    this.listeners = listeners;
    walkByArrows(this.#list);
  }

  /** @param {Species} species */
  show(species) {
    const [shown, top] = species === this.#species ? [this.#chips.length, this.#list.scrollTop] : [0, 0];
    [this.#species, this.#chips] = [species, []];
    this.#list.replaceChildren();
    this.#extend(shown);
    this.#list.scrollTop = top;
  }

  /** @type {(type: string, place: Place | undefined, takesFocus: boolean) => void} */
  mark(type, place, takesFocus) {
    if (place && place.song >= this.#chips.length) this.#extend(place.song + 1);
    const chosen = place && this.#chips[place.song]?.[place.at];
    this.#chips.forEach((chips, song) => {
      chips[0].closest("li")?.classList.toggle("chosen", song === place?.song);
      for (const chip of chips) {
        chip.classList.toggle("same", chip.textContent === type);
        set(chip, {
          "aria-pressed": `${chip === chosen}`,
          tabindex: chip === (chosen ?? this.#chips[0][0]) ? 0 : -1,
        });
      }
    });
    if (chosen) reveal(chosen, this.#list);
    if (takesFocus) chosen?.focus({ preventScroll: true });
  }

  /** @param {number} least How many rows there must be. */
  #extend(least) {
    if (!this.#species) return;
    const { songs, types } = this.#species.preset;
    const muted = new Set(types.filter((type) => type.muted).map(({ name }) => name));
    this.#list.querySelector(".more")?.remove();
    for (let added = 0; this.#chips.length < songs.length && (added < LOT || this.#chips.length < least);) {
      added += songs[this.#chips.length].renditions.length;
      this.#list.append(this.#row(this.#species, songs[this.#chips.length], muted));
    }
    if (this.#chips.length === songs.length) return;
    const more = html("button", {}, `Show more of the ${songs.length} songs`);
    more.onclick = () => this.#extend(0);
    this.#list.append(html("li", { class: "more" }, more));
  }

  /** @type {(species: Species, song: RecordedSong, muted: Set<string>) => HTMLElement} */
  #row(species, { renditions, again = [], stray }, muted) {
    const song = this.#chips.length;
    const chips = renditions.map(typeNameOf).map((name, at) => {
      const chip = html("button", {
        class: muted.has(name) ? "chip muted" : "chip",
        style: `--hue:${species.hueOf(name)}`,
        "aria-label": `Song ${song + 1}, syllable ${at + 1}: ${name}`,
      });
      chip.append(name);
      this.#listen(chip, { song, at });
      return chip;
    });
    this.#chips.push(chips);
    const play = html(
      "button",
      { class: "number", tabindex: -1, "aria-label": `Play song ${song + 1}` },
      `${song + 1}`,
    );
    play.onclick = () => this.listeners.onsong(song);
    const notes = [again.length > 0 && `${again.length + 1} times`, stray && "never sung"].filter(Boolean);
    return html("li", {}, play, html("div", {}, ...chips, html("i", {}, notes.join(", "))));
  }

  /** @type {(chip: HTMLElement, place: Place) => void} */
  #listen(chip, place) {
    let to = place.at;
    const chips = () => this.#chips[place.song];
    const aim = (/** @type {number} */ at) => {
      chips()[to].classList.remove("before", "after");
      to = at;
      if (to !== place.at) chips()[to].classList.add(to < place.at ? "before" : "after");
    };
    const begin = (/** @type {PointerEvent} */ down) => {
      const boxes = chips().map((it) => it.getBoundingClientRect());
      return (/** @type {number} */ dx, /** @type {number} */ dy) => {
        if (!chip.style.translate && Math.hypot(dx, dy) < DRAG_PIXELS) return;
        chip.style.translate = `${dx}px ${dy}px`;
        const distances = boxes.map(({ x, y, width, height }) =>
          Math.hypot(x + width / 2 - down.clientX - dx, y + height / 2 - down.clientY - dy),
        );
        aim(distances.indexOf(Math.min(...distances)));
      };
    };
    onDrag(chip, begin, (isCancelled) => {
      const wanted = to;
      aim(place.at);
      chip.style.translate = "";
      if (!isCancelled && wanted !== place.at) this.listeners.onmove(place, wanted);
    });
    chip.onclick = () => this.listeners.onpick(place);
    chip.onkeydown = ({ key, shiftKey }) => {
      const [step] = ARROWS[key] ?? [];
      if (step && shiftKey) this.listeners.onmove(place, place.at + step);
    };
  }
}
