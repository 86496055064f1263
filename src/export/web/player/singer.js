// New songs: walks along the recorded ones that cross over where two syllables sound alike.
// It is a lighter form of the grammar of `mimus sing`, so that any preset can sing in a browser.

/** @import { Noise, Preset, Syllable, Tone } from "./preset.js" */
import { bandCentre, dbToGain, endOf, notesOf, partialGain, secondsOf, startOf, valueAt } from "./preset.js";

/**
 * @typedef {{index: number, onsetS: number, cents?: number}} Cue A syllable, by its index.
 * @typedef {{cues: Cue[], seconds: number, pauseS: number}} Song
 * @typedef {{seconds: number, rms: number, slices: {share: number, octaves: number}[]}} Sketch
 */

/** A silence this long ends a song, and an unbroken one is cut into parts of this length. */
const SONG_GAP_S = 0.6;
const LONGEST_SONG_S = 10;
/** The pause of a bird that was heard only once. */
const USUAL_PAUSE_S = 2;
/** A song with less than this share of the loudest one's RMS is another bird's, further away. */
const STRAY = 0.15;
/** A syllable's repeats beyond this many are not sung. */
const MOST_REPEATS = 2000;
const SLICES = 12;

/**
 * Every sounding of a syllable on the preset's timeline, in order.
 * @type {(preset: Preset) => Cue[]}
 */
export const timelineOf = (preset) =>
  preset.syllables
    .flatMap(({ onset_s, repeat }, index) =>
      Array.from({ length: Math.min(repeat?.count ?? 1, MOST_REPEATS) }, (_, turn) => ({
        index,
        onsetS: onset_s + turn / (repeat?.rate_hz ?? 1),
      })),
    )
    .sort((a, b) => a.onsetS - b.onsetS);

/** @type {(note: Tone | Noise, timeS: number) => number[][]} Pairs of power and frequency. */
function linesOf(note, timeS) {
  const power = Math.max(0, valueAt(note.level, timeS)) ** 2;
  if ("spectrum" in note) {
    const { spectrum } = note;
    return spectrum.bands_db.map((db, band) => [power * dbToGain(2 * db), bandCentre(spectrum, band)]);
  }
  const hz = Math.max(1, valueAt(note.pitch_hz, timeS));
  return Array.from({ length: note.timbre ? 16 : 1 }, (_, index) => [
    (power * partialGain(note.timbre, index + 1, hz) ** 2) / 2,
    (index + 1) * hz,
  ]);
}

/** @type {(syllable: Syllable) => Sketch} */
function sketchOf(syllable) {
  const seconds = secondsOf(syllable);
  const slices = Array.from({ length: SLICES }, (_, slice) => {
    const timeS = (seconds * (slice + 0.5)) / SLICES;
    const notes = notesOf(syllable).filter((note) => startOf(note) <= timeS && timeS < endOf(note));
    const lines = notes.flatMap((note) => linesOf(note, timeS));
    const power = lines.reduce((sum, [power]) => sum + power, 1e-20);
    return { power, octaves: lines.reduce((sum, [own, hz]) => sum + own * Math.log2(hz), 0) / power };
  });
  const all = slices.reduce((sum, { power }) => sum + power, 0);
  return {
    seconds,
    rms: Math.sqrt(all / SLICES) * dbToGain(syllable.gain_db ?? 0),
    slices: slices.map(({ power, octaves }) => ({ share: power / all, octaves })),
  };
}

/** @type {(a: Sketch, b: Sketch) => boolean} */
function areTwins(a, b) {
  let squares = (Math.log2(a.seconds / b.seconds) / 0.7) ** 2 + Math.log2(a.rms / b.rms) ** 2;
  a.slices.forEach(({ share, octaves }, slice) => {
    const other = b.slices[slice];
    squares += Math.sqrt(share * other.share) * ((octaves - other.octaves) / 0.16) ** 2;
    squares += ((Math.sqrt(share) - Math.sqrt(other.share)) / 0.7) ** 2;
  });
  return squares < 1;
}

/** One individual. It reads the preset's timeline once, and its syllables whenever it sings them. */
export class Singer {
  /** The index of the recorded song that the last one ended as. */
  #last = -1;

  /** @param {Preset} preset */
  constructor(preset, random = Math.random) {
    this.preset = preset;
    this.random = random;
    this.sketches = preset.syllables.map(sketchOf);
    /** The recorded songs, with onsets from their starts. */
    this.songs = this.#findSongs();
    /** The RMS of its loudest syllable, by which voices can be balanced. */
    this.rms = this.sketches.reduce((most, { rms }) => Math.max(most, rms), 1e-6);
  }

  /** @returns {Song[]} */
  #findSongs() {
    /** @type {(Song & {startS: number, rms: number})[]} */
    const songs = [];
    for (const { index, onsetS } of timelineOf(this.preset)) {
      const { seconds, rms } = this.sketches[index];
      if (seconds === 0) continue;
      let song = songs.at(-1);
      const sinceS = onsetS - (song?.startS ?? 0);
      if (!song || sinceS >= Math.min(song.seconds + SONG_GAP_S, LONGEST_SONG_S)) {
        song = { cues: [], seconds: 0, pauseS: USUAL_PAUSE_S, startS: onsetS, rms: 0 };
        songs.push(song);
      }
      song.cues.push({ index, onsetS: onsetS - song.startS });
      song.seconds = Math.max(song.seconds, onsetS - song.startS + seconds);
      song.rms = Math.max(song.rms, rms);
    }
    const loudest = songs.reduce((most, { rms }) => Math.max(most, rms), 0);
    const own = songs.filter(({ rms }) => rms >= STRAY * loudest);
    own.slice(1).forEach((next, index) => {
      own[index].pauseS = Math.max(0, next.startS - own[index].startS - own[index].seconds);
    });
    return own;
  }

  /**
   * A new song, or nothing if the preset has none.
   * @param {number} variation From 0 to 1.
   * @returns {Song | undefined}
   */
  compose(variation) {
    const { songs, random } = this;
    if (songs.length === 0) return undefined;
    const inOrder = this.#last >= 0 && random() > 0.7 * variation;
    const first = inOrder ? (this.#last + 1) % songs.length : Math.floor(random() * songs.length);
    const lengthsS = songs.map(({ seconds }) => seconds);
    const [leastS, mostS] = [0.97 * Math.min(...lengthsS), 1.03 * Math.max(...lengthsS)];
    let song = this.#walk(first, variation);
    // After a dozen walks that leave the recorded range, the recorded song serves.
    for (let left = 12; song.seconds < leastS || song.seconds > mostS; left--) {
      song = this.#walk(first, left > 0 ? variation : 0);
    }
    const wobble = () => Math.max(variation, 0.05) * (random() - random());
    const cents = 24 * wobble();
    for (const cue of song.cues) cue.cents = cents + 14 * wobble();
    return { ...song, pauseS: song.pauseS * (1 + 0.3 * wobble()) };
  }

  /** @type {(first: number, variation: number) => Song} */
  #walk(first, variation) {
    const chance = variation * Math.min(0.4, 8 / this.songs[first].cues.length);
    /** @type {Cue[]} */
    const cues = [];
    let [song, at, onsetS, seconds] = [first, 0, 0, 0];
    for (;;) {
      if (this.random() < chance) [song, at] = this.#twin(song, at);
      const recorded = this.songs[song].cues;
      const { index } = recorded[at];
      cues.push({ index, onsetS });
      seconds = Math.max(seconds, onsetS + this.sketches[index].seconds);
      if (++at === recorded.length || onsetS > 2 * LONGEST_SONG_S) break;
      onsetS += recorded[at].onsetS - recorded[at - 1].onsetS;
    }
    this.#last = song;
    return { cues, seconds, pauseS: this.songs[song].pauseS };
  }

  /**
   * A place in the same recording that sounds like this one, which may be this one.
   * @type {(song: number, at: number) => number[]}
   */
  #twin(song, at) {
    const own = this.songs[song].cues[at].index;
    const sourceOf = (/** @type {number} */ index) => this.preset.syllables[index].source ?? 0;
    const places = this.songs.flatMap(({ cues }, other) =>
      cues.flatMap(({ index }, place) =>
        sourceOf(index) === sourceOf(own) && areTwins(this.sketches[own], this.sketches[index])
          ? [[other, place]]
          : [],
      ),
    );
    return places[Math.floor(this.random() * places.length)] ?? [song, at];
  }
}
