// Wires the parts of the studio together.

/** @import { Bird } from "../player/bird.js" */
/** @import { Song } from "../player/songs.js" */
import { credits, isNonCommercial } from "../player/preset.js";
import { Chorus } from "./chorus.js";
import { secondsOf } from "./curves.js";
import { byId, download, html, set, tell } from "./dom.js";
import { Editor } from "./editor.js";
import { SongView } from "./song.js";
import { birdOf, speakers } from "./speakers.js";
import { Species, readPreset } from "./species.js";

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
const allSpecies = JSON.parse(byId("birds", HTMLElement).textContent ?? "[]").map(
  (/** @type {ConstructorParameters<typeof Species>[0]} */ bird) => new Species(bird),
);
allSpecies.sort((a, b) => a.name.localeCompare(b.name));
let current = allSpecies[0];
/** Which recorded song the arrows last showed. */
let recorded = 0;
/** @type {Bird | undefined} The current species' voice, once it has been needed. */
let solo;
let isSinging = false;
let silencer = 0;

const chorus = new Chorus();
const editor = new Editor(audition, () => {
  songView.redraw();
  showEdits();
  chorus.update(current);
});
const songView = new SongView((index) => {
  edit(index);
  editor.audition();
});

/** Silences the current species. */
function hush() {
  clearTimeout(silencer);
  isSinging = false;
  set(byId("sing", HTMLElement), { "aria-pressed": "false" });
  songView.follow();
  solo?.stop();
}

/** @param {Bird["onsong"]} onsong */
function voice(onsong) {
  hush();
  const { master } = speakers();
  solo ??= birdOf(current, master);
  solo.onsong = onsong;
  return solo;
}

/** @param {number} startS */
function followFrom(startS) {
  songView.follow(() => speakers().context.currentTime - startS);
}

function sing() {
  chorus.play(false);
  voice((song, startS) => {
    // What the user is working on must not change under their hands.
    if (byId("syllables", HTMLElement).matches(":focus-within")) return;
    if (byId("bench", HTMLElement).matches(":hover, :focus-within"))
      songView.show(current, song, "A new song");
    else showSong(song, "A new song");
    followFrom(startS);
  }).sing();
  isSinging = true;
  set(byId("sing", HTMLElement), { "aria-pressed": "true" });
}

/** @param {Song} song Part of a syllable, perhaps, so it is cut off at its end. */
function audition(song) {
  voice(undefined).play(song);
  silencer = setTimeout(hush, (1000 * song.seconds) / current.controls.tempo + 100);
}

/** @param {number} index */
function edit(index) {
  editor.show(current, index);
  songView.mark(index);
}

/** @type {(song: Song, caption: string) => void} Shows it, with its most prominent syllable in the editor. */
function showSong(song, caption) {
  songView.show(current, song, caption);
  const weights = song.cues.map(
    ({ index }) =>
      current.repertoire.levelsDb[index] + 5 * Math.log10(secondsOf(current.preset.syllables[index])),
  );
  edit(song.cues[weights.indexOf(Math.max(...weights))]?.index ?? -1);
}

/** @param {number} index */
function showRecorded(index) {
  const count = current.repertoire.songs.length;
  recorded = (index + count) % count || 0;
  const caption = count > 0 ? `Recorded song ${recorded + 1} of ${count}` : "Nothing to play";
  showSong(current.repertoire.songs[recorded] ?? { cues: [], seconds: 0, pauseS: 0 }, caption);
}

function playShown() {
  if (songView.song) voice((_, startS) => followFrom(startS)).play(songView.song);
}

function showEdits() {
  byId("undo", HTMLButtonElement).disabled = !current.canUndo;
  byId("edited", HTMLElement).hidden = !current.isEdited;
  for (const [key, say] of SLIDERS) {
    const value = current.controls[key];
    set(byId(key, HTMLInputElement), { "aria-valuetext": say(value) }).valueAsNumber = value;
    byId(`${key}-value`, HTMLElement).textContent = say(value);
  }
}

/** @param {Species} species */
function choose(species) {
  hush();
  [current, solo] = [species, undefined];
  const { preset } = species;
  byId("name", HTMLElement).textContent = species.name;
  byId("scientific-name", HTMLElement).textContent = species.scientificName;
  byId("non-commercial", HTMLElement).hidden = !isNonCommercial(preset);
  byId("syrinx", HTMLElement).hidden = !preset.syllables.some((it) => it.syrinxes?.length);
  byId("noise", HTMLInputElement).disabled = !preset.syllables.some((it) => it.noises?.length);
  const lines = credits(preset).map((credit) => html("li", {}, `Measured from ${credit}`));
  byId("credits", HTMLElement).replaceChildren(...lines);
  showEdits();
  const lengthsS = current.repertoire.songs.map(({ seconds }) => seconds);
  showRecorded(Math.max(0, lengthsS.indexOf(Math.max(...lengthsS))));
}

/** @param {Species} species */
function listItem(species) {
  const radio = html("input", {
    type: "radio",
    name: "species",
    ...(species === current && { checked: "" }),
  });
  // A click, unlike a change, also comes from the species that is already chosen.
  radio.onclick = () => {
    choose(species);
    sing();
  };
  return html("label", {}, radio, html("span", {}, species.name), html("i", {}, species.scientificName));
}

/** @param {File} file */
async function openFile(file) {
  try {
    const preset = await readPreset(file);
    const plain = file.name.replace(/\.json$/i, "").replace(/[^\p{L}\p{N}_]+/gu, "-");
    let stem = plain;
    for (let n = 2; allSpecies.some((other) => other.stem === stem); n++) stem = `${plain}-${n}`;
    const species = new Species({ stem, preset });
    choose(species);
    allSpecies.push(species);
    byId("species", HTMLElement).prepend(listItem(species));
    sing();
    tell(`Opened ${file.name}.`);
  } catch (error) {
    tell(`Cannot open ${file.name}: ${error instanceof Error ? error.message : error}.`, true);
  }
}

function undo() {
  const index = current.undo();
  if (index === undefined) return;
  edit(index);
  songView.redraw();
  showEdits();
  chorus.update(current);
}

const picker = byId("file", HTMLInputElement);
const actions = {
  sing: () => (isSinging ? hush() : sing()),
  "song-play": playShown,
  "song-back": () => (showRecorded(recorded - 1), playShown()),
  "song-on": () => (showRecorded(recorded + 1), playShown()),
  "syllable-play": () => editor.audition(),
  undo,
  reset: () => (current.reset(), choose(current), chorus.update(current)),
  open: () => picker.click(),
  "save-preset": () => {
    download(current.fileName, current.toJson());
    tell(`Saved ${current.fileName}. Next: mimus sing ${current.fileName} --out songs`);
  },
  "save-scene": () => chorus.save(),
  "chorus-add": () => chorus.add(current),
  "chorus-play": () => (hush(), chorus.play(!chorus.isPlaying)),
  echo: () => {
    const wasSinging = isSinging;
    hush();
    solo = undefined;
    if (wasSinging) sing();
    else chorus.play(chorus.isPlaying);
  },
};
for (const [id, action] of Object.entries(actions)) byId(id, HTMLElement).addEventListener("click", action);

for (const [key] of SLIDERS) {
  const slider = byId(key, HTMLInputElement);
  slider.oninput = () => {
    current.controls[key] = slider.valueAsNumber;
    showEdits();
    songView.redraw();
    editor.redraw();
  };
  slider.onchange = () => {
    if (chorus.isPlaying) chorus.update(current);
    else if (isSinging ? key === "tempo" : key === "variation") sing();
    else if (!isSinging) playShown();
  };
}

picker.onchange = async () => {
  for (const file of picker.files ?? []) await openFile(file);
  picker.value = "";
};
document.ondragover = (event) => event.preventDefault();
document.ondrop = (event) => {
  event.preventDefault();
  for (const file of event.dataTransfer?.files ?? []) void openFile(file);
};
document.onkeydown = (event) => {
  const isTyping = event.target === byId("search", HTMLInputElement);
  if (event.key === "z" && (event.ctrlKey || event.metaKey) && !isTyping) undo();
  if (event.key === "Escape") {
    hush();
    chorus.play(false);
  }
};
byId("search", HTMLInputElement).oninput = () => {
  const text = byId("search", HTMLInputElement).value.trim().toLowerCase();
  for (const item of byId("species", HTMLElement).querySelectorAll("label")) {
    item.hidden = !item.textContent?.toLowerCase().includes(text);
  }
};

byId("species", HTMLElement).append(...allSpecies.map(listItem));
choose(current);
for (const species of allSpecies.slice(0, 3)) chorus.add(species);
