// Edits a repertoire in the studio, and saves the preset after each step in a folder of that step's name.
//
//     node studio_types.js
//
// This folder holds index.html and two.json: two songs of the types a, which has a variant, and b, a steep sweep.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { tapSpeakers, withPage } from "./browser.js";
import { DESKTOP, PHONE, button, drag, drop, save, sounds, warnsOfLoss } from "./studio_tools.js";

const rows = (page) =>
  page
    .locator("#songs li")
    .evaluateAll((songs) =>
      songs.map((song) => [...song.querySelectorAll(".chip")].map((chip) => chip.textContent).join(" ")),
    );
const chip = (page, song, at) => page.getByRole("button", { name: `Song ${song}, syllable ${at}:` });
const tile = (page, name) => page.getByRole("button", { name: `Type ${name},` });

/** Runs in the page: the share of the song's plot that lies above all its sound. */
function roomAboveSong() {
  const canvas = document.getElementById("song-plot");
  const { data, width, height } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  const firstLit = data.findIndex((value, at) => at % 4 === 1 && value > 60);
  return Math.floor(firstLit / 4 / width) / height;
}

await withPage("index.html", DESKTOP, async (page) => {
  const saved = async (step) => JSON.parse(readFileSync(await save(page, "Save preset", step), "utf8"));
  const type = async (field, text) => (await field.fill(text), await field.blur());
  await page.evaluate(tapSpeakers);
  await sounds(page, () => drop(page, "two.json"));
  assert.deepEqual(await rows(page), ["a a b", "a b"]);
  assert(!(await warnsOfLoss(page)));

  // The sweep spends only a few faint milliseconds above 6 kHz.
  await sounds(page, () => button(page, "Play song 1").click());
  const room = await page.evaluate(roomAboveSong);
  assert(room > 0.05 && room < 0.4, `${room} of the plot lies above the sweep`);

  await sounds(page, () => tile(page, "a").click());
  // A quarter of the way along, the line is halfway up, and between two handles.
  await drag(page, page.getByRole("slider", { name: "Pitch of the whole type" }), 0, -100, [0.25, 0.5]);
  assert(await warnsOfLoss(page));
  await saved("line");
  assert(!(await warnsOfLoss(page)));
  await button(page, "Undo").click();
  await drag(page, page.getByRole("slider", { name: "Pitch, point 2 of" }), 0, -100);
  await saved("point");
  await page.keyboard.press("Control+z");

  await button(page, "Mute").click();
  await saved("muted");
  await button(page, "Mute").click();

  const [from, to] = [await chip(page, 1, 3).boundingBox(), await chip(page, 1, 1).boundingBox()];
  await sounds(page, () => drag(page, chip(page, 1, 3), to.x - from.x, 0));
  assert.deepEqual(await rows(page), ["b a a", "a b"]);
  assert((await saved("moved")).grammar.some(({ pattern }) => pattern.startsWith("b a")));
  await chip(page, 2, 1).click();
  await page.keyboard.press("Shift+ArrowRight");
  await button(page, "Repeat").click();
  assert.deepEqual(await rows(page), ["b a a", "b a a"]);
  await chip(page, 2, 1).click();
  await page.keyboard.press("Delete");
  await page.keyboard.press("ArrowRight");
  await button(page, "Copy").click();
  await type(page.getByLabel("Name of the type"), "b");
  await page.getByText("Cannot rename a2: there is a type b already").waitFor();
  await type(page.getByLabel("Name of the type"), "high");
  await button(page, "Raise the type by a semitone").click();
  await button(page, "Insert high").click();
  assert.deepEqual(await rows(page), ["b a a", "a a high"]);
  await page.screenshot({ path: "types-wide.png", fullPage: true });

  // Rules that are typed in outlast a change of the songs, and a wrong one changes nothing.
  await page.getByText("It sings by").click();
  await type(page.locator("#rules"), "high{2} a? b");
  await type(page.locator("#rules"), "high c");
  await page.getByText('no type is named "c"').waitFor();
  await tile(page, "a").click();
  await button(page, "Delete").click();
  assert.deepEqual(await rows(page), ["b", "high"]);
  const { types, grammar } = await saved("deleted");
  assert.deepEqual(
    [types.map(({ name }) => name), grammar.map(({ pattern }) => pattern)],
    [["high", "b"], ["high{2} b"]],
  );
  await page.keyboard.press("Control+z");
  assert.deepEqual(await rows(page), ["b a a", "a a high"]);
  await page.keyboard.press("Control+Shift+z");
  await sounds(page, () => button(page, "Sing").click());
  await page.getByRole("heading", { name: "A new song" }).waitFor();
  assert.deepEqual(await page.locator("#syllables button").allTextContents(), ["high", "high", "b"]);
  await sounds(page, () => button(page, "Play song").click());
});

await withPage("index.html", PHONE, async (page) => {
  await page.locator("#file").setInputFiles("two.json");
  await page.getByText("Opened two.json").waitFor();
  await chip(page, 1, 3).tap();
  await button(page, "Move the syllable earlier").tap();
  assert.deepEqual(await rows(page), ["a b a", "a b"]);
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), PHONE.viewport.width);
  await page.screenshot({ path: "types-narrow.png", fullPage: true });
});
