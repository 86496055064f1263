// The chosen bird's voice: singing, or playing one song or one type.

/** @import { Bird } from "../player/bird.js" */
/** @import { Song } from "../player/songs.js" */
/** @import { Species } from "./species.js" */
import { byId, set } from "./dom.js";
import { birdOf, speakers } from "./speakers.js";

export class Solo {
  /** @type {Bird | undefined} */
  #bird;
  #silencer = 0;
  isSinging = false;

  /** @param {(elapsedS?: () => number) => void} follow Told how to find the time in the song, or that none plays. */
  constructor(follow) {
    this.follow = follow;
  }

  stop() {
    clearTimeout(this.#silencer);
    this.#setSinging(false);
    this.follow();
    this.#bird?.stop();
  }

  /** Stops, and drops the voice, whose species or echo is no longer the right one. */
  forget() {
    this.stop();
    this.#bird = undefined;
  }

  /** @type {(species: Species, show: (song: Song) => boolean) => void} `show` says whether it shows the song. */
  sing(species, show) {
    this.#voice(species, (song, startS) => show(song) && this.#followFrom(startS)).sing();
    this.#setSinging(true);
  }

  /** @type {(species: Species, song: Song) => void} */
  play(species, song) {
    this.#voice(species, (_, startS) => this.#followFrom(startS)).play(song);
  }

  /** @type {(species: Species, song: Song) => void} Part of a type, perhaps, so it is cut off at its end. */
  audition(species, song) {
    this.#voice(species, undefined).play(song);
    this.#silencer = setTimeout(() => this.stop(), (1000 * song.seconds) / species.controls.tempo + 100);
  }

  /** @type {(species: Species, onsong: Bird["onsong"]) => Bird} */
  #voice(species, onsong) {
    this.stop();
    const { master } = speakers();
    this.#bird ??= birdOf(species, master);
    this.#bird.onsong = onsong;
    return this.#bird;
  }

  /** @param {number} startS */
  #followFrom(startS) {
    this.follow(() => speakers().context.currentTime - startS);
  }

  /** @param {boolean} isSinging */
  #setSinging(isSinging) {
    this.isSinging = isSinging;
    set(byId("sing", HTMLElement), { "aria-pressed": `${isSinging}` });
  }
}
