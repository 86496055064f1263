// The points and Bézier controls of one curve, moved by pointer or by keyboard.

/** @import { Curve } from "../player/preset.js" */
import { clamp, short } from "./curves.js";
import { ARROWS, onDrag, set, svg } from "./dom.js";

/**
 * @typedef {object} Scale From a curve's own times and values to pixels.
 * @property {(timeS: number) => number} x
 * @property {(value: number) => number} y
 * @property {number} width
 * @property {number} height
 * @property {(value: number) => string} say A value in words.
 *
 * @typedef {{begin: () => void, change: () => void, end: () => void}} Edits
 * @typedef {{point: number, control?: number}} Handle A point, or control 0 or 1 of the piece before it.
 */

/** With more points than this, only the controls beside the chosen point are shown. */
const UNCROWDED = 7;
export const KEY_PIXELS = 3;

/** @type {(curve: Curve, handle: Handle) => number[]} Its time and value. */
function placeOf(curve, { point, control }) {
  const [from, to] = [curve[point - 1], curve[point]];
  if (control === undefined) return [to[0], to[1]];
  const even = (control + 1) / 3;
  const timeS = from[0] + (to[4 + control] ?? even) * (to[0] - from[0]);
  return [timeS, to[2 + control] ?? from[1] + even * (to[1] - from[1])];
}

/** @type {(curve: Curve, handle: Handle, timeS: number, value: number) => void} */
function moveTo(curve, { point, control }, timeS, value) {
  const [from, to, next] = [curve[point - 1], curve[point], curve[point + 1]];
  if (control === undefined) {
    // Its two controls go with it, which keeps the curve's slope there.
    if (to.length > 2) to[3] = short(to[3] + value - to[1]);
    if (next?.length > 2) next[2] = short(next[2] + value - to[1]);
    if (timeS !== to[0]) to[0] = clamp(short(timeS), from?.[0] ?? 0, next?.[0] ?? 600);
    to[1] = short(value);
    return;
  }
  if (to.length === 2) to.push(...[0, 1].map((each) => placeOf(curve, { point, control: each })[1]));
  to[2 + control] = short(value);
  if (timeS === placeOf(curve, { point, control })[0] || to[0] === from[0]) return;
  if (to.length === 4) to.push(1 / 3, 2 / 3);
  to[4 + control] = short(clamp((timeS - from[0]) / (to[0] - from[0]), 0, 1));
}

/** @type {(curve: Curve, scale: Scale) => string} The curve as an SVG path. */
export function pathOf(curve, { x, y }) {
  const pixels = (/** @type {Handle} */ handle) => {
    const [timeS, value] = placeOf(curve, handle);
    return `${x(timeS).toFixed(1)} ${y(value).toFixed(1)}`;
  };
  const piece = (/** @type {number} */ point) =>
    `C${[0, 1, undefined].map((control) => pixels({ point, control })).join(" ")}`;
  return curve.map((_, point) => (point === 0 ? `M${pixels({ point })}` : piece(point))).join("");
}

/**
 * Draws an editable curve, which it changes in place.
 * @type {(curve: Curve, name: string, scale: Scale, edits: Edits) => SVGElement}
 */
export function editable(curve, name, scale, edits) {
  const { x, y, width, height } = scale;
  const [path, arms] = [svg("path", { class: "curve" }), svg("path", { class: "arms" })];
  /** @type {Handle[]} */
  const handles = curve.flatMap((_, point) =>
    point === 0 ? [{ point }] : [{ point, control: 0 }, { point, control: 1 }, { point }],
  );
  const anchorOf = (/** @type {Handle} */ { point, control }) => point - Number(control === 0);
  let chosen = 0;

  const update = () => {
    let lines = "";
    handles.forEach((handle, at) => {
      const [timeS, value] = placeOf(curve, handle);
      // A control may lie far outside the plot; its handle stays within reach.
      const [px, py] = [clamp(x(timeS), 0, width), clamp(y(value), 4, height - 4)];
      const isNear = curve.length <= UNCROWDED || Math.abs(anchorOf(handle) - anchorOf(handles[chosen])) < 1;
      const isShown = handle.control === undefined || isNear;
      const [anchorS, anchor] = curve[anchorOf(handle)];
      if (isShown) lines += `M${x(anchorS)} ${y(anchor)}L${px} ${py}`;
      set(elements[at], {
        transform: `translate(${px} ${py})`,
        display: isShown ? "inline" : "none",
        tabindex: at === chosen ? 0 : -1,
        "aria-valuenow": value,
        "aria-valuetext": scale.say(value),
      });
    });
    set(path, { d: pathOf(curve, scale) });
    set(arms, { d: lines });
  };
  const choose = (/** @type {number} */ at) => {
    chosen = clamp(at, 0, handles.length - 1);
    update();
  };
  /** Starts an edit, and gives what moves the handle by pixels from where it is now. */
  const grab = (/** @type {Handle} */ handle) => {
    const [timeS, value] = placeOf(curve, handle);
    let hasBegun = false;
    return (/** @type {number} */ dx, /** @type {number} */ dy) => {
      if (!hasBegun) edits.begin();
      hasBegun = true;
      const moved = value + Math.max(dy, -height) / (y(1) - y(0));
      const least = handle.control === undefined ? 0 : -Infinity;
      moveTo(curve, handle, timeS + dx / (x(1) - x(0)), Math.max(moved, least));
      update();
      edits.change();
    };
  };

  const elements = handles.map((handle, at) => {
    const isPoint = handle.control === undefined;
    const what = isPoint ? "point" : `control ${Number(handle.control) + 1} before point`;
    const element = svg(
      "g",
      {
        class: `handle ${isPoint ? "point" : "control"}`,
        role: "slider",
        "aria-label": `${name}, ${what} ${handle.point + 1} of ${curve.length}`,
      },
      svg("circle", { class: "reach", r: 12 }),
      svg("circle", { class: "dot", r: isPoint ? 5 : 3.5 }),
    );
    element.addEventListener("focus", () => choose(at));
    onDrag(
      element,
      () => grab(handle),
      () => edits.end(),
    );
    element.addEventListener("keydown", (event) => {
      const [dx, dy] = ARROWS[event.key] ?? [];
      if (dx === undefined) return;
      event.preventDefault();
      if (dx !== 0 && !event.shiftKey) {
        choose(at + dx);
        elements[chosen].focus();
      } else {
        grab(handle)(KEY_PIXELS * dx, KEY_PIXELS * dy * (event.shiftKey ? 4 : 1));
        edits.end();
      }
    });
    return element;
  });
  update();
  // Points lie on top, so that a crowded control never hides one.
  const layer = (/** @type {string} */ kind) => elements.filter((it) => it.classList.contains(kind));
  return svg("g", {}, arms, path, ...layer("control"), ...layer("point"));
}
