// Uses the studio as a person would, and leaves what it saves, and screenshots, in OUT.
//
//     node studio.js PAGE PRESET OUT
//
// PRESET holds one steady tone. The pitch to which its first point was dragged goes to dragged_hz.txt.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { tapSpeakers, withPage } from "./browser.js";

const [file, preset, out] = process.argv.slice(2);

async function sounds(page, action) {
  await page.keyboard.press("Escape");
  await page.waitForFunction(() => window.heard() < 1e-4);
  await action();
  await page.waitForFunction(() => window.heard() > 1e-3);
}

async function drag(page, target, dx, dy) {
  await target.scrollIntoViewIfNeeded();
  const { x, y, width, height } = await target.boundingBox();
  await page.mouse.move(x + width / 2, y + height / 2);
  await page.mouse.down();
  await page.mouse.move(x + width / 2 + dx, y + height / 2 + dy, { steps: 4 });
  await page.mouse.up();
}

async function save(page, button, count, folder) {
  const downloads = [];
  const all = page.waitForEvent("download", (download) => downloads.push(download) === count);
  await page.getByRole("button", { name: button }).click();
  await all;
  for (const download of downloads) await download.saveAs(join(out, folder, download.suggestedFilename()));
}

await withPage(file, { viewport: { width: 1440, height: 900 } }, async (page) => {
  await page.evaluate(tapSpeakers);
  await sounds(page, () => page.getByRole("radio").last().click());
  await sounds(page, () => page.keyboard.press("ArrowUp"));
  await page.screenshot({ path: join(out, "wide.png") });

  await page.locator("#file").setInputFiles({ name: "notes.json", mimeType: "", buffer: Buffer.from("[1]") });
  await page.getByText("Cannot open notes.json: it is not a Mimus preset").waitFor();
  await sounds(page, () => page.locator("#file").setInputFiles(preset));
  await page.keyboard.press("Escape");
  const { species } = JSON.parse(readFileSync(preset, "utf8"));
  assert.equal(await page.locator("h2").textContent(), species.common_name);
  assert(await page.getByText("Non-commercial").isVisible());

  const point = page.getByRole("slider", { name: "Pitch, point 1 of" });
  const hz = async () => Number(await point.getAttribute("aria-valuenow"));
  const before = await hz();
  await sounds(page, () => drag(page, point, 0, -70));
  const dragged = await hz();
  assert(dragged > before);
  await page.keyboard.press("ArrowUp");
  assert((await hz()) > dragged);
  await page.keyboard.press("Control+z");
  assert.equal(await hz(), dragged);
  writeFileSync(join(out, "dragged_hz.txt"), `${dragged}`);
  await save(page, "Save preset", 1, "dragged");

  await page.locator("#pitch").fill("-12");
  await page.locator("#tempo").fill("2");
  await page.locator("#overtones").fill("20");
  await save(page, "Save preset", 1, "slid");

  const members = page.locator(".member");
  while ((await members.count()) > 1) await members.first().press("Delete");
  await drag(page, members.first().locator(".body"), -400, 0);
  await page.getByRole("button", { name: "Add this bird" }).click();
  assert.equal(await members.count(), 1);
  await sounds(page, () => page.getByRole("button", { name: "Play the chorus" }).click());
  const [head, body] = await Promise.all([".head", ".body"].map((it) => page.locator(it).boundingBox()));
  await drag(page, page.locator(".body"), head.x - body.x - 60, head.y - body.y);
  await save(page, "Save scene", 2, "scene");
});

await withPage(
  file,
  { viewport: { width: 375, height: 740 }, hasTouch: true, isMobile: true },
  async (page) => {
    await page.evaluate(tapSpeakers);
    await sounds(page, () => page.getByRole("radio").nth(1).tap());
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 375);
    await page.screenshot({ path: join(out, "narrow.png"), fullPage: true });
  },
);
