import { fill, make } from "./dom.js";
import { count } from "./format.js";
import { targeting } from "./targets.js";

/** @import { Result } from "./api.js" */
/** @import { Target } from "./targets.js" */
/** @typedef {(targets: Target[], at: number) => void} Opener */

const PAGE = 100;
// A single row of more columns than this reads better downwards.
const WIDE = 10;
const SHOWN_CHARACTERS = 2000;

/**
 * Shortens a fraction to six digits, and never to fewer than three decimals, which times need.
 * @param {string} text
 */
function shortened(text) {
  if (!/\.\d{4}/.test(text) || !Number.isFinite(Number(text))) return text;
  const x = Number(text);
  return String(Number(Math.abs(x) >= 1000 ? x.toFixed(3) : x.toPrecision(6)));
}

/**
 * @param {string | null} text
 * @param {boolean} numeric
 */
function cell(text, numeric) {
  if (text === null) return make("td", { className: numeric ? "null numeric" : "null" }, "NULL");
  const cut = text.length > SHOWN_CHARACTERS ? `${text.slice(0, SHOWN_CHARACTERS)}…` : text;
  return make("td", { className: numeric ? "numeric" : cut.length > 70 ? "long" : "", title: numeric ? cut : "" }, numeric ? shortened(cut) : cut);
}

/**
 * Shows a result a page at a time. Rows that name a recording open in the trace viewer.
 * @param {HTMLElement} parent
 * @param {Result} result
 * @param {Opener} open
 * @param {{name: string, help: string}[]} help what the columns mean
 */
export function showTable(parent, result, open, help = []) {
  const targetOf = targeting(result);
  const scroller = make("div", { className: "scroller" });
  const pager = make("div", { className: "pager" });
  const helpOn = (/** @type {string} */ name) => help.find((entry) => entry.name.split(/,\s*/).includes(name))?.help ?? "";
  if (result.rows.length === 1 && result.columns.length > WIDE && !targetOf) {
    const lines = result.columns.map(({ name, numeric }, i) => make("tr", {}, make("td", {}, make("b", {}, name)), cell(result.rows[0][i], numeric), make("td", { className: "long muted" }, helpOn(name))));
    fill(scroller, make("table", { className: "record" }, make("tbody", {}, ...lines)));
    return fill(parent, scroller);
  }
  let rows = result.rows;
  let sorted = { column: -1, direction: 1 };

  /** @param {number} column */
  function sort(column) {
    sorted = { column, direction: sorted.column === column ? -sorted.direction : 1 };
    const collator = new Intl.Collator(undefined, { numeric: true });
    const compare = result.columns[column].numeric ? (/** @type {string} */ a, /** @type {string} */ b) => Number(a) - Number(b) || collator.compare(a, b) : collator.compare;
    rows = result.rows.toSorted(({ [column]: a }, { [column]: b }) => (a === null || b === null ? Number(a === null) - Number(b === null) : sorted.direction * compare(a, b)));
    show(0);
  }

  /**
   * @param {Result["columns"][number]} column
   * @param {number} i
   */
  function heading(column, i) {
    const arrow = sorted.column === i && (sorted.direction > 0 ? " ↑" : " ↓");
    // Sorting part of a result would pass its first row off as the least of all.
    const name = result.truncated ? column.name : make("button", { onclick: () => sort(i) }, column.name, arrow);
    return make("th", { className: column.numeric ? "numeric" : "", title: helpOn(column.name) }, name, make("small", { title: column.type }, column.type.toLowerCase()));
  }

  /**
   * @param {(string | null)[]} row
   * @param {number} index
   */
  function line(row, index) {
    const cells = row.map((text, i) => cell(text, result.columns[i].numeric));
    const number = make("td", { className: "index" }, count(index + 1));
    if (!targetOf?.(row)) return make("tr", {}, number, targetOf ? make("td") : null, ...cells);
    const go = () => open(rows.flatMap((r) => targetOf(r) ?? []), rows.slice(0, index).filter(targetOf).length);
    const button = make("button", { className: "open", title: "Open in the trace viewer", onclick: go }, "View");
    return make("tr", { ondblclick: go }, number, make("td", { className: "action" }, button), ...cells);
  }

  /** @param {number} first */
  function show(first) {
    const end = Math.min(first + PAGE, rows.length);
    const last = Math.floor((rows.length - 1) / PAGE) * PAGE;
    const head = make("tr", {}, make("th"), targetOf ? make("th") : null, ...result.columns.map(heading));
    fill(scroller, make("table", {}, make("thead", {}, head), make("tbody", {}, ...rows.slice(first, end).map((row, i) => line(row, first + i)))),
      !rows.length && make("p", { className: "hint" }, "No rows."));
    scroller.scrollTop = 0;
    const turn = (/** @type {string} */ name, /** @type {number} */ to) => make("button", { disabled: to < 0 || to > last || to === first, onclick: () => show(to) }, name);
    pager.hidden = rows.length <= PAGE;
    fill(pager, turn("First", 0), turn("Previous", first - PAGE), make("span", {}, `${count(first + 1)}–${count(end)} of ${count(rows.length)}`), turn("Next", first + PAGE), turn("Last", last));
  }

  fill(parent, scroller, pager);
  show(0);
}
