// Opens a page from disk in the machine's Chromium, and fails on any error or request.

import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const QUIET = readFileSync(new URL("chromium-flags.txt", import.meta.url), "utf8")
  .trim()
  .split("\n");

export async function withPage(file, options, use) {
  const places = process.env.PATH.split(delimiter).map((folder) => join(folder, "chromium"));
  const executablePath = process.env.CHROMIUM ?? places.find(existsSync);
  assert(executablePath, "install chromium, or set CHROMIUM to a browser's path");
  const browser = await chromium.launch({ executablePath, args: QUIET });
  try {
    const page = await browser.newPage(options);
    const url = pathToFileURL(file).href;
    const problems = [];
    page.setDefaultTimeout(120_000);
    page.on("pageerror", (error) => problems.push(error.stack));
    page.on("dialog", (dialog) => problems.push(`a dialog: ${dialog.message()}`));
    page.on("console", (line) => ["error", "warning"].includes(line.type()) && problems.push(line.text()));
    page.on("request", (request) => request.url() !== url && problems.push(`a request: ${request.url()}`));
    await page.goto(url);
    await use(page).finally(() => assert.deepEqual(problems, []));
  } finally {
    await browser.close();
  }
}
