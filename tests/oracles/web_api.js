// Uses all that mimus.js has released. This folder holds an export of the Great Tit, and example.js.

import assert from "node:assert/strict";
import { copyFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { tapSpeakers, withServedPage } from "./browser.js";

/** Runs in the page, and gives what it finds of one bird that whistles at 2 kHz. */
async function useBird() {
  const { Bird, credits, isNonCommercial } = await import("./mimus.js");
  const context = new AudioContext();
  const whistle = (onset_s, seconds) => ({
    onset_s,
    tones: [
      {
        pitch_hz: [[0, 2000]],
        level: [
          [0, 0.3],
          [seconds, 0.3],
        ],
      },
    ],
  });
  // Its syllables are out of order, as a page may write them.
  const preset = { version: 1, seconds: 2, syllables: [whistle(0.5, 0.2), whistle(0, 0.4)] };
  preset.sources = [{ xc_id: 7, recordist: "R", licence: "CC BY-NC 4.0" }];
  const bird = new Bird(context, preset, { longestPauseS: 0.1, variation: 0 }, () => 0.5);
  const analyser = bird.output.connect(new AnalyserNode(context, { smoothingTimeConstant: 0 }));
  analyser.connect(context.destination);
  const bins = new Float32Array(analyser.frequencyBinCount);
  const hzNow = () => {
    analyser.getFloatFrequencyData(bins);
    const peak = Math.max(...bins);
    return peak > -40 ? (bins.indexOf(peak) * context.sampleRate) / analyser.fftSize : 0;
  };
  const wait = (seconds) => new Promise((resolve) => setTimeout(resolve, 1000 * seconds));
  const hears = async (hz, what) => {
    for (const endS = context.currentTime + 20; Math.abs(hzNow() - hz) > 0.04 * hz; await wait(0.02)) {
      if (context.currentTime > endS) throw new Error(`${what}: no ${hz} Hz`);
    }
  };
  const songs = [];
  bird.onsong = (song, startS) => songs.push({ song, startS, toldS: context.currentTime });

  bird.sing();
  await hears(2000, "sing");
  bird.controls.pitch = 12;
  await hears(4000, "a control set in place");
  bird.controls = { pitch: "-24", tempo: NaN, longestPauseS: 0.1 };
  await hears(500, "new controls");
  for (const syllable of preset.syllables) syllable.tones[0].pitch_hz[0][1] = 6000;
  await hears(1500, "an edit");
  bird.stop();
  await wait(0.3);
  await hears(0, "stop");
  const sung = songs.splice(0);
  bird.controls.pitch = 0;
  for (const act of [() => bird.replay(), () => bird.play(sung[0].song), () => bird.trigger()]) {
    act();
    await hears(6000, act);
    for (const endS = context.currentTime + 2; context.currentTime < endS;) await wait(0.1);
    await hears(0, `the end of ${act}`);
  }
  let refusal;
  try {
    new Bird(context, { ...preset, seconds: -1 });
  } catch (error) {
    refusal = error.message;
  }
  return { sung, songs, refusal, credit: [credits(preset), isNonCommercial(preset)] };
}

for (const hasWorklet of [true, false]) {
  await withServedPage(".", async (page) => {
    await page.evaluate(tapSpeakers);
    await page.evaluate((hasWorklet) => {
      // As on a page that is not served securely.
      if (!hasWorklet) delete BaseAudioContext.prototype.audioWorklet;
      const { start } = AudioBufferSourceNode.prototype;
      AudioBufferSourceNode.prototype.start = function (...times) {
        window.usedBuffers = true;
        start.apply(this, times);
      };
    }, hasWorklet);
    await page.addScriptTag({ type: "module", url: "example.js" });
    await page.waitForFunction(() => window.heard() > 0.01);

    const { sung, songs, refusal, credit } = await page.evaluate(useBird);
    assert.equal(await page.evaluate(() => !window.usedBuffers), hasWorklet);
    assert.deepEqual(
      sung[0].song.cues.map(({ index }) => index),
      [1, 0],
    );
    assert(Math.abs(sung[0].song.seconds - 0.7) < 0.05 && sung[1].startS > sung[0].startS + 0.7);
    assert(sung.some(({ startS, toldS }) => toldS < startS));
    assert.deepEqual(
      songs.map(({ song }) => song.cues.length),
      [2, 2, 2],
    );
    assert.match(refusal, /seconds is -1/);
    assert.deepEqual(credit, [["XC7 by R, CC BY-NC 4.0, https://xeno-canto.org/7"], true]);
  });
}

// The synthesizer alone, in Node, against the sine that it should be.
copyFileSync("mimus.js", "mimus.mjs");
const { BLOCK, Synth } = await import(pathToFileURL("mimus.mjs"));
const [synth, out] = [new Synth(32_000), new Float32Array(200 * BLOCK).fill(1)];
synth.cue(
  {
    tones: [
      {
        pitch_hz: [[0, 1000]],
        level: [
          [0, 0.5],
          [0.1, 0.5],
        ],
      },
    ],
  },
  0.0625,
);
assert(!synth.isIdle);
synth.render(out);
assert(synth.isIdle && synth.frames === out.length && out[1900] === 1 && out[5300] === 1);
const power = out.subarray(2400, 4960).reduce((sum, sample) => sum + (sample - 1) ** 2, 0) / 2560;
assert(Math.abs(power - 0.125) < 1e-4 && Math.abs(out[3000] + out[3016] - 2) < 1e-4);
