// Birds placed around the listener, as a scene that plays here and is saved for `mimus render`.

/** @import { Species } from "./species.js" */
/** @import { SceneOptions } from "../player/scene.js" */
import { Scene, sceneRecipe } from "../player/scene.js";
import { WAV_RATE, bounce } from "./bounce.js";
import { clamp } from "./curves.js";
import { ARROWS, byId, download, onDrag, set, svg, tell } from "./dom.js";
import { saveWav } from "./saving.js";
import { speakers } from "./speakers.js";

/**
 * @typedef {object} Member
 * @property {Species} species
 * @property {number} ahead In metres, as a scene's x.
 * @property {number} left In metres, as a scene's y.
 * @property {SVGElement} element
 */

/** The stage's radius, and how many of its drawing's units make a metre. */
const RADIUS_M = 20;
const UNITS_PER_M = 7;
const PERCH_M = 2;
/** More would hide one another on the stage. */
const MAX_BIRDS = 50;
/** A scene is not normalised as it plays. This makes a bird at 5 m about as loud as one that sings alone. */
const GAIN = 2.5;
/** Each new bird stands this far round from the last (the golden angle), so none hides another. */
const TURN = 2.39996;

/** The length of a saved chorus. */
const SAVED_S = 60;

const wind = () => byId("wind", HTMLInputElement).valueAsNumber;

export class Chorus {
  /** @type {Member[]} */
  #members = [];
  #stage = byId("stage", SVGSVGElement);
  #added = 0;
  /** @type {Scene | undefined} */
  #scene;
  isPlaying = false;

  /** @param {Species} species */
  add(species) {
    if (this.#members.length === MAX_BIRDS) {
      return tell(
        `The studio holds ${MAX_BIRDS} birds. Save the scene, and \`mimus render\` takes hundreds.`,
      );
    }
    const [angle, metres] = [0.7 + TURN * this.#added, 9 + 3 * (this.#added % 3)];
    const words = species.name.split(/\s+/);
    const element = svg(
      "g",
      { class: "member", tabindex: 0, role: "button", style: `--hue:${(40 + 83 * this.#added++) % 360}` },
      svg("circle", { class: "ring", r: 11 }),
      svg("circle", { class: "body", r: 11 }),
      svg("use", { href: "#bird", x: -8, y: -8, width: 16, height: 16 }),
      svg(
        "text",
        { y: 24 },
        words
          .slice(words.length > 2 ? -2 : 0)
          .join(" ")
          .slice(0, 22),
      ),
    );
    /** @type {Member} */
    const member = { species, element, ahead: 0, left: 0 };
    this.#members.push(member);
    this.#stage.append(element);
    this.#place(member, metres * Math.cos(angle), metres * Math.sin(angle));
    this.#listen(member);
    this.play(this.isPlaying);
  }

  /** @param {boolean} isPlaying */
  play(isPlaying) {
    this.isPlaying = isPlaying;
    set(byId("chorus-play", HTMLElement), { "aria-pressed": `${isPlaying}` });
    this.#scene?.stop();
    this.#scene = undefined;
    if (!isPlaying || this.#members.length === 0) return;
    const { context, master } = speakers();
    this.#scene = new Scene(context, this.#options());
    this.#scene.output.gain.value = GAIN;
    this.#scene.output.connect(master);
    this.#scene.onsong = (bird, startS, seconds) =>
      pulse(this.#members[bird], startS - context.currentTime, seconds);
    this.#scene.play();
  }

  /** @returns {SceneOptions} */
  #options() {
    const birds = this.#members.map(({ species: { preset, controls }, ahead, left }) => ({
      preset,
      controls,
      position: [ahead, left, PERCH_M],
    }));
    return { birds, layout: "binaural", space: byId("space", HTMLSelectElement).value, wind: wind() };
  }

  /** Follows the slider of the wind. */
  followWind() {
    this.#scene?.setWind(wind());
  }

  /** Downloads a minute of it, as the headphones play it. */
  saveSound() {
    if (this.#members.length === 0) return tell("Add a bird to the chorus first.", true);
    const recipe = sceneRecipe(WAV_RATE, this.#options());
    return saveWav("chorus.wav", this.#species, bounce(recipe, [], SAVED_S * WAV_RATE));
  }

  /** @param {Species} species It has been edited, so a chorus in which it sings starts afresh. */
  update(species) {
    if (this.isPlaying && this.#species.includes(species)) this.play(true);
  }

  get #species() {
    return [...new Set(this.#members.map(({ species }) => species))];
  }

  /** Downloads the scene, and each preset that the command line does not already have. */
  save() {
    if (this.#members.length === 0) return tell("Add a bird to the chorus first.", true);
    const files = this.#species.filter((species) => species.isEdited || !species.builtIn);
    const tables = this.#members.map(({ species, ahead, left }) =>
      [
        "[[birds]]",
        `preset = ${JSON.stringify(files.includes(species) ? species.fileName : species.stem)}`,
        `position = [${[ahead, left, PERCH_M].map((metres) => metres.toFixed(1)).join(", ")}]`,
        'motion = "still"',
        `variation = ${species.controls.variation.toFixed(2)}`,
      ].join("\n"),
    );
    const head = `seconds = ${SAVED_S}\nseed = 1\nlayout = "stereo"\nspace = "${this.#options().space}"`;
    if (wind() > 0) tables.push(`[[wind]]\nintensity = ${wind()}`);
    download("chorus.toml", `${[head, ...tables].join("\n\n")}\n`);
    for (const species of files) download(species.fileName, species.save());
    const beside = files.length > 0 ? ", with its presets beside it" : "";
    tell(`Saved chorus.toml${beside}. Next: mimus render chorus.toml --out chorus.wav`);
  }

  /** @param {Member} member */
  #listen(member) {
    const { element } = member;
    const remove = () => {
      this.#members = this.#members.filter((other) => other !== member);
      element.remove();
      this.play(this.isPlaying);
    };
    let isOutside = false;
    const begin = () => {
      const { ahead, left } = member;
      const metres = 1 / (UNITS_PER_M * (this.#stage.getScreenCTM()?.a ?? 1));
      return (/** @type {number} */ dx, /** @type {number} */ dy) => {
        isOutside = Math.hypot(ahead - dy * metres, left - dx * metres) > 1.25 * RADIUS_M;
        element.classList.toggle("leaving", isOutside);
        this.#place(member, ahead - dy * metres, left - dx * metres);
      };
    };
    onDrag(element, begin, () => isOutside && remove());
    element.addEventListener("keydown", (event) => {
      const [dx, dy] = ARROWS[event.key] ?? [];
      if (dx !== undefined) this.#place(member, member.ahead - dy, member.left - dx);
      else if (["Delete", "Backspace"].includes(event.key)) remove();
      else return;
      event.preventDefault();
      if (!element.isConnected) byId("chorus-add", HTMLElement).focus();
    });
  }

  /** @type {(member: Member, ahead: number, left: number) => void} */
  #place(member, ahead, left) {
    const inside = clamp(RADIUS_M / Math.hypot(ahead, left), 0, 1);
    Object.assign(member, { ahead: ahead * inside, left: left * inside });
    const along = `${Math.abs(member.ahead).toFixed(0)} m ${ahead < 0 ? "behind" : "ahead"}`;
    const across = `${Math.abs(member.left).toFixed(0)} m ${left < 0 ? "right" : "left"}`;
    set(member.element, {
      transform: `translate(${-UNITS_PER_M * member.left} ${-UNITS_PER_M * member.ahead})`,
      "aria-label": `${member.species.name}, ${along}, ${across}`,
    });
    this.#scene?.setBirdPosition(this.#members.indexOf(member), [member.ahead, member.left, PERCH_M]);
  }
}

/** @type {(member: Member, delayS: number, seconds: number) => void} Shows that it sings. */
function pulse({ element }, delayS, seconds) {
  const PULSE_S = 0.7;
  const timing = { delay: 1000 * delayS, duration: 1000 * PULSE_S, iterations: Math.ceil(seconds / PULSE_S) };
  const isCalm = matchMedia("(prefers-reduced-motion)").matches;
  element.firstElementChild?.animate(
    { scale: [isCalm ? 1.5 : 1, isCalm ? 1.5 : 2.4], opacity: [0.7, 0] },
    timing,
  );
}
