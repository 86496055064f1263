// The rules by which a bird sings, as text with a pattern on each line.

/** @import { Songbook } from "./songbook.js" */
/** @import { Species } from "./species.js" */
import { byId, counted } from "./dom.js";

/** @type {(species: Species, edit: (change: (book: Songbook) => void) => void) => void} */
export function showRules(species, edit) {
  const { grammar = [], songs } = species.preset;
  const [text, learn] = [byId("rules", HTMLTextAreaElement), byId("rules-learn", HTMLButtonElement)];
  byId("rules-caption", HTMLElement).textContent = `It sings by ${counted(grammar.length, "rule")}`;
  text.value = grammar.map(({ pattern }) => pattern).join("\n");
  text.rows = Math.min(grammar.length + 1, 8);
  text.onchange = () =>
    edit((book) => {
      const patterns = text.value
        .split("\n")
        .map((line) => line.trim())
        .filter(Boolean);
      // A line keeps the weight and the pauses of the rule that it was, which may have moved or been retyped.
      const retyped = grammar.filter(({ pattern }) => !patterns.includes(pattern));
      const rules = patterns.map((pattern) => ({
        ...(grammar.find((rule) => rule.pattern === pattern) ?? retyped.shift()),
        pattern,
      }));
      book.grammar = rules.length > 0 ? rules : undefined;
    });
  learn.disabled = songs.length === 0;
  learn.onclick = () => edit((book) => delete book.grammar);
}
