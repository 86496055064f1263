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
 * @param {SVGElement} element
 * @param {() => (dx: number, dy: number) => void} begin Gives what to tell of the pixels moved since.
 * @param {() => void} [end]
 */
export function onDrag(element, begin, end = () => {}) {
  element.addEventListener("pointerdown", (down) => {
    if (down.button !== 0) return;
    down.preventDefault();
    element.focus({ preventScroll: true });
    element.setPointerCapture(down.pointerId);
    const move = begin();
    element.onpointermove = (now) => move(now.clientX - down.clientX, now.clientY - down.clientY);
    element.onpointerup = element.onpointercancel = () => {
      element.onpointermove = element.onpointerup = element.onpointercancel = null;
      end();
    };
  });
}

/** @type {Record<string, number[] | undefined>} The direction of each arrow key on the screen. */
export const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

/** @type {(name: string, text: string) => void} */
export function download(name, text) {
  const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** @type {(message: string, isError?: boolean) => void} */
export function tell(message, isError = false) {
  const line = html("p", { class: isError ? "error" : "" }, message);
  byId("status", HTMLElement).replaceChildren(line);
  setTimeout(() => line.remove(), isError ? 15_000 : 7000);
}

/** @type {(work: () => void) => () => void} Does the work once before the next frame. */
export function oncePerFrame(work) {
  let asked = 0;
  return () => {
    cancelAnimationFrame(asked);
    asked = requestAnimationFrame(work);
  };
}
