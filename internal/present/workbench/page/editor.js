import { fill, make } from "./dom.js";

const KEYWORDS = `select from where group by order having limit offset as on using join left right full inner outer cross anti semi asof
  lateral with recursive union all except intersect distinct and or not in is null between like ilike case when then else end asc desc
  over partition filter qualify window values exists true false describe summarize explain pivot unpivot exclude replace materialized`.split(/\s+/);

const TOKEN = /(?<comment>--.*|\/\*[^]*?(?:\*\/|$))|(?<string>'[^']*'?)|"[^"]*"?|(?<number>\b\d+(?:\.\d+)?(?:e[+-]?\d+)?\b)|(?<keyword>\w+)/gi;
const COLOURED_CHARACTERS = 50_000;

/** @param {string} sql */
function coloured(sql) {
  const parts = [];
  let done = 0;
  for (const match of sql.slice(0, COLOURED_CHARACTERS).matchAll(TOKEN)) {
    const [className] = Object.entries(match.groups ?? {}).find(([, text]) => text) ?? [];
    if (!className || (className === "keyword" && !KEYWORDS.includes(match[0].toLowerCase()))) continue;
    parts.push(sql.slice(done, match.index), make("span", { className }, match[0]));
    done = match.index + match[0].length;
  }
  // A last empty line has no height without something after it.
  return [...parts, sql.slice(done), "\n"];
}

/** A text area that lies over a coloured copy of its SQL. */
export class Editor {
  /**
   * @param {HTMLTextAreaElement} area
   * @param {HTMLElement} copy
   */
  constructor(area, copy) {
    this.area = area;
    area.addEventListener("input", () => {
      fill(copy, ...coloured(area.value));
      copy.scrollTop = area.scrollTop;
      sessionStorage.setItem("sql", area.value);
    });
    area.addEventListener("scroll", () => (copy.scrollTop = area.scrollTop));
    area.value = sessionStorage.getItem("sql") ?? area.value;
    area.dispatchEvent(new Event("input"));
  }

  /** The selected text, or all of it. */
  get sql() {
    const { value, selectionStart, selectionEnd } = this.area;
    return value.slice(selectionStart, selectionEnd).trim() || value;
  }

  /** @param {string} text put in at the caret, where Ctrl+Z can take it out again */
  insert(text) {
    this.area.focus();
    if (document.execCommand("insertText", false, text)) return;
    this.area.setRangeText(text, this.area.selectionStart, this.area.selectionEnd, "end");
    this.area.dispatchEvent(new Event("input"));
  }

  /** @param {string} sql */
  replace(sql) {
    this.area.select();
    this.insert(sql);
    this.area.setSelectionRange(0, 0);
    this.area.scrollTop = 0;
  }
}
