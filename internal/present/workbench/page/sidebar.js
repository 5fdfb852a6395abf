import { byId, fill, make } from "./dom.js";

/** @import { Canned, Catalog, Relation } from "./api.js" */

/** @param {string} name */
const quoted = (name) => (/^[a-z_][a-z0-9_]*$/.test(name) ? name : `"${name.replaceAll('"', '""')}"`);

/**
 * Lists the canned queries and the schema, narrowed by the search box.
 * @param {Catalog} catalog
 * @param {{choose: (query: Canned) => void, insert: (text: string) => void, preview: (sql: string) => void}} on
 */
export function showSidebar(catalog, on) {
  const search = byId("search", HTMLInputElement);
  const found = (/** @type {(string | undefined)[]} */ ...texts) => texts.join(" ").toLowerCase().includes(search.value.trim().toLowerCase());

  /** @param {Relation} relation */
  function entry({ name, comment, columns }) {
    const whole = found(name, comment);
    const listed = columns.filter((column) => whole || found(column.name, column.comment));
    return listed.length > 0 && make("details", { open: !whole },
      make("summary", {}, make("code", {}, name), make("small", {}, comment)),
      make("button", { className: "link", onclick: () => on.preview(`select * from ${quoted(name)} limit 1000`) }, "Show its rows"),
      ...listed.map((column) => make("button", { className: "entry", title: "Put in the editor", onclick: () => on.insert(quoted(column.name)) },
        make("code", {}, column.name), make("i", {}, column.type.toLowerCase()), make("small", {}, column.comment ?? ""))));
  }

  search.oninput = () => {
    fill(byId("schema", HTMLElement), ...catalog.relations.map(entry));
    fill(byId("canned", HTMLElement), ...catalog.queries.filter((query) => found(query.name, query.summary)).map((query) =>
      make("button", { className: "entry", name: query.name, title: query.summary, onclick: () => on.choose(query) }, make("code", {}, query.name), make("small", {}, query.summary))));
  };
  search.dispatchEvent(new Event("input"));
}
