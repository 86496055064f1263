// The sheet of a bird's types, each with a small spectrogram.

/** @import { SyllableType } from "../player/preset.js" */
/** @import { Species } from "./species.js" */
/** @import { View } from "./spectrogram.js" */
import { clamp, secondsOf } from "./curves.js";
import { byId, counted, html, reveal, set, walkByArrows } from "./dom.js";
import { plotTopOf, soundOf } from "./preview.js";
import { countRenditions, plainCue } from "./songbook.js";
import { paint } from "./spectrogram.js";

/** A picture covers this much time at least and at most, so a short type looks short. */
const TILE_S = [0.2, 2];
/** The top of all the pictures suits this many of the commonest types; a higher type gets its own. */
const COMMON_TYPES = 6;

export class Sheet {
  #list = byId("types", HTMLElement);
  /** @type {Map<string, HTMLElement>} By the name of the type. */
  #tiles = new Map();
  /** @type {WeakMap<Element, () => void>} What paints a tile's canvas, once it comes into view. */
  #painters = new WeakMap();
  #watcher = new IntersectionObserver((entries) => {
    for (const { target } of entries.filter((entry) => entry.isIntersecting)) {
      this.#watcher.unobserve(target);
      // One at a time, so that the page stays free.
      setTimeout(() => target.isConnected && this.#painters.get(target)?.());
    }
  });

  /** @param {(name: string) => void} onpick */
  constructor(onpick) {
    this.onpick = onpick;
    walkByArrows(this.#list);
  }

  /** @param {Species} species */
  show(species) {
    const { preset, controls } = species;
    const counts = countRenditions(preset);
    const countOf = (/** @type {SyllableType} */ { name }) => counts.get(name) ?? 0;
    const common = preset.types.toSorted((a, b) => countOf(b) - countOf(a)).slice(0, COMMON_TYPES);
    const commonHz = Math.max(...common.map((type) => tileOf(type, controls).view.high));
    const old = this.#tiles;
    this.#watcher.disconnect();
    this.#tiles = new Map();
    for (const type of preset.types) {
      const canvas = old.get(type.name)?.querySelector("canvas") ?? document.createElement("canvas");
      this.#painters.set(canvas, () => {
        const { samples, view } = tileOf(type, controls);
        paint(canvas, samples, { ...view, high: Math.max(view.high, commonHz) });
      });
      this.#watcher.observe(canvas);
      const tile = html("button", {
        class: type.muted ? "muted" : "",
        style: `--hue:${species.hueOf(type.name)}`,
        "aria-label": `Type ${type.name}, ${counted(countOf(type), "rendition")}${type.muted ? ", muted" : ""}`,
      });
      tile.append(canvas, html("b", {}, type.name), html("i", {}, `×${countOf(type)}`));
      tile.onclick = () => this.onpick(type.name);
      this.#tiles.set(type.name, tile);
    }
    this.#list.replaceChildren(...this.#tiles.values());
    byId("types-caption", HTMLElement).textContent = counted(preset.types.length, "type");
  }

  /** @type {(chosen: string, takesFocus: boolean) => void} */
  mark(chosen, takesFocus) {
    for (const [name, tile] of this.#tiles) {
      set(tile, { "aria-pressed": `${name === chosen}`, tabindex: name === chosen ? 0 : -1 });
    }
    const tile = this.#tiles.get(chosen);
    if (tile) reveal(tile, this.#list);
    if (takesFocus) tile?.focus({ preventScroll: true });
  }
}

/** @type {(type: SyllableType, controls: Species["controls"]) => {samples: Float32Array, view: View}} */
function tileOf(type, controls) {
  const [cues, ownS] = [[plainCue(type)], secondsOf(type.notes) / controls.tempo];
  const shownS = 1.2 * clamp(ownS, TILE_S[0], TILE_S[1]);
  const fromS = Math.min(0, (ownS - shownS) / 2);
  const samples = soundOf(cues, controls, fromS, fromS + shownS);
  return { samples, view: { fromS, toS: fromS + shownS, low: 0, high: plotTopOf(cues, controls, samples) } };
}
