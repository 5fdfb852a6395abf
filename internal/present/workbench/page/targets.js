/** @import { Result } from "./api.js" */

/**
 * A place to open in the trace viewer. Unknown numbers are NaN.
 * @typedef {{recording: string, channel: string, kind: string, onset: number, end: number, hz: number}} Target
 */

/**
 * Returns a function that tells where a row points, if the result has a recording column.
 * @param {Result} result
 * @returns {((row: (string | null)[]) => Target | undefined) | undefined}
 */
export function targeting({ columns }) {
  const names = columns.map((column) => column.name.toLowerCase());
  if (!names.includes("recording")) return undefined;
  return (row) => {
    const text = (/** @type {string} */ name) => row[names.indexOf(name)] ?? "";
    const number = (/** @type {string[]} */ ...choices) => choices.map((name) => parseFloat(text(name))).find(Number.isFinite) ?? NaN;
    if (!text("recording")) return undefined;
    const duration = Math.max(0, number("duration_s") || 0);
    const start = number("onset_s", "start_s", "from_s");
    const peak = number("time_s", "time", "t");
    const stop = number("end_s", "to_s");
    // A time without an onset is a middle, as a wave train's is.
    const onset = Number.isNaN(start) ? peak - duration / 2 : start;
    return {
      recording: text("recording"), channel: text("channel"), kind: text("kind"),
      onset, end: stop > onset ? stop : onset + duration, hz: number("frequency_hz"),
    };
  };
}

/**
 * @param {string} recording
 * @returns {Target}
 */
export const startOf = (recording, channel = "") => ({ recording, channel, kind: "", onset: NaN, end: NaN, hz: NaN });
