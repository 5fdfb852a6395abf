import { theme } from "./colors.js";
import { label, prepare } from "./dom.js";
import { drawScalogram, drawTrace, within } from "./drawsignal.js";
import { elapsed, length, roundStep, ticks } from "./format.js";

/** @import { Theme } from "./colors.js" */
/** @import { Extent, Item } from "./review.js" */
/** @import { Signal } from "./signal.js" */
/** @import { Viewport } from "./viewport.js" */

/**
 * @typedef {{top: number, height: number}} Band
 * @typedef {{pen: CanvasRenderingContext2D, colors: Theme, left: number, width: number, from: number, to: number,
 *   x: (time: number) => number}} Frame
 * @typedef {{name: string, kind: string, reviewable: boolean, items: Item[]}} Row
 * @typedef {object} Scene
 * @property {Viewport} view
 * @property {Row[]} rows the detectors' events and other people's marks
 * @property {Item[]} items the events under review
 * @property {Item} [selected]
 * @property {Extent} [draft] the extent being dragged
 * @property {{time: number, end: number, hz: number}} [spot] what a result's row pointed at
 * @property {Signal[]} signals the reviewed channel first
 * @property {boolean} scalogram
 */

export const LEFT = 150;
export const RIGHT = 62;
export const ROW = 17;
const AXIS = 26;
const CLOCK_STEPS = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200, 86400];

/**
 * @param {HTMLCanvasElement} canvas
 * @param {number} from
 * @param {number} to
 */
function begin(canvas, from, to) {
  const { pen, width: whole, height } = prepare(canvas);
  const width = Math.max(1, whole - LEFT - RIGHT);
  /** @type {Frame} */
  const frame = { pen, colors: theme(), left: LEFT, width, from, to, x: (time) => LEFT + ((time - from) / (to - from)) * width };
  return { frame, height };
}

/**
 * Fills the extents on screen, each at least a pixel wide and each pixel once.
 * @param {Frame} frame
 * @param {Band} band
 * @param {Extent[]} extents in order
 * @param {string | CanvasPattern} color
 */
function shade({ pen, x, left, width, from, to }, band, extents, color, alpha = 1, least = 1) {
  pen.fillStyle = color;
  pen.globalAlpha = alpha;
  let reached = left;
  for (const { onset, end } of extents) {
    if (end < from) continue;
    if (onset > to) break;
    const start = Math.max(reached, Math.round(x(onset)));
    reached = Math.max(reached, Math.min(left + width, Math.max(Math.round(x(end)), Math.round(x(onset)) + least)));
    if (reached > start) pen.fillRect(start, band.top, reached - start, band.height);
  }
  pen.globalAlpha = 1;
}

/**
 * @param {Frame} frame
 * @param {Band} band
 * @param {Item[]} items
 */
function shadeByState(frame, band, items, alpha = 1, least = 1) {
  const { colors } = frame;
  for (const [state, color] of [["rejected", colors.muted], ["open", colors.open], ["kept", colors.kept]]) {
    shade(frame, band, items.filter((item) => item.state === state), color, state === "rejected" ? alpha * 0.6 : alpha, least);
  }
}

/**
 * @param {Frame} frame
 * @param {Band} band the whole height of the plot
 */
function drawTimeAxis({ pen, colors, x, from, to, left, width }, band) {
  const wanted = ((to - from) * 110) / width;
  const step = wanted < 1 ? roundStep(wanted) : (CLOCK_STEPS.find((s) => s >= wanted) ?? 86400 * roundStep(wanted / 86400));
  const y = band.top + band.height + AXIS / 2 + 1;
  for (const time of ticks(from, to, step)) {
    pen.fillStyle = colors.line;
    pen.fillRect(Math.round(x(time)), band.top, 1, band.height + 4);
    label(pen, elapsed(time, Math.max(0, Math.ceil(-Math.log10(step) - 1e-9))), x(time), y, "center", colors.muted);
  }
  label(pen, "h:mm:ss", left - 50, y, "right", colors.muted);
}

/**
 * @param {Frame} frame
 * @param {Band} band
 * @param {Signal} signal
 */
function drawGaps(frame, band, signal) {
  const { pen, colors, x, from, to } = frame;
  const gaps = signal.gaps().map((gap) => ({ onset: gap.from, end: gap.to }));
  shade(frame, band, gaps, colors.line);
  for (const gap of gaps) {
    const [start, stop] = [x(Math.max(gap.onset, from)), x(Math.min(gap.end, to))];
    if (stop - start > 90) label(pen, `gap of ${length(gap.end - gap.onset)}`, (start + stop) / 2, band.top + band.height / 2, "center", colors.muted);
  }
}

/**
 * @param {Frame} frame
 * @param {Row} row
 * @param {number} top
 */
function drawRow(frame, row, top) {
  const { pen, colors, x, from, to, left } = frame;
  label(pen, row.name, left - 10, top + ROW / 2, "right", colors.muted, left - 16);
  shade(frame, { top: top + 2, height: ROW - 4 }, row.items, colors.kind(row.kind), 0.85, 2);
  const shown = row.items.filter((item) => item.end >= from && item.onset <= to);
  let covered = 0;
  shown.forEach((item, i) => {
    const [start, stop] = [x(Math.max(item.onset, from)), x(Math.min(item.end, to))];
    const next = x(Math.max(shown[i + 1]?.onset ?? to, from));
    // A note goes inside its bar if it fits, and a shared row's note beside a bar too short for it.
    const inside = stop - start > 44 || (stop <= covered && !row.kind);
    const at = inside ? start : Math.max(stop, start + 2);
    const room = Math.min(next, inside ? Math.max(stop, covered) : next) - at - 8;
    covered = Math.max(covered, stop);
    if (room > 36 && (inside || !row.kind)) label(pen, item.note, at + 4, top + ROW / 2 + 0.5, "left", inside ? colors.paper : colors.muted, room);
    // Where bars overlap or touch, only a seam shows that another begins.
    if (start > left + 1 && stop - start > 8) pen.clearRect(Math.round(start) - 1, top + 2, 1, ROW - 4);
  });
}

/**
 * Outlines an extent, with a grip on each edge if it can be dragged.
 * @param {Frame} frame
 * @param {Band} band
 * @param {Extent} extent
 * @param {number} [gripsAt]
 */
function outline(frame, band, extent, gripsAt) {
  const { pen, colors, x } = frame;
  within(frame, band, () => {
    pen.fillStyle = colors.accent;
    for (const time of [extent.onset, extent.end]) {
      const at = Math.round(x(time));
      if (gripsAt === undefined) {
        for (let y = band.top; y < band.top + band.height; y += 8) pen.fillRect(at, y, 1, 4);
        continue;
      }
      pen.fillRect(at - 1, band.top, 2, band.height);
      pen.beginPath();
      pen.roundRect(at - 4, gripsAt, 8, 22, 3);
      pen.fill();
    }
  });
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Scene} scene
 */
export function drawScene(canvas, scene) {
  const { frame, height } = begin(canvas, scene.view.from, scene.view.to);
  const { pen, colors, left, width } = frame;
  const all = { top: 0, height: height - AXIS };
  drawTimeAxis(frame, all);
  scene.rows.forEach((row, i) => drawRow(frame, row, i * ROW));

  let top = scene.rows.length * ROW + 4;
  const [main, ...others] = scene.signals;
  if (!main) {
    label(pen, "This recording has no signal.", left + width / 2, (top + all.height) / 2, "center", colors.muted);
    if (scene.spot) outline(frame, all, { onset: scene.spot.time, end: scene.spot.end });
    return;
  }
  const share = Math.max(40, all.height - top) / (3 + (scene.scalogram ? 2.4 : 0) + others.length);
  const next = (/** @type {number} */ shares) => {
    const band = { top: Math.round(top), height: Math.round(top + shares * share) - Math.round(top) };
    top += shares * share;
    pen.fillStyle = colors.line;
    pen.fillRect(left, band.top, width, 1);
    return band;
  };

  const trace = next(3);
  shadeByState(frame, trace, scene.items, 0.17);
  shadeByState(frame, { top: trace.top, height: 5 }, scene.items);
  if (scene.draft) shade(frame, trace, [scene.draft], colors.accent, 0.15);
  drawGaps(frame, trace, main);
  drawTrace(frame, trace, main, true);
  if (scene.scalogram) {
    const band = next(2.4);
    drawScalogram(frame, band, main, scene.spot);
    drawGaps(frame, band, main);
  }
  for (const signal of others) {
    const band = next(1);
    drawGaps(frame, band, signal);
    drawTrace(frame, band, signal, false);
  }
  pen.fillStyle = colors.line;
  pen.fillRect(left, all.height, width, 1);
  if (scene.spot) outline(frame, trace, { onset: scene.spot.time, end: scene.spot.end });
  const held = scene.draft ?? scene.selected;
  if (held) outline(frame, { top: trace.top, height: all.height - trace.top }, held, trace.top);
}

/**
 * Draws the whole recording with the events under review and the stretch on screen.
 * @param {HTMLCanvasElement} canvas
 * @param {Scene} scene
 */
export function drawOverview(canvas, { view, items, signals }) {
  const { frame, height } = begin(canvas, 0, view.total);
  const { pen, colors, x, left, width } = frame;
  const band = { top: 3, height: height - 6 };
  shade(frame, band, [{ onset: 0, end: view.total }], colors.panel);
  if (signals.length) drawGaps(frame, band, signals[0]);
  shadeByState(frame, { top: 7, height: height - 14 }, items);
  const shown = Math.max(4, x(view.to) - x(view.from));
  pen.strokeStyle = colors.accent;
  pen.lineWidth = 2;
  pen.strokeRect((x(view.from) + x(view.to) - shown) / 2, 2, shown, height - 4);
  label(pen, "whole recording", left - 10, height / 2, "right", colors.muted);
  label(pen, length(view.total), left + width + 7, height / 2, "left", colors.muted);
}
