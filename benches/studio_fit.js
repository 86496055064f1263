// Drops recordings on the studio, opened from disk, and saves each one's preset in OUT. It tells how long
// the bird takes to sing, the CPU time of all Chromium's processes until then, and the page's longest stall.
//
//     mimus export --to web --out DIR && node benches/studio_fit.js DIR/index.html OUT RECORDING...

import { basename } from "node:path";
import { tapSpeakers, withPage } from "../tests/oracles/browser.js";
import { DESKTOP, drop, save } from "../tests/oracles/studio_tools.js";

/** Runs in the page. A stall is a task that holds its thread for 50 ms or more. */
function watchStalls() {
  window.stallsMs = [0];
  const keep = (list) => window.stallsMs.push(...list.getEntries().map(({ duration }) => duration));
  new PerformanceObserver(keep).observe({ type: "longtask" });
}

const [studio, out, ...recordings] = process.argv.slice(2);
console.log("recording,wall_s,cpu_s,longest_stall_ms");
for (const recording of recordings) {
  // A new browser each time, so the fitter's start is always counted.
  await withPage(studio, DESKTOP, async (page) => {
    const session = await page.context().browser().newBrowserCDPSession();
    const clocks = async () => {
      const { processInfo } = await session.send("SystemInfo.getProcessInfo");
      return [performance.now() / 1000, processInfo.reduce((sum, { cpuTime }) => sum + cpuTime, 0)];
    };
    await page.waitForTimeout(2000);
    await page.evaluate(tapSpeakers);
    await page.evaluate(watchStalls);
    const from = await clocks();
    await drop(page, recording);
    await page.waitForFunction(() => window.heard() > 1e-3, undefined, { polling: 50 });
    const seconds = (await clocks()).map((to, at) => (to - from[at]).toFixed(1));
    const stallMs = await page.evaluate(() => Math.max(...window.stallsMs));
    console.log([basename(recording), ...seconds, stallMs].join(","));
    await save(page, "Save preset", out);
  });
}
