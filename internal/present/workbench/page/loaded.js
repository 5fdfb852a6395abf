import { ask } from "./api.js";
import { isReviewable } from "./kinds.js";
import { Signal } from "./signal.js";

/** @import { Lane, Recording, SignalInfo } from "./api.js" */
/** @import { Row } from "./draw.js" */
/** @import { Tiles } from "./tiles.js" */

const SHOWN_CHANNELS = 6;
const SHOWN_ROWS = 14;

/**
 * Gives each detector's kind a row. A source's marks of all other kinds share one, since a file may have hundreds.
 * @param {Lane[]} lanes
 * @returns {Row[]}
 */
function rowsOf(lanes) {
  /** @type {Map<string, Row>} */
  const rows = new Map();
  for (const lane of lanes) {
    const known = isReviewable(lane.kind);
    const kind = known || lane.detected ? lane.kind : "";
    const own = lane.detected && lane.source === "default";
    const key = JSON.stringify([lane.detected, lane.source, kind]);
    const row = rows.get(key) ?? { name: own ? kind : [lane.source, kind].filter(Boolean).join(": "), kind, reviewable: own && known, items: [] };
    lane.onset_s.forEach((onset, i) => row.items.push({ onset, end: onset + lane.duration_s[i], state: "open", note: lane.notes[i] }));
    rows.set(key, row);
  }
  for (const row of rows.values()) row.items.sort((a, b) => a.onset - b.onset);
  return [...rows.values()];
}

/**
 * Puts the rows for which there is no room into the last.
 * @param {Row[]} rows
 * @returns {Row[]}
 */
function fitted(rows) {
  if (rows.length <= SHOWN_ROWS) return rows;
  const items = rows.slice(SHOWN_ROWS - 1).flatMap((row) => row.items.map((item) => ({ ...item, note: `${row.name}, ${item.note}` })));
  return [...rows.slice(0, SHOWN_ROWS - 1), { name: "others", kind: "", reviewable: false, items: items.sort((a, b) => a.onset - b.onset) }];
}

/**
 * Fetches all that the viewer shows of a recording but its samples.
 * @param {string} name
 * @param {string} channel empty for the primary one
 * @param {Tiles} tiles
 * @param {AbortSignal} signal
 */
export async function load(name, channel, tiles, signal) {
  /** @type {Recording} */
  const recording = await ask(`recording?${new URLSearchParams({ recording: name, channel })}`, undefined, signal);
  const at = recording.channels.findIndex((c) => c.channel === recording.channel);
  const first = Math.max(0, Math.min(at - 2, recording.channels.length - SHOWN_CHANNELS));
  const neighbours = recording.channels.slice(first, first + SHOWN_CHANNELS).filter((c) => c.channel !== recording.channel);
  const signals = await Promise.all((at < 0 ? [] : [recording.channels[at], ...neighbours]).map(async (c) => {
    /** @type {SignalInfo} */
    const info = await ask(`signal/${c.signal}`, undefined, signal);
    return new Signal(c, info, tiles);
  }));
  const rows = rowsOf(recording.lanes);
  const lastEnd = rows.reduce((latest, row) => row.items.reduce((end, item) => Math.max(end, item.end), latest), 1);
  return {
    recording, signals, rows: fitted(rows),
    total: recording.duration_s || lastEnd,
    detections: new Map(rows.filter((row) => row.reviewable).map((row) => [row.kind, row.items])),
    recorded: (signals[0]?.info.segments ?? []).map((s) => ({ onset: s.onset_s, end: s.onset_s + s.len / signals[0].rate })),
  };
}

/** @typedef {Awaited<ReturnType<typeof load>>} Loaded */
