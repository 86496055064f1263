// The list of birds, and the field that searches it.

/** @import { Species } from "./species.js" */
import { byId, html, reveal } from "./dom.js";

export class SpeciesList {
  #list = byId("species", HTMLElement);
  #search = byId("search", HTMLInputElement);
  /** @type {Map<Species, HTMLElement>} */
  #items = new Map();

  /** @param {(species: Species) => void} onpick */
  constructor(onpick) {
    this.onpick = onpick;
    this.#search.oninput = () => {
      const text = this.#search.value.trim().toLowerCase();
      for (const item of this.#items.values()) item.hidden = !item.textContent?.toLowerCase().includes(text);
    };
  }

  get all() {
    return [...this.#items.keys()];
  }

  /** @param {Species[]} birds They go to the top. */
  add(birds) {
    const items = birds.map((species) => {
      const radio = html("input", { type: "radio", name: "species" });
      // A click, unlike a change, also comes from the species that is already chosen.
      radio.onclick = () => this.onpick(species);
      const item = html("label", {}, radio, html("span"), html("i"));
      this.#items.set(species, item);
      this.update(species);
      return item;
    });
    this.#list.prepend(...items);
  }

  /** @param {Species} species Shows its names, and whether it is unsaved. */
  update(species) {
    const item = this.#items.get(species);
    if (!item) return;
    [item.children[1].textContent, item.children[2].textContent] = [species.name, species.scientificName];
    item.classList.toggle("unsaved", species.isUnsaved);
  }

  /** @param {Species} species */
  mark(species) {
    const item = this.#items.get(species);
    if (!item) return;
    /** @type {HTMLInputElement} */ (item.firstElementChild).checked = true;
    reveal(item, this.#list);
  }
}
