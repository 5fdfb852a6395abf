import { ask, Latest, messageOf, records } from "./api.js";
import { cellAt, cellUnder, drawDiagram, drawROC } from "./aucplot.js";
import { byId, fill, keepDrawn, say } from "./dom.js";
import { choicesOf, Form } from "./form.js";
import { count, rounded } from "./format.js";
import { showTable } from "./table.js";

/** @import { Catalog, Result } from "./api.js" */
/** @import { Cell, Diagram } from "./aucplot.js" */
/** @import { Opener } from "./table.js" */

const SIGNIFICANT = 0.05;

const canvas = byId("diagram", HTMLCanvasElement);
const curve = byId("roc", HTMLCanvasElement);
const problem = byId("auc-problem", HTMLElement);
const status = byId("auc-status", HTMLElement);
const cancel = byId("auc-cancel", HTMLButtonElement);
const slider = byId("layer", HTMLInputElement);
const examples = byId("examples", HTMLElement);

/** @param {string | null | undefined} text */
const number = (text) => parseFloat(text ?? "");

/** @param {string | null | undefined} text */
const figure = (text) => (text ? rounded(number(text)) : "none");

/**
 * @param {Record<string, string | null>[]} rows
 * @param {string} parameter
 * @returns {Diagram}
 */
function diagramOf(rows, parameter) {
  const bounds = [...new Set(rows.flatMap((row) => [number(row.lower), number(row.upper)]))].sort((a, b) => a - b);
  const places = new Map(bounds.map((bound, i) => [bound, i]));
  const cells = new Map(rows.map((fields) => {
    const [column, row] = [fields.lower, fields.upper].map((bound) => places.get(number(bound)) ?? 0);
    return [`${column},${row}`, { column, row, auc: number(fields.auc), significant: number(fields.p_adjusted) < SIGNIFICANT, fields }];
  }));
  return { parameter, bounds, cells, a: rows[0].a ?? "a", b: rows[0].b ?? "b" };
}

/**
 * @param {Diagram} diagram
 * @param {Cell} cell
 */
function rangeOf({ parameter }, { column, row, fields }) {
  const [low, high] = (column < row ? [fields.lower, fields.upper] : [fields.upper, fields.lower]).map(figure);
  return `${parameter} ${column < row ? "from" : "outside"} ${low} to ${high}`;
}

/** @param {Cell} cell */
const figuresOf = ({ fields }) => `AUC ${figure(fields.auc)}, p ${figure(fields.p_value)}, adjusted p ${figure(fields.p_adjusted)}`;

/**
 * Moves the named columns to the front.
 * @param {Result} result
 * @param {string[]} names
 * @returns {Result}
 */
function withFirst(result, names) {
  const all = result.columns.map(({ name }) => name);
  const order = [...new Set([...names, ...all])].map((name) => all.indexOf(name)).filter((i) => i >= 0);
  return { ...result, columns: order.map((i) => result.columns[i]), rows: result.rows.map((row) => order.map((i) => row[i])) };
}

/** The page with the AUC diagram. */
export class AUCPage {
  /** @type {Catalog | undefined} */
  #catalog;
  /** @type {Promise<Form> | undefined} */
  #form;
  /** @type {Record<string, string>} the parameters that the diagrams were drawn with */
  #asked = {};
  /** @type {Diagram[]} one for each swept bound */
  #stack = [];
  /** @type {Cell | undefined} */
  #chosen;
  /** @type {[number, number][]} */
  #points = [];
  #drawing = new Latest();
  #choosing = new Latest();

  /** @param {Opener} open */
  constructor(open) {
    this.open = open;
    keepDrawn(canvas, () => this.#draw());
    keepDrawn(curve, () => this.#draw());
    byId("auc-form", HTMLFormElement).onsubmit = (event) => {
      event.preventDefault();
      this.#run();
    };
    cancel.onclick = () => {
      this.#drawing.cancel();
      cancel.disabled = true;
      status.textContent = "Cancelled.";
    };
    slider.oninput = () => this.#choose(this.#step(0, 0));
    canvas.onclick = (event) => this.#choose((this.#diagram && cellUnder(canvas, this.#diagram, event)) ?? this.#chosen);
    canvas.onpointermove = canvas.onpointerleave = (event) => {
      const diagram = this.#diagram;
      const cell = diagram && cellUnder(canvas, diagram, event);
      byId("auc-hover", HTMLElement).textContent = cell ? `${rangeOf(diagram, cell)}: ${figuresOf(cell)}` : "";
    };
    canvas.onkeydown = (event) => {
      const [across, up] = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowDown: [0, -1], ArrowUp: [0, 1] }[event.key] ?? [0, 0];
      if (!across && !up) return;
      event.preventDefault();
      // The diagonal has no cells.
      this.#choose(this.#step(across, up) ?? this.#step(2 * across, 2 * up) ?? this.#chosen);
    };
  }

  /** @param {Catalog} catalog */
  list(catalog) {
    this.#catalog = catalog;
  }

  /** The first visit compares two strains if there are any, and else discharges with the background. */
  enter() {
    const catalog = this.#catalog;
    const query = catalog?.queries.find(({ name }) => name === "auc_diagram");
    if (this.#form || !catalog || !query) return;
    this.#form = choicesOf(query.name, "strain").then((strains) => {
      const [a, b] = strains;
      return new Form(byId("auc-fields", HTMLElement), query, catalog, b ? { by: "strain", a, b } : {}, ["parameter", "by", "a", "b", "kind", "low", "high", "step"]);
    });
    this.#run();
  }

  /** @returns {Diagram | undefined} */
  get #diagram() {
    return this.#stack[slider.valueAsNumber];
  }

  /**
   * @param {number} across
   * @param {number} up
   */
  #step(across, up) {
    return this.#diagram && this.#chosen && cellAt(this.#diagram, this.#chosen.column + across, this.#chosen.row + up);
  }

  #draw() {
    drawDiagram(canvas, this.#diagram, this.#chosen);
    drawROC(curve, this.#diagram, this.#points);
  }

  async #run() {
    const signal = this.#drawing.start();
    this.#stack = [];
    this.#choose(undefined);
    for (const id of ["auc-problem", "auc-notes", "auc-title"]) say(byId(id, HTMLElement), "");
    byId("layers", HTMLElement).hidden = true;
    status.textContent = "Counting wave trains…";
    cancel.disabled = false;
    try {
      const form = await this.#form;
      if (!form) throw new Error("The warehouse has not answered yet.");
      const { values, effective } = form;
      /** @type {Result} */
      const result = await ask("query", { name: "auc_diagram", parameters: values }, signal);
      if (result.truncated) throw new Error(`That makes over ${count(result.rows.length)} cells. Take a wider step, or fewer values to sweep.`);
      if (!result.rows.length) throw new Error(["There are no wave trains to compare.", ...(result.notes ?? [])].join("\n"));
      this.#asked = values;
      this.#show(result, effective.parameter);
    } catch (error) {
      if (signal.aborted) return;
      status.textContent = "";
      say(problem, messageOf(error));
    }
    cancel.disabled = true;
  }

  /**
   * @param {Result} result
   * @param {string} parameter
   */
  #show(result, parameter) {
    const rows = records(result);
    this.#stack = [...new Set(rows.map((row) => row.bound))].map((bound) => diagramOf(rows.filter((row) => row.bound === bound), parameter));
    const best = this.#stack.map((diagram) => [...diagram.cells.values()].find((cell) => cell.fields.best === "true"));
    slider.max = String(this.#stack.length - 1);
    slider.valueAsNumber = Math.max(0, best.findIndex(Boolean));
    byId("layers", HTMLElement).hidden = !this.#asked.sweep;
    const { a, b, n_a, n_b, design, warning } = rows[0];
    say(byId("auc-title", HTMLElement), `${a} against ${b}`);
    say(byId("auc-notes", HTMLElement), [warning ?? [], result.notes ?? []].flat().join("\n"));
    const significant = rows.filter((row) => number(row.p_adjusted) < SIGNIFICANT).length;
    const verdict = `Adjusted p is under ${SIGNIFICANT} in ${significant ? `the ${count(significant)} outlined` : "none"} of ${count(rows.length)} cells.`;
    status.textContent = `${n_a} and ${n_b} animals, ${design}. ${rows.some((row) => row.p_adjusted) ? verdict : "No cell was tested."}`;
    this.#choose(best.find(Boolean));
  }

  /**
   * Asks a query about one cell, with those of the diagram's parameters that it shares.
   * @param {string} name
   * @param {Cell} cell
   * @param {AbortSignal} signal
   * @returns {Promise<Result>}
   */
  #askAbout(name, { fields }, signal) {
    const declared = (/** @type {string} */ query, /** @type {string} */ key) => this.#catalog?.queries.find((q) => q.name === query)?.params?.some((p) => p.name === key);
    const parameters = Object.fromEntries(Object.entries(this.#asked).filter(([key]) => declared(name, key) || !declared("auc_diagram", key)));
    if (fields.bound) {
      const side = this.#asked.sweep_bound === "max" ? "max" : "min";
      const key = `${side}_${this.#asked.sweep}`;
      parameters[key] = String(Math[side === "min" ? "max" : "min"](number(fields.bound), number(parameters[key] ?? fields.bound)));
    }
    return ask("query", { name, parameters: { ...parameters, lower: fields.lower, upper: fields.upper } }, signal);
  }

  /** @param {Cell | undefined} cell */
  async #choose(cell) {
    if (cell && cell === this.#chosen) return;
    const signal = this.#choosing.start();
    const diagram = this.#diagram;
    this.#chosen = cell;
    this.#points = [];
    byId("cell", HTMLElement).hidden = !cell;
    const [any] = diagram?.cells.values() ?? [];
    byId("layer-bound", HTMLElement).textContent = `${this.#asked.sweep} ${this.#asked.sweep_bound === "max" ? "below" : "from"} ${any?.fields.bound}`;
    fill(examples, "Loading…");
    this.#draw();
    if (!cell || !diagram) return;
    const { rate_a, rate_b, loo_auc } = cell.fields;
    say(problem, "");
    byId("cell-title", HTMLElement).textContent = rangeOf(diagram, cell);
    byId("cell-figures", HTMLElement).textContent = `${figuresOf(cell)}. Trains a second: ${figure(rate_a)} in ${diagram.a}, ${figure(rate_b)} in ${diagram.b}.` +
      (loo_auc ? ` This is the best range; leaving each animal out of its choice gives an AUC of ${figure(loo_auc)}.` : "");
    try {
      const points = records(await this.#askAbout("auc_roc", cell, signal));
      if (Math.abs(number(points[0]?.auc) - cell.auc) > 1e-6) {
        throw new Error("The cell's ROC curve does not give the cell's AUC. Either the warehouse has changed, or the swept bound crosses one of your own. Draw the diagram again.");
      }
      this.#points = points.map((point) => [number(point.false_positive_rate), number(point.true_positive_rate)]);
      this.#draw();
      const trains = await this.#askAbout("auc_examples", cell, signal);
      showTable(examples, withFirst(trains, ["side", "recording", diagram.parameter, "time_s"]), this.open);
    } catch (error) {
      if (signal.aborted) return;
      fill(examples);
      say(problem, messageOf(error));
    }
  }
}
