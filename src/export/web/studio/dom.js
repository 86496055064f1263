// The few things that every part of the page needs from the document.

/**
 * @template {Element} T
 * @param {string} id
 * @param {new () => T} kind
 */
export function byId(id, kind) {
  const element = document.getElementById(id);
  if (!(element instanceof kind)) throw new Error(`the page has no ${id}`);
  return element;
}

/** @typedef {Record<string, string | number>} Attributes */

/** @type {<T extends Element>(element: T, attributes: Attributes) => T} */
export function set(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, `${value}`);
  return element;
}

/**
 * Children that are strings become text, so no name can become markup.
 * @type {(tag: string, attributes?: Attributes, ...children: (Node | string)[]) => HTMLElement}
 */
export function html(tag, attributes = {}, ...children) {
  const element = set(document.createElement(tag), attributes);
  element.append(...children);
  return element;
}

/** @type {(tag: string, attributes?: Attributes, ...children: (Node | string)[]) => SVGElement} */
export function svg(tag, attributes = {}, ...children) {
  const element = set(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes);
  element.append(...children);
  return element;
}

/**
 * Follows a drag that starts on `element`.
 * @param {HTMLElement | SVGElement} element
 * @param {(down: PointerEvent) => (dx: number, dy: number) => void} begin Gives what to tell of the pixels moved since.
 * @param {(isCancelled: boolean) => void} [end] A browser cancels a drag that turns out to scroll the page.
 */
export function onDrag(element, begin, end = () => {}) {
  element.onpointerdown = (down) => {
    if (down.button !== 0) return;
    down.preventDefault();
    element.focus({ preventScroll: true });
    element.setPointerCapture(down.pointerId);
    const move = begin(down);
    element.onpointermove = (now) => move(now.clientX - down.clientX, now.clientY - down.clientY);
    element.onpointerup = element.onpointercancel = ({ type }) => {
      element.onpointermove = element.onpointerup = element.onpointercancel = null;
      end(type === "pointercancel");
    };
  };
}

/** @type {Record<string, number[] | undefined>} The direction of each arrow key on the screen. */
export const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

/** @type {(count: number, noun: string) => string} */
export const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

/** @type {(actions: Record<string, () => unknown>) => void} Has each element, by its id, do this when clicked. */
export function onClicks(actions) {
  for (const [id, action] of Object.entries(actions)) byId(id, HTMLElement).onclick = () => action();
}

/**
 * Lets ← and → go from one of a group's buttons to the next, and click it.
 * @param {HTMLElement} group
 */
export function walkByArrows(group) {
  group.addEventListener("keydown", (event) => {
    const [step] = ARROWS[event.key] ?? [];
    if (!step || event.shiftKey) return;
    event.preventDefault();
    const buttons = [...group.querySelectorAll("button")];
    const next = buttons[buttons.findIndex((button) => button === event.target) + step];
    next?.focus();
    next?.click();
  });
}

/** @type {(item: HTMLElement, list: HTMLElement) => void} Scrolls a list to an item, but never the page. */
export function reveal(item, list) {
  const [inner, outer] = [item, list].map((element) => element.getBoundingClientRect());
  const beyond = (/** @type {number} */ start, /** @type {number} */ end) =>
    Math.min(start, Math.max(0, end));
  list.scrollBy(
    beyond(inner.left - outer.left, inner.right - outer.right),
    beyond(inner.top - outer.top, inner.bottom - outer.bottom),
  );
}

/** @type {(name: string, content: string | Blob) => void} */
export function download(name, content) {
  const href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** @type {(message: string, isError?: boolean) => void} */
export function tell(message, isError = false) {
  const line = html("p", { class: isError ? "error" : "" }, message);
  byId("status", HTMLElement).replaceChildren(line);
  setTimeout(() => line.remove(), isError ? 15_000 : 7000);
}

/** @type {(what: string, error: unknown) => void} Says what could not be done, and why. */
export function tellError(what, error) {
  tell(`${what}: ${error instanceof Error ? error.message : error}.`, true);
}

/** @type {(work: () => void) => () => void} Does the work once before the next frame. */
export function oncePerFrame(work) {
  let asked = 0;
  return () => {
    cancelAnimationFrame(asked);
    asked = requestAnimationFrame(work);
  };
}
