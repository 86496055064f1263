// What 50 birds cost in Chromium, in real time: CPU seconds of all its processes for each second played.
//
//     mimus export --to web --out DIR && node benches/web.js DIR

import { readdirSync } from "node:fs";
import { join } from "node:path";
import { withServedPage } from "../tests/oracles/browser.js";

const BIRDS = 50;
/** The browser optimises WebAssembly as it runs, so the start is not counted. */
const WARM_UP_S = 5;
const SECONDS = 20;

async function start([way, names]) {
  const { Bird, Scene } = await import("./mimus.js");
  const context = (window.context = new AudioContext({ sampleRate: 48_000 }));
  const presets = {};
  for (const name of names) presets[name] = await (await fetch(`birds/${name}`)).json();
  if (way === "oscillators") {
    for (const at of names.keys()) {
      const oscillator = new OscillatorNode(context, { frequency: 2000 + at });
      oscillator.connect(new GainNode(context, { gain: 0.01 })).connect(context.destination);
      oscillator.start();
    }
  } else if (way.endsWith("scene")) {
    const birds = names.map((name) => ({ preset: presets[name] }));
    const scene = new Scene(context, { birds, layout: way.split(" ")[0], space: "forest" });
    scene.output.connect(context.destination);
    scene.play();
  } else {
    for (const name of names) {
      const bird = new Bird(context, presets[name], way === "birds" ? {} : { longestPauseS: 0 });
      bird.output.connect(context.destination);
      bird.sing();
    }
  }
}

const [folder, ...chosen] = process.argv.slice(2);
const all = readdirSync(join(folder, "birds"));
const names = Array.from({ length: BIRDS }, (_, at) => all[at % all.length]);
const WAYS = ["oscillators", "birds", "birds that never pause", "stereo scene", "binaural scene"];
for (const way of chosen.length > 0 ? chosen : WAYS) {
  await withServedPage(folder, async (page) => {
    const session = await page.context().browser().newBrowserCDPSession();
    const clocks = async (afterS) => {
      await page.waitForTimeout(1000 * afterS);
      const { processInfo } = await session.send("SystemInfo.getProcessInfo");
      const cpuS = processInfo.reduce((sum, { cpuTime }) => sum + cpuTime, 0);
      return [cpuS, await page.evaluate(() => window.context.currentTime)];
    };
    await page.evaluate(start, [way, names]);
    const [from, to] = [await clocks(WARM_UP_S), await clocks(SECONDS)];
    const [cpuS, playedS] = [to[0] - from[0], to[1] - from[1]];
    console.log(`${way}: ${((100 * cpuS) / playedS).toFixed(0)}% of a core over ${playedS.toFixed(1)} s`);
  });
}
