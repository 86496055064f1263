// A bird's names and its recordings' credits: the form for them, and the lines at the page's foot.

/** @import { Songbook } from "./songbook.js" */
/** @import { Species } from "./species.js" */
import { credits } from "../player/preset.js";
import { byId, html } from "./dom.js";

/** Each field's id is its key in the preset. */
const NAME_KEYS = /** @type {const} */ (["common_name", "scientific_name"]);
const CREDIT_KEYS = /** @type {const} */ (["recordist", "licence"]);

/** @type {(species: Species, onedit: () => void) => void} */
export function showNames(species, onedit) {
  const { species: names = {}, sources = [] } = species.preset;
  /** @type {(key: string, value: string | undefined, birds: Species[], write: (book: Songbook, text?: string) => void) => void} */
  const show = (key, value, birds, write) => {
    const field = byId(key, HTMLInputElement);
    field.value = value ?? "";
    field.onchange = () => {
      for (const bird of birds) bird.edit((book) => write(book, field.value.trim() || undefined));
      onedit();
    };
  };
  for (const key of NAME_KEYS) {
    show(key, names[key], [species], (book, text) => (book.species = { ...book.species, [key]: text }));
  }
  // The birds of one recording share its credit.
  const birds = species.recording?.singers.map((singer) => singer.species) ?? [species];
  for (const key of CREDIT_KEYS) {
    show(
      key,
      sources[0]?.[key],
      birds,
      (book, text) => (book.sources = [{ ...book.sources?.[0], [key]: text }]),
    );
  }
  // The credits of the library, and of a preset from several recordings, are not the user's to retype.
  byId("credit-fields", HTMLElement).hidden = species.builtIn || sources.length > 1;
}

/** @param {Songbook} preset */
export function showCredits({ version, sources = [] }) {
  const lines = sources.map((source) => {
    const { url } = source;
    const [credit] = credits({ version, sources: [source] });
    const href = url ?? `https://xeno-canto.org/${source.xc_id}`;
    // A preset from elsewhere could hold a script as its address.
    const isLink = url ? /^https?:\/\//i.test(url) : source.xc_id;
    const link = isLink ? html("a", { href, target: "_blank", rel: "noreferrer" }, credit) : credit;
    return html("li", {}, "Measured from ", link);
  });
  byId("credits", HTMLElement).replaceChildren(...lines);
}
