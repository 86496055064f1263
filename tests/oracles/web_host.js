// Renders each exported preset with mimus.js in an OfflineAudioContext, as raw 32-bit floats.
//
//     node web_host.js EXPORT OUT replay|sing SECONDS

import { mkdirSync, readFileSync, readdirSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { withPage } from "./browser.js";

const [folder, out, method, seconds] = process.argv.slice(2);
const module = readFileSync(join(folder, "mimus.js"), "utf8");
mkdirSync(out, { recursive: true });
writeFileSync(join(out, "blank.html"), '<!doctype html><link rel="icon" href="data:,">');

async function render([module, preset, method, seconds]) {
  const { Bird } = await import(`data:text/javascript,${encodeURIComponent(module)}`);
  const context = new OfflineAudioContext(1, 48_000 * seconds, 48_000);
  let state = 1;
  const bird = new Bird(
    context,
    JSON.parse(preset),
    {},
    () => (state = (state * 48271) % 2147483647) / 2147483647,
  );
  // As a careless page sets them: these must sound as the usual ones do.
  bird.controls = { pitch: "0", tempo: NaN };
  bird.output.connect(context.destination);
  bird[method]();
  const reader = new FileReader();
  reader.readAsDataURL(new Blob([(await context.startRendering()).getChannelData(0)]));
  await new Promise((resolve) => (reader.onload = resolve));
  return reader.result.split(",")[1];
}

await withPage(join(out, "blank.html"), {}, async (page) => {
  for (const file of readdirSync(join(folder, "birds"))) {
    const preset = readFileSync(join(folder, "birds", file), "utf8");
    const samples = await page.evaluate(render, [module, preset, method, Number(seconds)]);
    writeFileSync(join(out, `${basename(file, ".json")}.f32`), Buffer.from(samples, "base64"));
  }
});
