import { addressOf, ask, Latest, messageOf } from "./api.js";
import { byId, fill, make, say, setOptions } from "./dom.js";
import { choicesOf, Form } from "./form.js";

/** @import { Catalog } from "./api.js" */

const FIRST = ["sql", "x", "color", "recording", "from_s", "to_s", "metric", "kind", "by", "y", "error"];

/** Draws and saves any figure that `eegdb plot` has. */
export class FigurePage {
  #choice = byId("figure-name", HTMLSelectElement);
  #latest = new Latest();
  /** @type {Catalog | undefined} */
  #catalog;
  /** @type {Form | undefined} */
  #form;
  /** What a figure that would group by strain groups by at first. */
  #groups = "";

  constructor() {
    this.#choice.onchange = () => this.#choose();
    byId("figure-form", HTMLFormElement).onsubmit = (event) => {
      event.preventDefault();
      this.#draw();
    };
  }

  /** @param {Catalog} catalog */
  async list(catalog) {
    const isFirst = !this.#catalog;
    this.#catalog = catalog;
    if (!isFirst) return;
    // Doses must not be pooled under one strain.
    const [strains, treatments] = await Promise.all(["strain", "treatment"].map((column) => choicesOf("swd_stats", column)));
    if (treatments.length > 1) this.#groups = strains.length > 1 ? "treatment,strain" : "treatment";
    setOptions(this.#choice, catalog.figures.map(({ name }) => [name, name]), "swd_stats");
    this.#choose();
    if (!byId("figures", HTMLElement).hidden) this.enter();
  }

  enter() {
    if (this.#form && byId("figure", HTMLElement).hidden && !byId("figure-status", HTMLElement).textContent) this.#draw();
  }

  #choose() {
    const figure = this.#catalog?.figures.find(({ name }) => name === this.#choice.value);
    if (!figure || !this.#catalog) return;
    byId("figure-help", HTMLElement).textContent = figure.summary;
    const first = [...new Set([...FIRST, ...(figure.params ?? []).filter((p) => p.required).map((p) => p.name)])]
      .filter((name) => figure.params?.some((p) => p.name === name && (!p.shared || name === "metric")));
    const byStrain = figure.params?.some((p) => p.name === "by" && p.default === "strain");
    this.#form = new Form(byId("figure-fields", HTMLElement), { ...figure, name: figure.query, row: "", columns: null }, this.#catalog, { by: byStrain ? this.#groups : "" }, first);
  }

  async #draw() {
    const signal = this.#latest.start();
    const status = byId("figure-status", HTMLElement);
    status.textContent = "Drawing…";
    // An old figure must not be saved for the new one.
    byId("figure", HTMLElement).hidden = true;
    for (const id of ["figure-problem", "figure-notes"]) say(byId(id, HTMLElement), "");
    try {
      /** @type {{id: string, caption: string, notes: string[] | null, command: string}} */
      const drawn = await ask("figure", { name: this.#choice.value, parameters: this.#form?.values }, signal);
      byId("figure-image", HTMLImageElement).src = addressOf(`figure/${drawn.id}/png`);
      byId("figure-caption", HTMLElement).textContent = drawn.caption;
      byId("figure-command", HTMLElement).textContent = drawn.command;
      fill(byId("figure-saves", HTMLElement), ...["pdf", "svg", "png"].map((format) =>
        make("a", { id: `save-${format}`, className: "button", href: addressOf(`figure/${drawn.id}/${format}`), download: "" }, `Save as ${format.toUpperCase()}`)));
      say(byId("figure-notes", HTMLElement), (drawn.notes ?? []).join("\n"));
      byId("figure", HTMLElement).hidden = false;
    } catch (error) {
      if (signal.aborted) return;
      say(byId("figure-problem", HTMLElement), messageOf(error));
    }
    status.textContent = " ";
  }
}
