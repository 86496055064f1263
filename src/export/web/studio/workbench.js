// One bird's repertoire on the page: the song on show, the rows of songs, the sheet of types, the
// editor and the rules, and the buttons that change them.

/** @import { RecordedSong } from "../player/preset.js" */
/** @import { Song } from "../player/songs.js" */
/** @import { FullSong } from "./preview.js" */
/** @import { Place } from "./rows.js" */
/** @import { Songbook } from "./songbook.js" */
/** @import { Species } from "./species.js" */
import { jsonOf } from "../player/module.js";
import { clamp } from "./curves.js";
import { byId, onClicks, set, tellError } from "./dom.js";
import { Editor } from "./editor.js";
import { SongRows } from "./rows.js";
import { showRules } from "./rules.js";
import { Sheet } from "./sheet.js";
import { SongView } from "./song.js";
import {
  copyType,
  deleteType,
  insertRendition,
  lengthOf,
  moveRendition,
  removeRendition,
  renameType,
  songOf,
  typeNameOf,
  typeNamed,
} from "./songbook.js";
import { syllablesOf, transposed } from "./species.js";

/**
 * @typedef {object} WorkbenchListeners
 * @property {(song: FullSong) => void} onplay The song on show is to be played.
 * @property {(song: FullSong) => void} onaudition A type is to be played, and cut off at the song's end.
 * @property {() => void} onedit The preset has changed.
 */

export class Workbench {
  #species;
  /** The name of the chosen type. */
  #type = "";
  /** @type {Place} The chosen rendition. Its song is on show, unless a new one is. */
  #place = { song: 0, at: 0 };
  #isNewSong = false;
  songView = new SongView((at) => this.#pickCue(at));
  #sheet = new Sheet((name) => this.#pickType(name));
  #rows = new SongRows({
    onsong: (song) => this.#playSong(song),
    onpick: (place) => this.#pickRendition(place),
    onmove: (place, to) => this.#move(place, to),
  });
  #editor;

  /**
   * @param {Species} species
   * @param {WorkbenchListeners} listeners
   */
  constructor(species, listeners) {
    this.#species = species;
    this.listeners = listeners;
    // The editor keeps its handles, which the user is holding.
    this.#editor = new Editor(listeners.onaudition, () => (this.#showRest(), listeners.onedit()));
    onClicks({
      "song-back": () => this.#playSong(this.#place.song - 1),
      "song-on": () => this.#playSong(this.#place.song + 1),
      "song-play": () => this.playShown(),
      "rendition-earlier": () => this.#move(this.#place, this.#place.at - 1),
      "rendition-later": () => this.#move(this.#place, this.#place.at + 1),
      "rendition-copy": () => this.#insert(),
      "rendition-remove": () => this.#remove(),
      "type-insert": () => this.#insert(this.#type),
      "type-play": () => this.#editor.audition(),
      "type-lower": () => this.#transpose(-1),
      "type-higher": () => this.#transpose(1),
      "type-mute": () => this.#change("mute", (book) => this.#toggleMute(book)),
      "type-copy": () => this.#change("copy", (book) => (this.#type = copyType(book, this.#type))),
      "type-delete": () => this.#deleteType(),
    });
    const [name, gain] = ["type-name", "type-gain"].map((id) => byId(id, HTMLInputElement));
    name.onchange = () =>
      this.#change("rename", (book) => {
        renameType(book, this.#type, name.value.trim());
        this.#type = name.value.trim();
      });
    gain.onchange = () =>
      this.#change("change", (book) => (typeNamed(book, this.#type).gain_db = gain.valueAsNumber || 0));
    const isDelete = (/** @type {KeyboardEvent} */ { key }) => ["Delete", "Backspace"].includes(key);
    byId("songs", HTMLElement).onkeydown = (event) => void (isDelete(event) && this.#remove());
    byId("types", HTMLElement).onkeydown = (event) => void (isDelete(event) && this.#deleteType());
  }

  /** @param {Species} species Shows its longest song, and the type that takes most of that. */
  show(species) {
    this.#species = species;
    const { preset } = species;
    const lengthsS = preset.songs.map((song) => (song.stray ? 0 : (song.renditions.at(-1)?.[1] ?? 0)));
    const song = Math.max(0, lengthsS.indexOf(lengthsS.reduce((a, b) => Math.max(a, b), 0)));
    const { cues } = songOf(preset, preset.songs[song]);
    /** @type {Map<string, number>} */
    const shares = new Map();
    for (const cue of cues) shares.set(cue.type, (shares.get(cue.type) ?? 0) + lengthOf(cue));
    this.#type = [...shares].sort((a, b) => b[1] - a[1])[0]?.[0] ?? "";
    this.#place = { song, at: cues.findIndex(({ type }) => type === this.#type) };
    this.refresh();
  }

  /** Shows the preset as it is now. */
  refresh() {
    const { types, songs } = this.#species.preset;
    const song = clamp(this.#place.song, 0, Math.max(0, songs.length - 1));
    this.#place = { song, at: clamp(this.#place.at, 0, (songs[song]?.renditions.length ?? 1) - 1) };
    if (!types.some(({ name }) => name === this.#type))
      this.#type = this.#typeAtPlace ?? types[0]?.name ?? "";
    this.#showRest();
    this.#editor.show(this.#species, this.#type);
  }

  /** @param {boolean} isDone The sliders have moved, and perhaps come to rest. */
  redraw(isDone) {
    this.songView.redraw();
    this.#editor.redraw();
    if (!isDone) return;
    this.#sheet.show(this.#species);
    this.#mark();
  }

  /** @param {Song} song One that the bird has just made up. Says whether it is shown. */
  showNew(song) {
    // What the user is working on must not change under their hands.
    if (byId("syllables", HTMLElement).matches(":focus-within")) return false;
    const syllables = syllablesOf(jsonOf(this.#species.preset), song.cues);
    const cues = song.cues.map((cue, at) => ({ type: "", ...cue, syllable: syllables[at] }));
    this.#isNewSong = true;
    this.songView.show(this.#species, { ...song, cues }, "A new song");
    this.songView.mark(this.#type, 0);
    return true;
  }

  playShown() {
    if (this.songView.song) this.listeners.onplay(this.songView.song);
  }

  /** @type {RecordedSong | undefined} */
  get #song() {
    return this.#species.preset.songs[this.#place.song];
  }

  get #typeAtPlace() {
    const rendition = this.#song?.renditions[this.#place.at];
    return rendition && typeNameOf(rendition);
  }

  /** All but the editor. */
  #showRest() {
    const focused = document.activeElement?.closest("#songs, #types")?.id;
    this.#showSong();
    this.#sheet.show(this.#species);
    this.#rows.show(this.#species);
    showRules(this.#species, (change) => this.#change("change the rules of", change, false, "this bird"));
    this.#mark(focused);
  }

  #showSong() {
    const { preset } = this.#species;
    const caption = this.#song
      ? `Song ${this.#place.song + 1} of ${preset.songs.length}`
      : "No recorded song";
    this.#isNewSong = false;
    this.songView.show(this.#species, songOf(preset, this.#song), caption);
  }

  /** @param {string} [focused] The list that is to keep the focus. */
  #mark(focused) {
    const type = this.#species.preset.types.find(({ name }) => name === this.#type);
    const { at } = this.#place;
    this.songView.mark(this.#type, this.#isNewSong ? 0 : at);
    this.#sheet.mark(this.#type, focused === "types");
    this.#rows.mark(this.#type, this.#song && this.#place, focused === "songs");
    byId("type-name", HTMLInputElement).value = this.#type;
    byId("type-gain", HTMLInputElement).valueAsNumber = Number((type?.gain_db ?? 0).toFixed(1));
    set(byId("type-mute", HTMLElement), { "aria-pressed": `${Boolean(type?.muted)}` });
    byId("type-tools", HTMLFieldSetElement).disabled = !type;
    byId("rendition-tools", HTMLFieldSetElement).disabled = !this.#song;
    byId("rendition-earlier", HTMLButtonElement).disabled = at === 0;
    byId("rendition-later", HTMLButtonElement).disabled = at + 1 === this.#song?.renditions.length;
    byId("type-insert", HTMLElement).textContent = `Insert ${this.#type}`;
  }

  /** @param {string} name */
  #pickType(name) {
    this.#type = name;
    this.#mark();
    this.#editor.show(this.#species, name);
    this.#editor.audition();
  }

  /** @param {number} at */
  #pickCue(at) {
    if (!this.#isNewSong) this.#place.at = at;
    this.#pickType(this.songView.song?.cues[at].type ?? this.#type);
  }

  /** @param {Place} place */
  #pickRendition(place) {
    const isShown = !this.#isNewSong && place.song === this.#place.song;
    this.#place = { ...place };
    if (!isShown) this.#showSong();
    this.#pickType(this.#typeAtPlace ?? this.#type);
  }

  /** @param {number} index It goes round at the ends. */
  #playSong(index) {
    const count = this.#species.preset.songs.length;
    this.#place = { song: (index + count) % count || 0, at: 0 };
    this.#showSong();
    this.#mark();
    this.playShown();
  }

  /**
   * Edits the preset, or says why not. Gives whether it did.
   * @param {string} verb
   * @param {(book: Songbook) => unknown} change It may choose another type or place.
   */
  #change(verb, change, changesSongs = false, what = this.#type) {
    const chosen = /** @type {const} */ ([this.#type, this.#place]);
    try {
      this.#species.edit(change, changesSongs);
    } catch (error) {
      [this.#type, this.#place] = chosen;
      this.#mark();
      tellError(`Cannot ${verb} ${what}`, error);
      return false;
    }
    this.refresh();
    this.listeners.onedit();
    return true;
  }

  /** @type {(place: Place, change: (book: Songbook, song: RecordedSong) => void) => void} Ends with `place` chosen. */
  #changeSong(place, change) {
    const inSong = (/** @type {Songbook} */ book) => {
      change(book, book.songs[place.song]);
      this.#place = place;
    };
    if (this.#song && this.#change("change", inSong, true, `song ${place.song + 1}`)) this.playShown();
  }

  /** @type {(place: Place, to: number) => void} */
  #move({ song, at }, to) {
    if (!this.#species.preset.songs[song].renditions[to]) return;
    this.#changeSong({ song, at: to }, (book, own) => moveRendition(book, own, at, to));
  }

  /** @param {string} [type] Goes in after the chosen rendition; without it, a copy of that does. */
  #insert(type) {
    const { song, at } = this.#place;
    this.#changeSong({ song, at: at + 1 }, (book, own) =>
      insertRendition(book, own, at, type ? [type, 0] : own.renditions[at]),
    );
  }

  #remove() {
    this.#changeSong(this.#place, (book, own) => removeRendition(book, own, this.#place.at));
  }

  #deleteType() {
    const remove = (/** @type {Songbook} */ book) => {
      const at = book.types.indexOf(typeNamed(book, this.#type));
      deleteType(book, this.#type);
      this.#type = (book.types[at] ?? book.types[at - 1]).name;
    };
    this.#change("delete", remove, true);
  }

  /** @param {Songbook} book */
  #toggleMute(book) {
    const type = typeNamed(book, this.#type);
    type.muted = !type.muted;
  }

  /** @param {number} semitones */
  #transpose(semitones) {
    const move = (/** @type {Songbook} */ book) => {
      const type = typeNamed(book, this.#type);
      Object.assign(type, transposed(type, semitones));
    };
    if (this.#change("transpose", move)) this.#editor.audition();
  }
}
