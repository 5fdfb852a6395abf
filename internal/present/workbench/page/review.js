/** @import { Mark } from "./api.js" */

/**
 * An event under review. Its mark is the decision on it, if there is one.
 * @typedef {{onset: number, end: number, state: "open" | "kept" | "rejected", note: string, mark?: Mark}} Item
 * @typedef {{remove: Mark[], add: Mark[]}} Change
 * @typedef {{onset: number, end: number}} Extent
 */

// As in the view events: intervals that only touch do not overlap.
const TOUCH = 1e-6;

/**
 * @param {Extent} a
 * @param {Extent} b
 */
export const overlap = (a, b) => a.onset < b.end - TOUCH && b.onset < a.end - TOUCH;

/** @type {(a: Extent, b: Extent) => number} */
const byOnset = (a, b) => a.onset - b.onset || a.end - b.end;

/**
 * Returns the decisions on a kind and the detections that none of them overlaps, in order.
 * @param {string} kind
 * @param {Item[]} detections in order
 * @param {Mark[]} decisions
 * @returns {Item[]}
 */
export function itemsOf(kind, detections, decisions) {
  /** @type {Item[]} */
  const decided = decisions
    .filter((mark) => mark.kind === kind || mark.kind === `not_${kind}`)
    .map((mark) => ({ onset: mark.onset_s, end: mark.onset_s + mark.duration_s, state: mark.kind === kind ? "kept" : "rejected", note: "", mark }));
  decided.sort(byOnset);
  let first = 0;
  const open = detections.filter((detection) => {
    while (first < decided.length && decided[first].end <= detection.onset) first++;
    let stands = true;
    for (let i = first; i < decided.length && decided[i].onset < detection.end; i++) {
      if (!overlap(decided[i], detection)) continue;
      decided[i].note ||= detection.note;
      stands = false;
    }
    return stands;
  });
  return [...decided, ...open].sort(byOnset);
}

/**
 * @param {string} kind
 * @param {Extent} extent
 * @returns {Mark}
 */
const markOf = (kind, { onset, end }) => ({ kind, onset_s: onset, duration_s: end - onset });

/** @param {Item[]} items */
const marksOf = (items) => items.flatMap((item) => (item.mark ? [item.mark] : []));

/**
 * Confirms an event over extent, in place of old. It takes in the events that it runs into, so that no time counts twice.
 * @param {string} kind
 * @param {Item[]} items
 * @param {Extent} extent
 * @param {Item} [old]
 * @returns {Change & {joined: number}}
 */
export function keeping(kind, items, extent, old) {
  const joined = items.filter((item) => item !== old && item.state !== "rejected" && overlap(item, extent));
  const all = [extent, ...joined];
  const whole = { onset: Math.min(...all.map((e) => e.onset)), end: Math.max(...all.map((e) => e.end)) };
  return { remove: marksOf(old ? [old, ...joined] : joined), add: [markOf(kind, whole)], joined: joined.length };
}

/**
 * @param {string} kind
 * @param {Item[]} items
 * @param {Item} item
 * @returns {Change}
 */
export function rejecting(kind, items, item) {
  // An event added just where another was rejected must not leave the same mark twice.
  const twins = items.filter((other) => other.onset === item.onset && other.end === item.end);
  return { remove: marksOf(twins), add: [markOf(`not_${kind}`, item)] };
}

/**
 * @param {Item} item
 * @returns {Change}
 */
export const clearing = (item) => ({ remove: marksOf([item]), add: [] });

/**
 * @param {Mark[]} decisions
 * @param {Change} change
 */
export function applied(decisions, change) {
  /** @type {(a: Mark, b: Mark) => boolean} */
  const same = (a, b) => a.kind === b.kind && a.onset_s === b.onset_s && a.duration_s === b.duration_s;
  return [...decisions.filter((mark) => !change.remove.some((gone) => same(mark, gone))), ...change.add];
}
