// What a person does in the studio, for the scripts that use it.

import { join, resolve } from "node:path";

export const DESKTOP = { viewport: { width: 1440, height: 900 } };
export const PHONE = { viewport: { width: 375, height: 740 }, hasTouch: true, isMobile: true };

export const button = (page, name) => page.getByRole("button", { name, exact: true });

/** Waits for silence, acts, and waits for sound. The page's speakers must be tapped. */
export async function sounds(page, action) {
  await page.keyboard.press("Escape");
  await page.waitForFunction(() => window.heard() < 1e-4);
  await action();
  await page.waitForFunction(() => window.heard() > 1e-3);
}

/** Drags from a place in `target`, given as shares of its width and height. */
export async function drag(page, target, dx, dy, [across, down] = [0.5, 0.5]) {
  await target.scrollIntoViewIfNeeded();
  const { x, y, width, height } = await target.evaluate((it) => it.getBoundingClientRect().toJSON());
  const from = [x + across * width, y + down * height];
  await page.mouse.move(...from);
  await page.mouse.down();
  await page.mouse.move(from[0] + dx, from[1] + dy, { steps: 4 });
  await page.mouse.up();
}

/** Clicks a button, and puts the `count` files that it saves in `folder`. Gives the first one's path. */
export async function save(page, name, folder, count = 1) {
  const downloads = [];
  const all = page.waitForEvent("download", (download) => downloads.push(download) === count);
  await button(page, name).click();
  await all;
  for (const download of downloads) await download.saveAs(join(folder, download.suggestedFilename()));
  return join(folder, downloads[0].suggestedFilename());
}

/** Drops a file on the page, as from a file manager. */
export async function drop(page, path) {
  const session = await page.context().newCDPSession(page);
  const data = { items: [], files: [resolve(path)], dragOperationsMask: 1 };
  for (const type of ["dragEnter", "dragOver", "drop"]) {
    await session.send("Input.dispatchDragEvent", { type, x: 200, y: 30, data });
  }
  await session.detach();
}

/** Whether the page would ask before it is left. */
export const warnsOfLoss = (page) =>
  page.evaluate(() => !window.dispatchEvent(new Event("beforeunload", { cancelable: true })));
