// Opens a page in the machine's Chromium, and fails on any error, or any request for another place.

import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const QUIET = readFileSync(new URL("chromium-flags.txt", import.meta.url), "utf8")
  .trim()
  .split("\n");

async function withUrl(url, options, use) {
  const places = process.env.PATH.split(delimiter).map((folder) => join(folder, "chromium"));
  const executablePath = process.env.CHROMIUM ?? places.find(existsSync);
  assert(executablePath, "install chromium, or set CHROMIUM to a browser's path");
  const browser = await chromium.launch({ executablePath, args: QUIET });
  try {
    const page = await browser.newPage(options);
    const problems = [];
    const isOwn = (request) => [url, "data:", "blob:"].some((start) => request.url().startsWith(start));
    page.setDefaultTimeout(120_000);
    page.on("pageerror", (error) => problems.push(error.stack));
    page.on("dialog", (dialog) => problems.push(`a dialog: ${dialog.message()}`));
    page.on("console", (line) => ["error", "warning"].includes(line.type()) && problems.push(line.text()));
    page.on("request", (request) => isOwn(request) || problems.push(`a request: ${request.url()}`));
    await page.goto(url);
    await use(page).finally(() => assert.deepEqual(problems, []));
  } finally {
    await browser.close();
  }
}

/** Opens a page from disk. */
export const withPage = (file, options, use) => withUrl(pathToFileURL(file).href, options, use);

/** Opens a blank page, which has been clicked, on a loopback server of the files in `folder`. */
export async function withServedPage(folder, use) {
  const server = createServer(({ url }, response) => {
    const path = join(folder, new URL(url, "http://host").pathname);
    if (url !== "/" && !existsSync(path)) return response.writeHead(404).end();
    response.setHeader("Content-Type", url.endsWith(".js") ? "text/javascript" : "text/html");
    response.end(url === "/" ? '<!doctype html><link rel="icon" href="data:,">' : readFileSync(path));
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  await withUrl(`http://127.0.0.1:${server.address().port}/`, {}, async (page) => {
    await page.mouse.click(1, 1);
    await use(page);
  }).finally(() => server.close());
}

/** Runs in a page. From then on, `heard()` gives the peak of what its speakers have just played, and `heardDb(hz)` a level. */
export function tapSpeakers() {
  const { connect } = AudioNode.prototype;
  const taps = [];
  AudioNode.prototype.connect = function (target, ...ports) {
    if (target instanceof AudioDestinationNode) {
      taps.push(
        connect.call(this, new AnalyserNode(this.context, { fftSize: 16_384, smoothingTimeConstant: 0 })),
      );
    }
    return connect.call(this, target, ...ports);
  };
  const samples = new Float32Array(16_384);
  const peakOf = (tap) => (tap.getFloatTimeDomainData(samples), Math.max(...samples));
  window.heard = () => Math.max(0, ...taps.map(peakOf));
  const levelOf = (tap, hz) => (
    tap.getFloatFrequencyData(samples),
    samples[Math.round((hz * tap.fftSize) / tap.context.sampleRate)]
  );
  window.heardDb = (hz) => Math.max(...taps.map((tap) => levelOf(tap, hz)));
}
