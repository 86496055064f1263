// Fits recordings in the studio, and saves each preset in a folder of that step's name.
//
//     node studio_fit.js
//
// This folder holds index.html, noise.bin, silence.wav, long.wav, endless.wav and duet.wav. In that, a loud
// bird near 2 kHz and a fainter one near 6 kHz sing for 12 s, and a hum at 300 Hz lasts throughout.

import assert from "node:assert/strict";
import { tapSpeakers, withPage } from "./browser.js";
import { DESKTOP, PHONE, button, drag, drop, save, sounds, warnsOfLoss } from "./studio_tools.js";

const singer = (page, name) => page.locator("#singers").getByRole("radio", { name });
const playheadShare = (page) =>
  page.locator("#recording-playhead").evaluate((it) => parseFloat(it.style.left) / 100);

/** Runs in the page: the mean height, from 0 to 1, of the recording's pixels in which `colour` leads by far. */
function heightOfColour(colour) {
  const canvas = document.getElementById("recording-canvas");
  // Chromium warns when one canvas is read twice, so a copy is read.
  const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
  copy.drawImage(canvas, 0, 0);
  const { data, width, height } = copy.getImageData(0, 0, canvas.width, canvas.height);
  const [strong, weak] = colour === "gold" ? [0, 2] : [2, 0];
  const heights = [];
  for (let pixel = 10 * width; pixel < width * height; pixel++) {
    if (data[4 * pixel + strong] > data[4 * pixel + weak] + 60) heights.push(1 - pixel / width / height);
  }
  return heights.reduce((a, b) => a + b, 0) / heights.length;
}

await withPage("index.html", DESKTOP, async (page) => {
  await page.evaluate(tapSpeakers);
  for (const [file, message] of [
    ["noise.bin", "this is not a sound file"],
    ["endless.wav", "the studio fits up to 10 minutes"],
    ["silence.wav", "no bird stands out"],
  ]) {
    await drop(page, file);
    await page.getByText(`Cannot open ${file}:`).filter({ hasText: message }).waitFor();
  }
  await drop(page, "long.wav");
  await page.waitForFunction(() => document.getElementById("progress").ariaValueNow > 10);
  assert(await warnsOfLoss(page));
  await page.screenshot({ path: "fitting.png" });
  await button(page, "Cancel").click();
  await page.getByRole("progressbar").waitFor({ state: "hidden" });
  while (page.workers().length > 0) await page.waitForTimeout(50);
  assert(!(await warnsOfLoss(page)));

  await sounds(page, () => drop(page, "duet.wav"));
  assert.equal(await page.locator("#singers input").count(), 2);
  assert(await warnsOfLoss(page));
  // Height goes by the square root of frequency, up to 12 kHz.
  for (const [colour, hz] of [
    ["gold", 2000],
    ["blue", 6000],
  ]) {
    const height = await page.evaluate(heightOfColour, colour);
    assert(Math.abs(height - Math.sqrt(hz / 12_000)) < 0.05, `${colour} lies at ${height}`);
  }
  const typed = {
    Species: "Low <b>Whistler",
    "Scientific name": "Avis gravis",
    Recordist: "R. Ø.",
    Licence: "CC BY-NC 4.0",
  };
  for (const [name, text] of Object.entries(typed))
    await page
      .getByRole(name === "Licence" ? "combobox" : "textbox", { name, exact: true })
      .pressSequentially(text);
  await save(page, "Save preset", "first");
  assert(await page.getByText("Non-commercial").isVisible());
  assert(await warnsOfLoss(page), "the second bird's credit has changed");
  await sounds(page, () => singer(page, "Bird 2").click());
  await save(page, "Save preset", "second");
  assert(!(await warnsOfLoss(page)));

  // Only the recording has the hum, and the playhead goes on through each switch.
  await sounds(page, () => page.keyboard.press("r"));
  for (const hums of [true, false, true]) {
    await page.waitForFunction((hums) => window.heard() > 0.01 && window.heardDb(300) > -60 === hums, hums);
    const before = await playheadShare(page);
    await page.keyboard.press("r");
    assert((await playheadShare(page)) >= before && before > 0);
  }
  assert.equal(await button(page, "Replay").getAttribute("aria-pressed"), "true");
  await button(page, "Recording").click();

  const plot = page.locator("#recording-plot");
  const { width, height } = await plot.boundingBox();
  await sounds(page, () => drag(page, plot, 0.49 * width, 0.3 * height, [0.01, 0.1]));
  assert(await singer(page, "Box 1").isChecked());
  await page.screenshot({ path: "fit-wide.png" });
  await save(page, "Save preset", "box");
});

await withPage("index.html", PHONE, async (page) => {
  await page.evaluate(tapSpeakers);
  await sounds(page, () => page.locator("#file").setInputFiles("duet.wav"));
  await sounds(page, () => singer(page, "Bird 2").tap());
  await button(page, "Zoom in").tap();
  await sounds(page, () => button(page, "Replay").tap());
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), PHONE.viewport.width);
  await page.screenshot({ path: "fit-narrow.png", fullPage: true });
});
