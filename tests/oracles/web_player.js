// Plays each SOURCE of this folder, a preset or the one scene, with its mimus.js. Writes raw 32-bit floats:
// from an OfflineAudioContext, and as recorded from the worklet while the page's thread is blocked.
//
//     node web_player.js SECONDS SEED SOURCE...

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { withServedPage } from "./browser.js";

// Chromium's clock in a worklet lags while the page changes the graph. So the recorder counts its
// own blocks, and the time that a player gives for a song may be this much early.
const MAX_LAG_S = 0.1;

const [seconds, seed, ...sources] = process.argv.slice(2);

async function play([seconds, seed, sources, maxLagS]) {
  const RATE = 48_000;
  const BLOCKED_S = 3;
  const RECORDER = `registerProcessor("recorder", class extends AudioWorkletProcessor {
    recording = { blocks: [], firstFrame: 0 };
    constructor() { super(); this.port.onmessage = () => this.port.postMessage(this.recording); }
    process([channels]) {
      const { blocks, firstFrame } = this.recording;
      this.recording.firstFrame = Math.max(firstFrame, currentFrame - 128 * blocks.length);
      blocks.push(channels.map((it) => it.slice()));
      return true;
    }
  });`;
  const { Bird, Scene } = await import("./mimus.js");
  const texts = {};
  for (const name of sources) texts[name] = await (await fetch(name)).text();
  const presets = Object.fromEntries(Object.entries(texts).filter(([name]) => name.endsWith(".json")));

  const preset = JSON.parse(presets["preset-v2.json"]);
  const birds = [
    { preset, controls: { overtones: 6, tempo: 1.5 } },
    { preset, position: [2, -3, 1] },
  ];
  const scene = { birds, layout: "binaural", space: "forest", rain: 0.3, seed };

  /** Starts it, and promises when its first song starts. */
  function start(context, name, destination) {
    const player = presets[name]
      ? new Bird(context, JSON.parse(texts[name]), {}, seed)
      : new Scene(context, scene);
    player.output.connect(destination);
    if (presets[name]) player.sing();
    else player.play();
    return new Promise((resolve) => (player.onsong = (_, startS) => resolve(startS)));
  }
  const channelsOf = (name) => (presets[name] ? 1 : 2);
  const interleaved = (name, sample) => {
    const count = channelsOf(name);
    const samples = new Float32Array(count * seconds * RATE).map((_, n) =>
      sample(n % count, Math.floor(n / count)),
    );
    return new Uint8Array(samples.buffer).toBase64();
  };

  const isAudible = (sample) => Math.abs(sample) > 1e-4;
  const [files, firstS, firstAudible, lagsS] = [{}, {}, {}, []];
  for (const name of sources) {
    const context = new OfflineAudioContext(channelsOf(name), seconds * RATE, RATE);
    const started = start(context, name, context.destination);
    const sound = await context.startRendering();
    const channels = Array.from({ length: channelsOf(name) }, (_, at) => sound.getChannelData(at));
    files[`${name}.offline.f32`] = interleaved(name, (channel, frame) => channels[channel][frame]);
    firstS[name] = await started;
    firstAudible[name] = channels[0].findIndex(isAudible);
  }

  const context = new AudioContext({ sampleRate: RATE });
  await context.audioWorklet.addModule(
    URL.createObjectURL(new Blob([RECORDER], { type: "text/javascript" })),
  );
  const recorders = sources.map(() => new AudioWorkletNode(context, "recorder"));
  for (const recorder of recorders) recorder.connect(context.destination);
  const startsS = await Promise.all(sources.map((name, at) => start(context, name, recorders[at])));
  // The page does nothing else until the audio thread has played on for that long.
  const [fromS, fromMs] = [context.currentTime, performance.now()];
  while (context.currentTime < fromS + BLOCKED_S && performance.now() < fromMs + 60_000);
  const blockedS = context.currentTime - fromS;
  const endS = Math.max(...startsS) + seconds + maxLagS;
  while (context.currentTime < endS) await new Promise((it) => setTimeout(it, 100));
  await context.suspend();
  for (const [at, name] of sources.entries()) {
    recorders[at].port.postMessage("send");
    const { data } = await new Promise((resolve) => (recorders[at].port.onmessage = resolve));
    const { blocks, firstFrame } = data;
    const block = blocks.findIndex(([channel]) => channel?.some(isAudible));
    const origin = 128 * block + blocks[block][0].findIndex(isAudible) - firstAudible[name];
    lagsS.push((firstFrame + origin) / RATE - (startsS[at] - firstS[name]));
    files[`${name}.worklet.f32`] = interleaved(
      name,
      (channel, frame) => blocks[Math.floor((origin + frame) / 128)][channel][(origin + frame) % 128],
    );
  }
  return { files, lagsS, wasBlocked: blockedS >= BLOCKED_S };
}

await withServedPage(".", async (page) => {
  const settings = [Number(seconds), Number(seed), sources, MAX_LAG_S];
  const { files, lagsS, wasBlocked } = await page.evaluate(play, settings);
  assert(wasBlocked);
  for (const lagS of lagsS) assert(lagS > -1e-6 && lagS < MAX_LAG_S, `a song was told ${lagS} s early`);
  for (const [name, samples] of Object.entries(files)) writeFileSync(name, Buffer.from(samples, "base64"));
});
