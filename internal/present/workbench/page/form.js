import { ask } from "./api.js";
import { fill, make, setOptions } from "./dom.js";

/** @import { Canned, Catalog, Parameter } from "./api.js" */

const SUGGESTED = 500;
const UNFOLDED = 8;

/**
 * A key that is a column of the cohort keeps only some recordings.
 * @param {Catalog} catalog
 * @param {Parameter[]} taken
 * @returns {Parameter[]}
 */
function filters(catalog, taken) {
  const columns = catalog.relations.find(({ name }) => name === "cohort")?.columns ?? [];
  return [...new Set([...columns.map(({ name }) => name), "status"])]
    .filter((name) => !taken.some((parameter) => parameter.name === name))
    .map((name) => ({ name, type: "filter", default: "", help: "", required: false, shared: true }));
}

/**
 * Names the parameters that say what is asked, then others while there is room.
 * @param {Parameter[]} all
 */
function leading(all) {
  const central = all.filter((p) => p.required || ["source", "parameter", "metric"].includes(p.name) || (!p.shared && ["columns", "group", "kinds"].includes(p.type)));
  const others = all.filter((p) => !p.shared && !central.includes(p));
  return [...central, ...others.slice(0, Math.max(0, UNFOLDED - central.length))].map((p) => p.name);
}

/** The parameters of a canned query. An empty field takes its default. */
export class Form {
  /** @type {Map<string, HTMLInputElement | HTMLSelectElement>} */
  #fields = new Map();

  /**
   * @param {HTMLElement} parent
   * @param {Canned} query
   * @param {Catalog} catalog
   * @param {Record<string, string>} start
   * @param {string[]} [first] the parameters that stand outside the folds
   */
  constructor(parent, query, catalog, start = {}, first = leading(query.params ?? [])) {
    this.query = query;
    const all = query.params ?? [];
    const front = first.flatMap((name) => all.filter((p) => p.name === name));
    const fields = (/** @type {Parameter[]} */ list) => make("div", { className: "fields" }, ...list.map((p) => this.#field(parent, p, start[p.name] ?? "")));
    /** @type {(title: string, list: Parameter[]) => HTMLElement | false} */
    const fold = (title, list) => list.length > 0 && make("details", {}, make("summary", {}, title), fields(list));
    fill(parent, fields(front), fold("More parameters", all.filter((p) => !front.includes(p))),
      fold("Only some recordings, as in 5,7 or 5..9", all.some((p) => p.shared) ? filters(catalog, all) : []));
  }

  /** @returns {Record<string, string>} */
  get values() {
    return Object.fromEntries([...this.#fields].map(([name, field]) => [name, field.value]).filter(([, value]) => value.trim()));
  }

  /** The values with the defaults filled in. */
  get effective() {
    return { ...Object.fromEntries((this.query.params ?? []).map((p) => [p.name, p.default])), ...this.values };
  }

  /**
   * @param {HTMLElement} parent
   * @param {Parameter} parameter
   * @param {string} value
   */
  #field(parent, parameter, value) {
    const { name, help, required } = parameter;
    const choices = parameter.type === "boolean" ? ["true", "false"] : parameter.choices;
    const list = make("datalist", { id: `${parent.id}-${this.#fields.size}` });
    const field = choices ? make("select", { name, required }) : make("input", { name, required, value, placeholder: parameter.default, autocomplete: "off", spellcheck: false });
    if (field instanceof HTMLSelectElement) {
      setOptions(field, [["", parameter.default], ...(choices ?? []).filter((c) => c !== parameter.default).map((c) => /** @type {[string, string]} */ ([c, c]))], value);
    } else {
      field.setAttribute("list", list.id);
      field.onfocus = async () => fill(list, ...(await this.#suggest(parameter)).slice(0, SUGGESTED).map((value) => make("option", { value })));
    }
    this.#fields.set(name, field);
    return make("label", {}, make("code", {}, name, required && make("span", { className: "needed", title: "Required" }, " *")), field, list, make("small", { title: help }, help));
  }

  /**
   * @param {Parameter} parameter
   * @returns {Promise<string[]>}
   */
  async #suggest({ name, type }) {
    const key = type === "group" ? this.effective.by : name;
    if (!key || ["number", "numbers", "integer", "seconds", "clock", "text"].includes(type)) return [];
    return choicesOf(this.query.name, key);
  }
}

/**
 * Returns the values that a parameter or a column of the cohort takes. They are a convenience, so a failure gives none.
 * @param {string} query
 * @param {string} key
 * @returns {Promise<string[]>}
 */
export const choicesOf = (query, key) => ask(`choices?${new URLSearchParams({ query, key })}`).catch(() => []);
