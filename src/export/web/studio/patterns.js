// The patterns of a preset's grammar, such as `(a b){4,8} (c|d e)?`.

/** A name or a group, and its count if it has one. */
const PATTERN_ITEM = /(?:\(([^)]*)\)|([^\s(){}?]+))\s*(\?|\{[^}]*\})?/g;

/**
 * The pattern with a type under another name; or, if that is empty, without it.
 * @type {(pattern: string, name: string, newName: string) => string}
 */
export function renameInPattern(pattern, name, newName) {
  const items = [...pattern.matchAll(PATTERN_ITEM)].map(([, group, word, count = ""]) => {
    const choices = group?.split("|").map((choice) => renameInPattern(choice, name, newName));
    const left = choices?.filter(Boolean).join("|") ?? (word === name ? newName : word);
    return left && (choices ? `(${left})` : left) + count;
  });
  return items.filter(Boolean).join(" ");
}
