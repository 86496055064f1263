// The studio's edits of a preset, without a browser: `node --test studio_edits.test.js`.

import assert from "node:assert/strict";
import { test } from "node:test";
import { valueAt } from "../../src/export/web/studio/curves.js";
import { renameInPattern } from "../../src/export/web/studio/patterns.js";
import * as edits from "../../src/export/web/studio/songbook.js";
import { carryToVariants } from "../../src/export/web/studio/variants.js";

const curve = (text) => JSON.parse(`[${text}]`);
const tone = (pitches, levels) => ({ pitch_hz: curve(pitches), level: curve(levels) });
const whistle = (name, seconds) => ({
  name,
  notes: { tones: [tone("[0, 3000]", `[0, 1], [${seconds}, 1]`)] },
});
const near = (found, wanted, tolerance) =>
  assert(Math.abs(found - wanted) <= tolerance, `${found}, not ${wanted}`);

/** The first song has a of 0.1 s, b of 0.3 s and a again, with silences of 0.05 s and 0.2 s. */
const songbook = () => ({
  seconds: 4,
  types: [whistle("a", 0.1), { ...whistle("b", 0.2), variants: [whistle("", 0.15).notes] }],
  songs: [
    { onset_s: 0.5, renditions: curve('["a", 0], ["b.1", 0.15, 40, 2], ["a", 0.65]'), again: [[3]] },
    { onset_s: 1.75, renditions: [["b", 0]] },
  ],
  grammar: [{ pattern: "a (b|a b){1,2}" }, { pattern: "b" }],
});

/** A seeded stream of numbers from 0 to 1. */
const seeded = (state) => () => (state = (state * 48_271) % 2_147_483_647) / 2_147_483_647;

test("a new order keeps the silences and the length", () => {
  const book = songbook();
  edits.moveRendition(book, book.songs[0], 1, 0);
  assert.deepEqual(book.songs[0].renditions, curve('["b.1", 0, 40, 2], ["a", 0.35], ["a", 0.65]'));
  edits.moveRendition(book, book.songs[0], 0, 1);
  assert.deepEqual(book, songbook());
});

test("a song that grows pushes away only what it would run into", () => {
  const book = songbook();
  const onsets = () => [
    book.songs[0].onset_s,
    book.songs[1].onset_s,
    book.songs[0].again[0][0],
    book.seconds,
  ];
  edits.insertRendition(book, book.songs[0], 0, ["a", 0]);
  assert.deepEqual(
    book.songs[0].renditions.map(([, timeS]) => timeS),
    [0, 0.15, 0.3, 0.8],
  );
  assert.deepEqual(onsets(), [0.5, 1.75, 3, 4.15]);
  edits.insertRendition(book, book.songs[0], 0, ["b", 0]);
  assert.deepEqual(onsets(), [0.5, 1.95, 3.2, 4.6]);
});

test("removing closes up, and deleting a type moves nothing", () => {
  const book = songbook();
  edits.removeRendition(book, book.songs[0], 1);
  assert.deepEqual(book.songs[0].renditions, curve('["a", 0], ["a", 0.3]'));
  edits.removeRendition(book, book.songs[1], 0);
  assert.equal(book.songs.length, 1);

  const other = songbook();
  edits.deleteType(other, "b");
  assert.deepEqual(
    other.songs.map((song) => song.renditions),
    [curve('["a", 0], ["a", 0.65]')],
  );
  assert.deepEqual(other.grammar, [{ pattern: "a (a){1,2}" }]);
  assert.throws(() => edits.deleteType(other, "a"), /at least one type/);
});

test("a name changes in songs and rules, and never clashes", () => {
  const book = songbook();
  assert.deepEqual([edits.copyType(book, "b"), edits.copyType(book, "b2")], ["b2", "b3"]);
  edits.renameType(book, "b", "trill");
  assert.deepEqual(book.songs[0].renditions[1], ["trill.1", 0.15, 40, 2]);
  assert.equal(book.grammar[0].pattern, "a (trill|a trill){1,2}");
  for (const name of ["a", "", "x.1", "x y"]) assert.throws(() => edits.renameType(book, "trill", name));
  assert.equal(renameInPattern("ab a{2, 3} (a|a)? b-a (c a)", "a", ""), "ab b-a (c)");
  assert.equal(renameInPattern("2{2}", "2", "x"), "x{2}");
});

test("every variant follows any change of a curve, at the same share of its length", () => {
  const random = seeded(7);
  const points = (count, seconds, value) =>
    Array.from({ length: count }, (_, n) => {
      const controls = [value(), value(), 0.2 + 0.2 * random(), 0.6 + 0.2 * random()];
      return [(n * seconds) / (count - 1), value(), ...controls.slice(0, n && 2 * Math.floor(3 * random()))];
    });
  const notes = (count, seconds) => ({
    tones: [
      {
        pitch_hz: points(count, seconds, () => 3000 + 500 * random()),
        level: points(count, seconds, () => 0.5 + 0.1 * random()),
      },
    ],
  });
  for (let turn = 0; turn < 100; turn++) {
    const key = turn % 2 ? "level" : "pitch_hz";
    const before = { name: "a", notes: notes(4, 0.2), variants: [notes(2, 0.3), notes(7, 0.1)] };
    const type = structuredClone(before);
    type.notes.tones[0][key][turn % 4][1] *= 1.2;
    carryToVariants(before, type, 0, key);
    for (const [at, seconds] of [0.3, 0.1].entries()) {
      for (let share = 0; share <= 1; share += 0.05) {
        const ratio = (of, length) =>
          valueAt(of(type).tones[0][key], share * length) / valueAt(of(before).tones[0][key], share * length);
        const wanted = ratio((it) => it.notes, 0.2);
        near(
          ratio((it) => it.variants[at], seconds),
          wanted,
          key === "level" ? 0.06 : 0.025,
        );
      }
    }
  }
});

test("of two voices only the edited one changes, and a longer note is longer in every variant", () => {
  const voices = (seconds) => ({
    tones: [2000, 5000].map((hz) => tone(`[0, ${hz}], [${seconds}, ${hz}]`, `[0, 1], [${seconds}, 1]`)),
  });
  const before = { name: "a", notes: voices(0.2), variants: [voices(0.1)] };
  before.variants[0].tones.reverse();
  const [higher, longer] = [structuredClone(before), structuredClone(before)];
  higher.notes.tones[1].pitch_hz = curve("[0, 6000], [0.2, 6000]");
  carryToVariants(before, higher, 1, "pitch_hz");
  assert.deepEqual(
    higher.variants[0].tones.map(({ pitch_hz }) => valueAt(pitch_hz, 0.05)),
    [6000, 2000],
  );
  longer.notes.tones[0].level[1][0] = 0.3;
  carryToVariants(before, longer, 0, "level");
  assert.deepEqual(
    longer.variants[0].tones.map(({ level }) => level.at(-1)),
    curve("[0.1, 1], [0.15, 1]"),
  );
});
