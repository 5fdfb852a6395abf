import { REVIEWABLE } from "./kinds.js";
import { applied, clearing, itemsOf, keeping, overlap, rejecting } from "./review.js";

/** @import { Mark } from "./api.js" */
/** @import { Change, Extent, Item } from "./review.js" */

const SHORTEST_S = 0.05;

/** @typedef {{change: Change, kind: string, selected?: Extent}} Step */

/** The review of one channel: its events, the selected one, and what can be undone. */
export class Reviewer {
  kind = REVIEWABLE[0].name;
  /** @type {Item[]} */
  items = [];
  /** @type {Item | undefined} */
  selected;
  /** What the last action did, if that is not plain to see. */
  remark = "";

  /**
   * @param {Map<string, Item[]>} detections by kind
   * @param {Mark[]} decisions
   * @param {Extent[]} recorded the stretches that have a signal
   * @param {Step[]} history
   * @param {(change: Change, known: number) => void} save
   */
  constructor(detections, decisions, recorded, history, save) {
    this.detections = detections;
    this.decisions = decisions;
    this.recorded = recorded;
    this.history = history;
    this.save = save;
  }

  /**
   * Lists the events of a kind and selects the one that best matches an extent.
   * @param {string} kind
   * @param {Extent} [near]
   */
  show(kind, near) {
    this.kind = kind;
    this.items = itemsOf(kind, this.detections.get(kind) ?? [], this.decisions);
    this.selected = undefined;
    if (!near) return;
    const distance = (/** @type {Item} */ item) => Math.abs(item.onset - near.onset) + Math.abs(item.end - near.end);
    this.selected = this.items.filter((item) => overlap(item, near)).sort((a, b) => distance(a) - distance(b))[0];
  }

  /**
   * Selects the next or previous event, counting from the selected one if it is on screen.
   * @param {1 | -1} direction
   * @param {Extent} screen
   */
  step(direction, screen, openOnly = false) {
    const at = this.selected && overlap(this.selected, screen) ? this.items.indexOf(this.selected) : -1;
    const wanted = (/** @type {Item} */ item) => !openOnly || item.state === "open";
    const found = direction > 0
      ? this.items.find((item, i) => wanted(item) && (at < 0 ? item.end > screen.onset : i > at))
      : this.items.findLast((item, i) => wanted(item) && (at < 0 ? item.onset < screen.end : i < at));
    const next = found ?? (openOnly ? this.items.find(wanted) : undefined);
    this.selected = next ?? this.selected;
    if (next) return;
    if (!this.items.length) this.remark = "This channel has no event of this kind. M adds one.";
    else if (this.items.every((item) => item.state !== "open")) this.remark = "Every event of this kind is decided.";
    else this.remark = `There is no ${direction > 0 ? "later" : "earlier"} event. N goes to an undecided one.`;
  }

  /** @param {Item} item */
  accept(item) {
    if (item.state !== "kept") this.#keep(item, item);
  }

  /** @param {Item} item */
  reject(item) {
    if (item.state !== "rejected") this.#decide(rejecting(this.kind, this.items, item), item);
  }

  /** @param {Item} item */
  clear(item) {
    if (item.mark) this.#decide(clearing(item), item);
  }

  /**
   * Returns the item's extent with an edge moved, as far as the other edge and the segment allow.
   * @param {Item} item
   * @param {"onset" | "end"} edge
   * @param {number} time
   * @returns {Extent}
   */
  moved({ onset, end }, edge, time) {
    const segments = this.recorded.filter((segment) => overlap(segment, { onset, end }));
    if (edge === "onset") return { onset: Math.max(segments[0]?.onset ?? onset, Math.min(time, end - SHORTEST_S)), end };
    return { onset, end: Math.min(segments.at(-1)?.end ?? end, Math.max(time, onset + SHORTEST_S)) };
  }

  /**
   * @param {Item} item
   * @param {Extent} extent
   */
  move(item, extent) {
    if (extent.onset !== item.onset || extent.end !== item.end) this.#keep(extent, item);
  }

  /** @param {Extent} extent cut to the segment that holds its middle */
  add(extent) {
    const middle = (extent.onset + extent.end) / 2;
    const segment = this.recorded.find(({ onset, end }) => onset <= middle && middle <= end);
    const cut = segment && { onset: Math.max(extent.onset, segment.onset), end: Math.min(extent.end, segment.end) };
    if (!cut) this.remark = "An event cannot be added where there is no signal.";
    else if (cut.end - cut.onset < SHORTEST_S) this.remark = `An event lasts at least ${SHORTEST_S} s.`;
    else this.#keep(cut);
  }

  undo() {
    const step = this.history.pop();
    this.remark = step ? "Undone." : "There is nothing to undo on this channel.";
    if (!step) return;
    this.#apply({ remove: step.change.add, add: step.change.remove });
    this.show(step.kind, step.selected);
  }

  /**
   * @param {Extent} extent
   * @param {Item} [old]
   */
  #keep(extent, old) {
    const change = keeping(this.kind, this.items, extent, old);
    const [{ onset_s, duration_s }] = change.add;
    this.#decide(change, { onset: onset_s, end: onset_s + duration_s });
    if (change.joined) this.remark = "Joined with the event that it ran into. U undoes that.";
  }

  /**
   * @param {Change} change
   * @param {Extent} select
   */
  #decide(change, select) {
    this.history.push({ change, kind: this.kind, selected: this.selected });
    this.#apply(change);
    this.show(this.kind, select);
  }

  /** @param {Change} change */
  #apply(change) {
    this.save(change, this.decisions.length);
    this.decisions = applied(this.decisions, change);
  }
}
