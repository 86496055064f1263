// The recording on show: its plot, its birds, the box that picks one, and the switch to the replay.

/** @import { Recording, Singer } from "./recording.js" */
/** @import { Species } from "./species.js" */
/** @import { View } from "./spectrogram.js" */
import { Comparison } from "./comparison.js";
import { clamp } from "./curves.js";
import { byId, counted, html, onClicks, onDrag, oncePerFrame, set } from "./dom.js";
import { RECORDING_RATE } from "./recording.js";
import {
  TOP_HZ,
  drawRecording,
  heightOf,
  hzAt,
  labelRecording,
  rangeOf,
  recordingPicture,
} from "./recording-plot.js";

/** A drag that is smaller than this in both directions is a click, which reaches a note this far away. */
const CLICK_PIXELS = 6;
const MIN_SHOWN_S = 0.5;

/**
 * @typedef {object} PanelListeners
 * @property {(species: Species) => void} onpick A bird was chosen.
 * @property {(recording: Recording, box: View, ondone: () => void) => void} onbox A box is to be fitted.
 * @property {() => void} onplay It is about to play, so all else should be silent.
 */

export class RecordingPanel {
  #plot = byId("recording-plot", HTMLElement);
  #canvas = byId("recording-canvas", HTMLCanvasElement);
  #scroll = byId("recording-scroll", HTMLInputElement);
  #comparison = new Comparison(() => this.#rest(0));
  #view = { fromS: 0, toS: 1, low: 0, high: TOP_HZ };
  /** @type {number[] | undefined} The powers that are drawn: the same at any zoom, and for the replay. */
  #range;
  /** @type {Recording | undefined} */
  #recording;
  /** @type {Singer | undefined} */
  #singer;
  /** @type {Promise<Float32Array<ArrayBuffer>> | undefined} The chosen bird's, once it has been needed. */
  #replay;
  /** Where playing starts. */
  #cursorS = 0;
  /** Counts the starts and the stops, so that a start that had to wait can tell that it is not wanted. */
  #turn = 0;
  #frame = 0;
  #redraw = oncePerFrame(() => this.#draw());

  /** @param {PanelListeners} listeners */
  constructor(listeners) {
    this.listeners = listeners;
    onClicks({
      "recording-play": () => (this.#comparison.isPlaying ? this.stop() : this.#play(this.#cursorS)),
      "hear-recording": () => this.#hear(false),
      "hear-replay": () => this.#hear(true),
      "zoom-in": () => this.#zoom(0.5),
      "zoom-out": () => this.#zoom(2),
    });
    this.#scroll.oninput = () => this.#look(this.#scroll.valueAsNumber, this.#shownS);
    this.#listenToDrags();
    new ResizeObserver(this.#redraw).observe(this.#plot);
  }

  /** @type {(recording?: Recording, species?: Species) => void} Without a recording, the panel is hidden. */
  show(recording, species) {
    this.stop();
    const isNew = recording !== this.#recording;
    [this.#recording, this.#replay] = [recording, undefined];
    this.#singer = species && recording?.singerOf(species);
    byId("recording", HTMLElement).hidden = !recording;
    if (!recording) return;
    if (isNew) {
      [this.#range, this.#cursorS] = [undefined, 0];
      this.#look(0, recording.seconds);
    }
    byId("recording-name", HTMLElement).textContent = recording.file.name;
    byId("hear-replay", HTMLButtonElement).disabled = !this.#singer;
    const list = byId("singers", HTMLElement);
    const hadFocus = list.matches(":focus-within");
    list.replaceChildren(...recording.singers.map((it) => this.#chip(it)));
    if (hadFocus) [...list.querySelectorAll("input")].find((it) => it.checked)?.focus();
    byId("recording-warnings", HTMLElement).replaceChildren(
      ...recording.warnings.map((it) => html("li", {}, it)),
    );
    this.#setSide(this.#comparison.isReplay && !isNew);
  }

  get isPlaying() {
    return this.#comparison.isPlaying;
  }

  /** Switches between the recording and the replay; or starts to play, if it is silent. */
  toggle() {
    if (this.#recording) this.#hear(this.#comparison.isReplay !== this.#comparison.isPlaying);
  }

  /** The chosen bird sounds different now. */
  refresh() {
    this.#replay = undefined;
    if (this.#comparison.isReplay) this.#redraw();
    if (this.#comparison.isPlaying) void this.#play(this.#comparison.timeS);
  }

  stop() {
    this.#turn++;
    if (this.#comparison.isPlaying) this.#rest(this.#comparison.timeS);
  }

  get #shownS() {
    return this.#view.toS - this.#view.fromS;
  }

  /** @param {number} timeS */
  #share(timeS) {
    return (timeS - this.#view.fromS) / this.#shownS;
  }

  #replaySamples() {
    return (this.#replay ??= this.#singer?.species.replay(RECORDING_RATE));
  }

  /** @param {number} fromS */
  async #play(fromS) {
    this.listeners.onplay();
    const turn = ++this.#turn;
    const [species, samples] = [this.#singer?.species, await this.#replaySamples()];
    if (turn !== this.#turn || !this.#recording) return;
    this.#comparison.play(this.#recording, species && samples && { species, samples }, fromS);
    this.#follow();
  }

  /** @param {number} cursorS */
  #rest(cursorS) {
    this.#comparison.stop();
    this.#cursorS = cursorS < (this.#recording?.seconds ?? 0) ? cursorS : 0;
    this.#follow();
  }

  /** Moves the playhead, and turns the page when it reaches the edge. */
  #follow() {
    cancelAnimationFrame(this.#frame);
    const { isPlaying, timeS } = this.#comparison;
    const share = this.#share(isPlaying ? timeS : this.#cursorS);
    set(byId("recording-play", HTMLElement), { "aria-pressed": `${isPlaying}` });
    const playhead = byId("recording-playhead", HTMLElement);
    [playhead.hidden, playhead.style.left] = [share <= 0 || share > 1, `${100 * share}%`];
    if (!isPlaying) return;
    if (share > 1 && share < 1.1) this.#look(timeS, this.#shownS);
    this.#frame = requestAnimationFrame(() => this.#follow());
  }

  /** @param {boolean} isReplay */
  #hear(isReplay) {
    this.#setSide(isReplay);
    if (!this.#comparison.isPlaying) void this.#play(this.#cursorS);
  }

  /** @param {boolean} isWanted Whether the replay is. */
  #setSide(isWanted) {
    const isReplay = (this.#comparison.isReplay = isWanted && Boolean(this.#singer));
    set(byId("hear-recording", HTMLElement), { "aria-pressed": `${!isReplay}` });
    set(byId("hear-replay", HTMLElement), { "aria-pressed": `${isReplay}` });
    this.#redraw();
  }

  /** @param {number} factor On the time that is shown. The playhead stays in view, if it is. */
  #zoom(factor) {
    const timeS = this.#comparison.isPlaying ? this.#comparison.timeS : this.#cursorS;
    const share = this.#share(timeS) > 0 && this.#share(timeS) < 1 ? this.#share(timeS) : 0.5;
    const shownS = Math.max(MIN_SHOWN_S, factor * this.#shownS);
    this.#look(this.#view.fromS + share * (this.#shownS - shownS), shownS);
  }

  /** @type {(fromS: number, wantedS: number) => void} */
  #look(fromS, wantedS) {
    const seconds = this.#recording?.seconds ?? 0;
    const shownS = Math.min(wantedS, seconds);
    const max = seconds - shownS;
    Object.assign(this.#view, { fromS: clamp(fromS, 0, max), toS: clamp(fromS, 0, max) + shownS });
    set(this.#scroll, { max, step: shownS / 50 }).valueAsNumber = this.#view.fromS;
    this.#scroll.hidden = byId("zoom-out", HTMLButtonElement).disabled = max < 1e-6;
    byId("zoom-in", HTMLButtonElement).disabled = shownS < MIN_SHOWN_S + 1e-6;
    this.#redraw();
  }

  /** @param {Singer} singer */
  #chip(singer) {
    const radio = html("input", {
      type: "radio",
      name: "singer",
      ...(singer === this.#singer && { checked: "" }),
    });
    radio.onclick = () => this.listeners.onpick(singer.species);
    const count = html("i", {}, counted(singer.notes.length, "note"));
    return html("label", { style: `--ink:rgb(${singer.colour})` }, radio, singer.label, count);
  }

  #listenToDrags() {
    /** @type {View} */
    let box;
    let isClick = true;
    const begin = (/** @type {PointerEvent} */ down) => {
      const { left, bottom, width, height } = this.#plot.getBoundingClientRect();
      /** @type {(xs: number[], ys: number[]) => View} The box between two offsets from where the drag began. */
      const boxOf = (xs, ys) => {
        const times = xs.map(
          (x) => this.#view.fromS + clamp((down.clientX + x - left) / width, 0, 1) * this.#shownS,
        );
        const band = ys.map((y) => hzAt((bottom - down.clientY - y) / height));
        const [fromS, toS] = [Math.min(...times), Math.max(...times)].map((it) => Number(it.toFixed(3)));
        return { fromS, toS, low: Math.round(Math.min(...band)), high: Math.round(Math.max(...band)) };
      };
      [isClick, box] = [true, boxOf([-CLICK_PIXELS, CLICK_PIXELS], [-CLICK_PIXELS, CLICK_PIXELS])];
      return (/** @type {number} */ dx, /** @type {number} */ dy) => {
        isClick &&= Math.max(Math.abs(dx), Math.abs(dy)) < CLICK_PIXELS;
        if (isClick) return;
        // A stroke along the time axis stands for all frequencies.
        box = { ...boxOf([0, dx], [0, dy]), ...(Math.abs(dy) < CLICK_PIXELS && { low: 0, high: TOP_HZ }) };
        this.#outline(box);
      };
    };
    onDrag(this.#plot, begin, (isCancelled) => {
      if (isCancelled || box.fromS === box.toS) this.#outline(this.#singer?.box);
      else if (isClick) this.#click(box);
      else if (this.#recording) this.listeners.onbox(this.#recording, box, this.#redraw);
    });
  }

  /** @param {View} spot It chooses the bird that sings there; or else plays from there. */
  #click({ fromS, toS, low, high }) {
    const isThere = (/** @type {View} */ it) =>
      it.fromS < toS && it.toS > fromS && it.low < high && it.high > low;
    const singer = this.#layers().findLast(({ notes }) => notes.some(isThere));
    if (singer && !this.#comparison.isPlaying) this.listeners.onpick(singer.species);
    else void this.#play(fromS);
  }

  /** The birds from the bottom up: the chosen one lies on top. */
  #layers() {
    const others = this.#recording?.singers.filter((it) => it !== this.#singer).reverse() ?? [];
    return this.#singer ? [...others, this.#singer] : others;
  }

  /** @param {View} [box] */
  #outline(box) {
    const outline = byId("recording-box", HTMLElement);
    outline.hidden = !box;
    if (!box) return;
    const edges = [
      1 - heightOf(box.high),
      1 - this.#share(box.toS),
      heightOf(box.low),
      this.#share(box.fromS),
    ];
    outline.style.inset = edges.map((share) => `${100 * share}%`).join(" ");
  }

  async #draw() {
    const [recording, { isReplay }] = [this.#recording, this.#comparison];
    const awaited = isReplay ? this.#replaySamples() : undefined;
    const replay = await awaited;
    // Whatever changed in the meantime has asked for a picture of its own.
    const isStale = isReplay !== this.#comparison.isReplay || (awaited && awaited !== this.#replay);
    if (!recording || recording !== this.#recording || isStale) return;
    const picture = recordingPicture(this.#canvas, replay ?? recording.samples, this.#view);
    const range = (this.#range ??= rangeOf(picture));
    const owner = replay && this.#singer;
    drawRecording(this.#canvas, picture, { view: this.#view, range, singers: this.#layers(), owner });
    labelRecording(byId("recording-axes", HTMLElement), this.#view);
    this.#outline(this.#singer?.box);
    this.#follow();
  }
}
