import { ask, messageOf } from "./api.js";
import { byId, fill, make } from "./dom.js";

/**
 * @typedef {{Text: string, Numeric: boolean}} Cell
 * @typedef {{lead: string, simulated: string, cohort: {Header: Cell[] | null, Rows: Cell[][] | null}, findings: string[] | null, basis: string, caveats: string[] | null}} Summary
 */

/** The study on one screen. */
export class Overview {
  #stale = true;

  /** Notes that the warehouse has changed. */
  list() {
    this.#stale = true;
  }

  async enter() {
    if (!this.#stale) return;
    this.#stale = false;
    const parent = byId("summary", HTMLElement);
    try {
      /** @type {Summary} */
      const summary = await ask("overview");
      /** @type {(tag: "th" | "td", cells: Cell[]) => HTMLElement} */
      const row = (tag, cells) => make("tr", {}, ...cells.map((cell) => make(tag, { className: cell.Numeric ? "numeric" : "" }, cell.Text)));
      const list = (/** @type {string[] | null} */ texts) => make("ul", {}, ...(texts ?? []).map((text) => make("li", {}, text)));
      fill(parent, make("h2", {}, `${summary.lead}.`), summary.simulated !== "" && make("p", { className: "note" }, summary.simulated),
        make("table", {}, row("th", summary.cohort.Header ?? []), ...(summary.cohort.Rows ?? []).map((cells) => row("td", cells))),
        make("h2", {}, "Findings"), list(summary.findings), make("p", { className: "muted" }, summary.basis),
        summary.caveats && make("h2", {}, "Caveats"), list(summary.caveats));
    } catch (error) {
      this.#stale = true;
      fill(parent, make("p", { className: "problem" }, messageOf(error)));
    }
  }
}
