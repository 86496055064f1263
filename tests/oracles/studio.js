// Uses the studio as a person would, and leaves what it saves, and screenshots, in OUT.
//
//     node studio.js PAGE PRESET OUT
//
// PRESET holds one steady tone. The pitch to which its first point was dragged goes to dragged_hz.txt.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { tapSpeakers, withPage } from "./browser.js";
import { DESKTOP, PHONE, drag, save, sounds } from "./studio_tools.js";

const [file, preset, out] = process.argv.slice(2);

await withPage(file, DESKTOP, async (page) => {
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
  await save(page, "Save preset", join(out, "dragged"));

  await page.locator("#pitch").fill("-12");
  await page.locator("#tempo").fill("2");
  await page.locator("#overtones").fill("20");
  await save(page, "Save preset", join(out, "slid"));

  const members = page.locator(".member");
  while ((await members.count()) > 1) await members.first().press("Delete");
  await drag(page, members.first().locator(".body"), -400, 0);
  await page.getByRole("button", { name: "Add this bird" }).click();
  assert.equal(await members.count(), 1);
  await sounds(page, () => page.getByRole("button", { name: "Play the chorus" }).click());
  const [head, body] = await Promise.all([".head", ".body"].map((it) => page.locator(it).boundingBox()));
  await drag(page, page.locator(".body"), head.x - body.x - 60, head.y - body.y);
  await save(page, "Save scene", join(out, "scene"), 2);
  await save(page, "Save the chorus as WAV", join(out, "wav"));
  await save(page, "Save the song as WAV", join(out, "wav"));
  await save(page, "Save singing as WAV", join(out, "wav"));
});

await withPage(file, PHONE, async (page) => {
  await page.evaluate(tapSpeakers);
  await sounds(page, () => page.getByRole("radio").nth(1).tap());
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 375);
  await page.screenshot({ path: join(out, "narrow.png"), fullPage: true });
});
