// Sorting, filtering and saving. Without this the pages still show everything.

/** Pixels of a saved PNG to a pixel of the page: enough for print. */
const PNG_SCALE = 3;

/** @param {Blob} blob @param {string} name */
function download(blob, name) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(blob);
  link.download = name;
  link.click();
}

/** @param {SVGSVGElement} svg @param {string} stem @param {string | undefined} format */
async function save(svg, stem, format) {
  const text = new XMLSerializer().serializeToString(svg);
  if (format === "svg") return download(new Blob([text], { type: "image/svg+xml" }), `${stem}.svg`);
  const image = new Image();
  image.src = `data:image/svg+xml,${encodeURIComponent(text)}`;
  await image.decode();
  const canvas = document.createElement("canvas");
  canvas.width = PNG_SCALE * image.width;
  canvas.height = PNG_SCALE * image.height;
  canvas.getContext("2d")?.drawImage(image, 0, 0, canvas.width, canvas.height);
  canvas.toBlob((blob) => blob && download(blob, `${stem}.png`));
}

/** Sorts by a column; a second click turns the order round. Empty cells always come last.
 * @param {HTMLTableSectionElement} body @param {HTMLTableCellElement} head */
function sort(body, head) {
  const keyed = [...body.rows].map((row) => {
    const cell = row.cells[head.cellIndex];
    const text = cell?.dataset.key ?? cell?.textContent ?? "";
    return { row, text, number: parseFloat(text) };
  });
  const numeric = !head.matches(":first-child, :last-child");
  const was = head.getAttribute("aria-sort");
  const sign = (was ? was === "ascending" : numeric) ? -1 : 1;
  const { compare } = new Intl.Collator(undefined, { numeric: true });
  const empty = (/** @type {(typeof keyed)[number]} */ key) =>
    Number(numeric ? isNaN(key.number) : !key.text);
  keyed.sort(
    (a, b) => empty(a) - empty(b) || sign * (numeric ? a.number - b.number : compare(a.text, b.text)),
  );
  body.replaceChildren(...keyed.map((key) => key.row));
  document.querySelector("[aria-sort]")?.removeAttribute("aria-sort");
  head.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
}

/** Shows the rows that hold every word of `query`.
 * @param {HTMLTableSectionElement} body @param {string} query */
function filter(body, query) {
  const words = query.toLowerCase().split(/\s+/);
  const rows = [...body.rows];
  for (const row of rows) {
    const text = `${row.textContent} ${row.querySelector("small")?.title}`.toLowerCase();
    row.hidden = !words.every((word) => text.includes(word));
  }
  const shown = rows.filter((row) => !row.hidden).length;
  document.querySelector("output")?.replaceChildren(`${shown} of ${rows.length}`);
}

for (const figure of document.querySelectorAll("figure")) {
  const svg = figure.querySelector("svg");
  for (const button of figure.querySelectorAll("button")) {
    button.onclick = () => svg && save(svg, figure.dataset.stem ?? "plot", button.dataset.save);
  }
}

const body = document.querySelector("#table tbody");
if (body instanceof HTMLTableSectionElement) {
  for (const head of document.querySelector("#columns")?.querySelectorAll("th") ?? []) {
    head.onclick = () => sort(body, head);
  }
  const input = document.querySelector("input");
  input?.addEventListener("input", () => filter(body, input.value));
}

// Starting one player while another runs takes over at the same moment, for a direct comparison.
const players = [...document.querySelectorAll("audio")];
for (const player of players) {
  player.onplay = () => {
    for (const other of players.filter((other) => other !== player && !other.paused)) {
      player.currentTime = other.currentTime;
      other.pause();
    }
  };
}
