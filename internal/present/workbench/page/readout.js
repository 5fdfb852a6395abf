// The trace viewer's lines of text.
import { byId, fill, make } from "./dom.js";
import { count, elapsed, length } from "./format.js";

/** @import { Recording } from "./api.js" */
/** @import { Reviewer } from "./reviewer.js" */

const STATES = { open: "undecided", kept: "accepted", rejected: "rejected" };

/**
 * @param {Reviewer | undefined} reviewer
 * @param {Recording} recording
 */
export function showReview(reviewer, recording) {
  byId("review-bar", HTMLElement).hidden = !reviewer;
  if (!reviewer) return;
  const { items, selected, kind } = reviewer;
  // These two are what the database last said, not what the page expects.
  byId("count-detected", HTMLElement).textContent = count(recording.counts[kind]?.detected ?? 0);
  byId("count-reviewed", HTMLElement).textContent = count(recording.counts[kind]?.reviewed ?? 0);
  byId("not-primary", HTMLElement).hidden = recording.channel === recording.primary_channel;
  fill(byId("tally", HTMLElement), ...Object.entries(STATES).map(([state, name]) =>
    make("span", { className: `state ${state}` }, `${count(items.filter((item) => item.state === state).length)} ${name}`)));
  byId("remark", HTMLElement).textContent = reviewer.remark;
  const line = byId("selected", HTMLElement);
  if (!selected) return fill(line, make("span", { className: "muted" }, "No event is selected. Click one, or press J."));
  fill(line,
    make("b", {}, `${count(items.indexOf(selected) + 1)} of ${count(items.length)}`),
    make("span", { className: `state ${selected.state}` }, STATES[selected.state]),
    make("span", {}, `at ${elapsed(selected.onset, 2)} for ${(selected.end - selected.onset).toFixed(2)} s`),
    make("span", { className: "muted" }, selected.note));
}

/**
 * @param {Recording} recording
 * @param {number} span
 * @param {number | undefined} time under the pointer
 */
export function showTime(recording, span, time) {
  const parts = [];
  if (time !== undefined) {
    parts.push(`${time.toFixed(3)} s`);
    // The stored time has no zone, and reading it as UTC keeps it as it is.
    if (recording.started_at) parts.push(new Date(Date.parse(`${recording.started_at}Z`) + 1000 * time).toISOString().replace(/T(.{8}).*/, " $1"));
  }
  byId("time", HTMLElement).textContent = [...parts, `${length(span)} on screen`].join(" · ");
}
