// Reads and changes a preset's types and songs. Each song's renditions are in order of time.

/** @import { Preset, RecordedSong, Rendition, SyllableType } from "../player/preset.js" */
/** @import { FullCue, FullSong } from "./preview.js" */
import { secondsOf } from "./curves.js";
import { renameInPattern } from "./patterns.js";

/** @typedef {Preset & Required<Pick<Preset, "types" | "songs" | "seconds">>} Songbook */

/** As in the format. */
const DEFAULT_GAP_S = 0.05;
const MAX_NAME_LENGTH = 32;
const MUTED_DB = -300;
/** A song that grows pushes the next one away, to leave this silence. */
const MIN_PAUSE_S = 0.3;
/** Renditions start at least this far apart, so that their order is plain. */
const MIN_STEP_S = 0.001;

/** @type {(timeS: number) => number} To a tenth of a millisecond, as the fit writes times. */
const tidyS = (timeS) => Number(timeS.toFixed(4));

/** @type {(rendition: Rendition) => string} */
export const typeNameOf = ([name]) => name.split(".")[0];

/** @type {(book: Songbook, name: string) => SyllableType} */
export function typeNamed({ types }, name) {
  const type = types.find((it) => it.name === name);
  if (!type) throw new Error(`there is no type ${name}`);
  return type;
}

/** @type {(type: SyllableType) => FullCue} The type's own notes, even if it is muted. */
export const plainCue = ({ name, notes, gain_db }) => ({
  index: 0,
  type: name,
  onsetS: 0,
  syllable: { ...notes, onset_s: 0, gain_db },
});

/** @type {(book: Songbook, rendition: Rendition) => FullCue} */
function cueOf(book, [name, onsetS, cents = 0, stretch = 1, gainDb = 0]) {
  const [own, variant] = name.split(".");
  const type = typeNamed(book, own);
  const notes = type.variants?.[Number(variant) - 1] ?? type.notes;
  const gain_db = type.muted ? MUTED_DB : (type.gain_db ?? 0) + gainDb;
  return { ...plainCue({ name: own, notes, gain_db }), onsetS, cents, stretch };
}

/** @type {(cue: FullCue) => number} */
export const lengthOf = ({ syllable, stretch = 1 }) => stretch * secondsOf(syllable);

/** @type {(book: Songbook, song?: RecordedSong) => FullSong} With a cue for each rendition. */
export function songOf(book, song) {
  const cues = song?.renditions.map((rendition) => cueOf(book, rendition)) ?? [];
  return {
    cues,
    seconds: cues.reduce((endS, cue) => Math.max(endS, cue.onsetS + lengthOf(cue)), 0),
    pauseS: 0,
  };
}

/** @type {(book: Songbook) => Map<string, number>} How often each type sounds on the timeline. */
export function countRenditions({ songs }) {
  const counts = new Map();
  for (const { renditions, again = [] } of songs) {
    for (const name of renditions.map(typeNameOf))
      counts.set(name, (counts.get(name) ?? 0) + 1 + again.length);
  }
  return counts;
}

/**
 * Gives a song other renditions, one after another. The silences stay where they were, so a new order
 * keeps the song's rhythm and length.
 * @param {Songbook} book
 * @param {RecordedSong} song
 * @param {(renditions: Rendition[], gapsS: number[]) => void} change Each gap follows the rendition at its index.
 */
function rearrange(book, song, change) {
  const { cues, seconds } = songOf(book, song);
  const gapsS = cues.slice(1).map((next, at) => next.onsetS - cues[at].onsetS - lengthOf(cues[at]));
  let timeS = cues[0].onsetS;
  change(song.renditions, gapsS);
  song.renditions.forEach((rendition, at) => {
    rendition[1] = tidyS(timeS);
    timeS += Math.max(MIN_STEP_S, lengthOf(cueOf(book, rendition)) + (gapsS[at] ?? 0));
  });
  makeRoom(book, song, seconds);
  dropEmptySongs(book);
}

/** @type {(book: Songbook, song: RecordedSong, oldS: number) => void} Moves later what the song now runs into. */
function makeRoom(book, song, oldS) {
  const newS = songOf(book, song).seconds;
  if (newS <= oldS + MIN_STEP_S) return;
  // Each is a row like those of `again`; a song's first sounding gets one for the time being.
  const firsts = book.songs.map(({ onset_s }) => [onset_s]);
  const soundings = book.songs.flatMap((own, at) =>
    [firsts[at], ...(own.again ?? [])].map((row) => ({ own, row })),
  );
  soundings.sort((a, b) => a.row[0] - b.row[0]);
  let shiftS = 0;
  soundings.forEach(({ own, row }, at) => {
    const [onsetS, , stretch = 1] = row;
    row[0] = tidyS(onsetS + shiftS);
    if (own !== song) return;
    const pauseS = (soundings[at + 1]?.row[0] ?? book.seconds) - onsetS - stretch * oldS;
    shiftS += Math.max(0, stretch * (newS - oldS) - Math.max(0, pauseS - MIN_PAUSE_S));
  });
  book.songs.forEach((own, at) => (own.onset_s = firsts[at][0]));
  book.seconds = tidyS(book.seconds + shiftS);
}

/** @param {Songbook} book */
function dropEmptySongs(book) {
  book.songs = book.songs.filter(({ renditions }) => renditions.length > 0);
}

/** @type {(book: Songbook, song: RecordedSong, from: number, to: number) => void} */
export function moveRendition(book, song, from, to) {
  rearrange(book, song, (renditions) => renditions.splice(to, 0, ...renditions.splice(from, 1)));
}

/** @type {(book: Songbook, song: RecordedSong, after: number, rendition: Rendition) => void} Puts in a copy. */
export function insertRendition(book, song, after, rendition) {
  rearrange(book, song, (renditions, gapsS) => {
    // The silence before it is that of the run which it joins, and not the pause that may follow.
    const nearS = gapsS.slice(Math.max(0, after - 1), after + 1).filter((gapS) => gapS >= 0);
    const ownS = typeNamed(book, typeNameOf(renditions[after])).gap_s ?? DEFAULT_GAP_S;
    gapsS.splice(after, 0, nearS.length > 0 ? Math.min(...nearS) : ownS);
    renditions.splice(after + 1, 0, [...rendition]);
  });
}

/** @type {(book: Songbook, song: RecordedSong, at: number) => void} The rest closes up. */
export function removeRendition(book, song, at) {
  rearrange(book, song, (renditions, gapsS) => {
    renditions.splice(at, 1);
    // Of the silences on either side, the longer stays: it may part two phrases.
    gapsS.splice(at > 0 && !(gapsS[at] < gapsS[at - 1]) ? at - 1 : at, 1);
  });
}

/** @type {(book: Songbook, name: string) => string} Adds a copy after it, and gives the copy's name. */
export function copyType(book, name) {
  const type = typeNamed(book, name);
  const stem = name.replace(/\d+$/, "").slice(0, MAX_NAME_LENGTH - 6);
  let number = 2;
  while (book.types.some((other) => other.name === `${stem}${number}`)) number++;
  // Its variants belong to renditions, of which the copy has none.
  const copy = { ...structuredClone(type), name: `${stem}${number}`, variants: undefined };
  book.types.splice(book.types.indexOf(type) + 1, 0, copy);
  return copy.name;
}

/** @type {(book: Songbook, name: string) => void} Takes it out of every song and rule. Nothing else moves. */
export function deleteType(book, name) {
  if (book.types.length === 1) throw new Error("a bird needs at least one type");
  book.types = book.types.filter((type) => type.name !== name);
  for (const song of book.songs) {
    song.renditions = song.renditions.filter((rendition) => typeNameOf(rendition) !== name);
  }
  dropEmptySongs(book);
  renameInRules(book, name, "");
}

/** @type {(book: Songbook, name: string, newName: string) => void} */
export function renameType(book, name, newName) {
  if (!/^[\p{L}\p{N}_-]+$/u.test(newName)) throw new Error("a name is made of letters, digits, _ and -");
  if (book.types.some((type) => type.name === newName)) throw new Error(`there is a type ${newName} already`);
  typeNamed(book, name).name = newName;
  for (const rendition of book.songs.flatMap(({ renditions }) => renditions)) {
    if (typeNameOf(rendition) === name) rendition[0] = newName + rendition[0].slice(name.length);
  }
  renameInRules(book, name, newName);
}

/** @type {(book: Songbook, name: string, newName: string) => void} */
function renameInRules(book, name, newName) {
  const rules = book.grammar?.map((rule) => ({
    ...rule,
    pattern: renameInPattern(rule.pattern, name, newName),
  }));
  const left = rules?.filter(({ pattern }) => pattern);
  book.grammar = left?.length ? left : undefined;
}
