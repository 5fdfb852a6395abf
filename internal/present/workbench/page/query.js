import { ask, Latest, messageOf, request } from "./api.js";
import { byId, fill, make, say, setOptions } from "./dom.js";
import { Editor } from "./editor.js";
import { Form } from "./form.js";
import { count, plural } from "./format.js";
import { showSidebar } from "./sidebar.js";
import { showTable } from "./table.js";

/** @import { Canned, Catalog, Question, Result } from "./api.js" */
/** @import { Opener } from "./table.js" */

const page = byId("query", HTMLElement);
const status = byId("query-status", HTMLElement);
const problem = byId("query-problem", HTMLElement);
const notes = byId("query-notes", HTMLElement);
const results = byId("result", HTMLElement);
const cancel = byId("cancel", HTMLButtonElement);
const download = byId("download", HTMLButtonElement);
const format = byId("format", HTMLSelectElement);
const form = byId("canned-form", HTMLFormElement);

/** The page with the SQL editor and the canned queries. */
export class QueryPage {
  #editor = new Editor(byId("sql", HTMLTextAreaElement), byId("sql-copy", HTMLElement));
  #running = new Latest();
  /** @type {{query: Canned, form: Form} | undefined} */
  #canned;
  /** @type {Question | undefined} the one whose result is shown */
  #answered;

  /** @param {Opener} open */
  constructor(open) {
    this.open = open;
    byId("run", HTMLElement).onclick = () => this.#run();
    byId("to-editor", HTMLElement).onclick = () => this.#edit();
    byId("show-sql", HTMLElement).onclick = () => this.#showSQL();
    download.onclick = () => this.#download();
    cancel.onclick = () => this.#running.cancel();
    form.onsubmit = (event) => {
      event.preventDefault();
      this.#run();
    };
    addEventListener("keydown", (event) => {
      if (page.hidden) return;
      if (event.key === "Escape") this.#running.cancel();
      if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey)) return;
      event.preventDefault();
      this.#run();
    });
  }

  /** @param {Catalog} catalog */
  list(catalog) {
    setOptions(format, catalog.formats.map((name) => [name, name]), format.value || catalog.formats[0]);
    showSidebar(catalog, {
      choose: (query) => this.#choose(query, catalog),
      insert: (text) => this.#edit().insert(text),
      preview: (sql) => {
        this.#edit().replace(sql);
        this.#run();
      },
    });
  }

  #edit() {
    this.#canned = undefined;
    page.classList.remove("canned");
    return this.#editor;
  }

  /**
   * @param {Canned} query
   * @param {Catalog} catalog
   */
  #choose(query, catalog) {
    page.classList.add("canned");
    byId("canned-name", HTMLElement).textContent = query.name;
    byId("canned-help", HTMLElement).textContent = `${query.summary} A row is ${query.row}`;
    this.#canned = { query, form: new Form(byId("canned-fields", HTMLElement), query, catalog) };
    const needed = form.querySelector(":required");
    if (!(needed instanceof HTMLElement)) return void this.#run();
    this.#running.start();
    this.#clear();
    status.textContent = "Fill in the parameters marked *.";
    needed.focus();
  }

  /** @returns {Question} */
  get #question() {
    return this.#canned ? { name: this.#canned.query.name, parameters: this.#canned.form.values } : { sql: this.#editor.sql };
  }

  #clear() {
    this.#answered = undefined;
    download.disabled = true;
    fill(results);
    say(notes, "");
    say(problem, "");
  }

  /**
   * Runs a request with a clock and a way to cancel it.
   * @param {string} doing
   * @param {(signal: AbortSignal, took: () => string) => Promise<string>} work returns the status to show
   */
  async #busy(doing, work) {
    const signal = this.#running.start();
    const started = performance.now();
    const took = () => `${((performance.now() - started) / 1000).toFixed(2)} s`;
    const mine = (status.dataset.request = String(started));
    const show = (/** @type {string} */ text) => status.dataset.request === mine && (status.textContent = text);
    const clock = setInterval(() => show(`${doing}… ${took()}`), 130);
    show(`${doing}…`);
    say(problem, "");
    cancel.disabled = false;
    try {
      show(await work(signal, took));
    } catch (error) {
      show(signal.aborted ? "Cancelled." : "");
      if (!signal.aborted) say(problem, messageOf(error));
    }
    clearInterval(clock);
    if (status.dataset.request === mine) cancel.disabled = true;
  }

  async #run() {
    if (this.#canned && !form.reportValidity()) return;
    const question = this.#question;
    const help = this.#canned?.query.columns ?? [];
    // An old result under a new query would be taken for its answer.
    this.#clear();
    await this.#busy("Running", async (signal, took) => {
      /** @type {Result} */
      const result = await ask("query", question, signal);
      showTable(results, result, this.open, help);
      this.#answered = question;
      download.disabled = false;
      const cut = result.truncated ? [`Only the first ${count(result.rows.length)} rows are shown. A download has them all.`] : [];
      say(notes, [...cut, ...(result.notes ?? [])].join("\n"));
      return `${result.truncated ? "Over " : ""}${plural(result.rows.length, "row")} in ${took()}`;
    });
  }

  async #showSQL() {
    if (!form.reportValidity()) return;
    await this.#busy("Writing the SQL", async (signal) => {
      /** @type {{sql: string}} */
      const { sql } = await ask("expand", this.#question, signal);
      this.#edit().replace(sql);
      return "";
    });
  }

  async #download() {
    const question = this.#answered;
    if (!question) return;
    const name = `${"name" in question ? question.name : "result"}.${format.value}`;
    await this.#busy("Preparing the download", async (signal) => {
      const response = await request(`download/${format.value}`, question, signal);
      const link = make("a", { href: URL.createObjectURL(await response.blob()), download: name });
      link.click();
      setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
      const note = decodeURIComponent(response.headers.get("Eegdb-Note") ?? "");
      if (note) say(notes, note);
      return `Downloaded ${name}`;
    });
  }
}
