import { ask, messageOf } from "./api.js";
import { AUCPage } from "./auc.js";
import { byId, say } from "./dom.js";
import { FigurePage } from "./figures.js";
import { Overview } from "./overview.js";
import { QueryPage } from "./query.js";
import { QueuePage } from "./queuepage.js";
import { Viewer } from "./viewer.js";

/** @import { Catalog } from "./api.js" */
/** @import { Opener } from "./table.js" */

/** @type {boolean} */
const blind = await ask("blind");
const PAGES = blind ? ["review"] : ["study", "query", "figures", "review", "traces", "auc"];

/** @type {Opener} */
function open(targets, at) {
  viewer.open(targets, at);
  location.hash = "/traces";
}

const viewer = new Viewer();
const queries = new QueryPage(open);
const diagram = new AUCPage(open);
const overview = new Overview();
const figures = new FigurePage();
new QueuePage(blind);

function route() {
  const current = PAGES.find((name) => location.hash === `#/${name}`) ?? PAGES[0];
  for (const name of PAGES) {
    byId(name, HTMLElement).hidden = name !== current;
    byId(`tab-${name}`, HTMLElement).hidden = false;
    byId(`tab-${name}`, HTMLElement).ariaCurrent = name === current ? "page" : null;
  }
  if (current === "study" && listed) overview.enter();
  if (current === "review") overview.list();
  if (current === "figures") figures.enter();
  if (current === "traces") viewer.enter();
  if (current === "auc") diagram.enter();
}

let listed = "";

/** Takes in what other commands have added to the warehouse. */
async function refresh() {
  if (blind) return;
  try {
    /** @type {Catalog} */
    const catalog = await ask("catalog");
    say(byId("problem", HTMLElement), "");
    if (JSON.stringify(catalog) === listed) return;
    listed = JSON.stringify(catalog);
    byId("warehouse", HTMLElement).textContent = catalog.warehouse;
    for (const page of [viewer, queries, diagram, overview, figures]) page.list(catalog);
    route();
  } catch (error) {
    say(byId("problem", HTMLElement), messageOf(error));
  }
}

addEventListener("hashchange", route);
addEventListener("focus", refresh);
route();
refresh();
