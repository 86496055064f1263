// Wires the parts of the studio together.

import { isNonCommercial } from "../player/preset.js";
import { Chorus } from "./chorus.js";
import { byId, onClicks, set } from "./dom.js";
import { SpeciesList } from "./list.js";
import { showCredits, showNames } from "./names.js";
import { Opener } from "./opening.js";
import { RecordingPanel } from "./recording-panel.js";
import { savePreset, saveSinging, saveSong } from "./saving.js";
import { Solo } from "./solo.js";
import { Species } from "./species.js";
import { Workbench } from "./workbench.js";

/** @type {(value: number) => string} */
const signed = (value) => `${value > 0 ? "+" : ""}${value}`.replace("-", "−");
/** Each slider's value in words. */
const SLIDERS = /** @type {const} */ ([
  ["pitch", (/** @type {number} */ value) => `${signed(value)} st`],
  ["tempo", (/** @type {number} */ value) => `× ${value.toFixed(2)}`],
  ["overtones", (/** @type {number} */ value) => `${signed(value)} dB/oct`],
  ["noise", (/** @type {number} */ value) => `${signed(value)} dB`],
  ["variation", (/** @type {number} */ value) => `${Math.round(100 * value)}%`],
]);

/** @type {Species[]} */
const exported = JSON.parse(byId("birds", HTMLElement).textContent ?? "[]").map(
  (/** @type {ConstructorParameters<typeof Species>[0]} */ bird) => new Species(bird),
);
exported.sort((a, b) => a.name.localeCompare(b.name));
let current = exported[0];

const chorus = new Chorus();
const speciesList = new SpeciesList(chooseAndSing);
const solo = new Solo((elapsedS) => workbench.songView.follow(elapsedS));
const workbench = new Workbench(current, {
  onplay: (song) => (panel.stop(), solo.play(current, song)),
  onaudition: (song) => (panel.stop(), solo.audition(current, song)),
  onedit: followEdit,
});
const panel = new RecordingPanel({
  onpick: chooseAndSing,
  onbox: (recording, box, ondone) => fileOpener.openBox(recording, box, ondone),
  onplay: () => (solo.stop(), chorus.play(false)),
});
const fileOpener = new Opener({
  hasStem: (stem) => speciesList.all.some((species) => species.stem === stem),
  onbirds: (birds) => (speciesList.add(birds), chooseAndSing(birds[0])),
  onrecording: (recording) => panel.show(recording),
});

function hush() {
  solo.stop();
  panel.stop();
}

function sing() {
  panel.stop();
  chorus.play(false);
  solo.sing(current, (song) => workbench.showNew(song));
}

/** Shows all of the current bird but its repertoire. */
function showBird() {
  const { preset } = current;
  const hasNotes = (/** @type {"noises" | "syrinxes"} */ kind) =>
    preset.types.some(({ notes, variants = [] }) => [notes, ...variants].some((it) => it[kind]?.length));
  byId("name", HTMLElement).textContent = current.name;
  byId("scientific-name", HTMLElement).textContent = current.scientificName;
  byId("non-commercial", HTMLElement).hidden = !isNonCommercial(preset);
  byId("syrinx", HTMLElement).hidden = !hasNotes("syrinxes");
  byId("noise", HTMLInputElement).disabled = !hasNotes("noises");
  showCredits(preset);
  showNames(current, showBird);
  showSliders();
  showSaved();
}

function showSliders() {
  for (const [key, say] of SLIDERS) {
    const value = current.controls[key];
    set(byId(key, HTMLInputElement), { "aria-valuetext": say(value) }).valueAsNumber = value;
    byId(`${key}-value`, HTMLElement).textContent = say(value);
  }
}

function showSaved() {
  byId("undo", HTMLButtonElement).disabled = !current.canUndo;
  byId("redo", HTMLButtonElement).disabled = !current.canRedo;
  byId("unsaved", HTMLElement).hidden = !current.isUnsaved;
  for (const species of speciesList.all) speciesList.update(species);
}

/** Lets all that sounds follow an edit of the current bird. */
function followEdit() {
  showBird();
  panel.refresh();
  chorus.update(current);
  if (solo.isSinging) sing();
}

/** @param {Species} species */
function choose(species) {
  solo.forget();
  current = species;
  speciesList.mark(species);
  showBird();
  panel.show(species.recording, species);
  workbench.show(species);
}

/** @param {Species} species */
function chooseAndSing(species) {
  choose(species);
  sing();
}

/** @param {() => void} change Changes the current bird behind the workbench's back. */
function revise(change) {
  change();
  workbench.refresh();
  followEdit();
}

const picker = byId("file", HTMLInputElement);
onClicks({
  sing: () => (solo.isSinging ? solo.stop() : sing()),
  undo: () => revise(() => current.undo()),
  redo: () => revise(() => current.redo()),
  reset: () => revise(() => current.resetSliders()),
  open: () => picker.click(),
  "save-preset": () => (savePreset(current), showSaved()),
  "save-singing": () => saveSinging(current),
  "save-song": () => workbench.songView.song && saveSong(current, workbench.songView.song),
  "save-scene": () => (chorus.save(), showSaved()),
  "save-chorus": () => chorus.saveSound(),
  "chorus-add": () => chorus.add(current),
  "chorus-play": () => (hush(), chorus.play(!chorus.isPlaying)),
  echo: () => {
    const wasSinging = solo.isSinging;
    solo.forget();
    panel.refresh();
    if (wasSinging) sing();
  },
});

for (const [key] of SLIDERS) {
  const slider = byId(key, HTMLInputElement);
  slider.oninput = () => {
    current.controls[key] = slider.valueAsNumber;
    showSliders();
    workbench.redraw(false);
  };
  slider.onchange = () => {
    showSaved();
    workbench.redraw(true);
    panel.refresh();
    if (panel.isPlaying) return;
    if (chorus.isPlaying) chorus.update(current);
    else if (solo.isSinging ? key === "tempo" : key === "variation") sing();
    else if (!solo.isSinging) workbench.playShown();
  };
}

byId("space", HTMLSelectElement).onchange = () => chorus.play(chorus.isPlaying);
byId("wind", HTMLInputElement).oninput = () => chorus.followWind();

picker.onchange = () => {
  for (const file of picker.files ?? []) fileOpener.open(file);
  picker.value = "";
};
document.ondragover = (event) => {
  event.preventDefault();
  document.body.classList.toggle("dropping", Boolean(event.dataTransfer?.types.includes("Files")));
};
document.ondragleave = (event) => event.relatedTarget ?? document.body.classList.remove("dropping");
document.ondrop = (event) => {
  event.preventDefault();
  document.body.classList.remove("dropping");
  for (const file of event.dataTransfer?.files ?? []) fileOpener.open(file);
};
document.onkeydown = (event) => {
  const [key, isCommand] = [event.key?.toLowerCase(), event.ctrlKey || event.metaKey];
  if (key === "escape") (hush(), chorus.play(false));
  if (event.target instanceof Element && event.target.matches("textarea, select, .field, #search")) return;
  if (key === "r" && !isCommand && !event.altKey && !event.repeat) panel.toggle();
  if (key === "z" && isCommand) {
    event.preventDefault();
    byId(event.shiftKey ? "redo" : "undo", HTMLElement).click();
  }
};
window.onbeforeunload = (event) => {
  // What is being typed counts once its field is left.
  if (document.activeElement instanceof HTMLElement) document.activeElement.blur();
  if (fileOpener.isBusy || speciesList.all.some((species) => species.isUnsaved)) event.preventDefault();
};

speciesList.add(exported);
choose(current);
for (const species of exported.slice(0, 3)) chorus.add(species);
