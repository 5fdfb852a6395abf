import { diverging, drawRamp, pick, theme } from "./colors.js";
import { label, prepare } from "./dom.js";
import { rounded, roundStep, ticks } from "./format.js";

/**
 * A cell stands in the column of its lower bound and the row of its upper one.
 * @typedef {{column: number, row: number, auc: number, significant: boolean, fields: Record<string, string | null>}} Cell
 * @typedef {{parameter: string, bounds: number[], cells: Map<string, Cell>, a: string, b: string}} Diagram
 */

const MARGIN = { left: 64, top: 12, bottom: 44 };
const LEGEND = 120;

/**
 * @param {Diagram} diagram
 * @param {number} column
 * @param {number} row
 */
export const cellAt = (diagram, column, row) => diagram.cells.get(`${column},${row}`);

/**
 * Returns the side of the largest square plot that fits.
 * @param {HTMLCanvasElement} canvas
 * @param {number} right the room that the legend takes
 */
const sideOf = (canvas, right) => Math.max(10, Math.min(canvas.clientWidth - MARGIN.left - right, canvas.clientHeight - MARGIN.top - MARGIN.bottom));

/**
 * Returns where the diagram lies on its canvas.
 * @param {HTMLCanvasElement} canvas
 */
export const squareOf = (canvas) => ({ left: MARGIN.left, top: MARGIN.top, side: sideOf(canvas, LEGEND) });

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Diagram} diagram
 * @param {MouseEvent} event
 */
export function cellUnder(canvas, diagram, event) {
  const { left, top, side } = squareOf(canvas);
  const index = (/** @type {number} */ pixels) => Math.floor((pixels / side) * diagram.bounds.length);
  return cellAt(diagram, index(event.offsetX - left), index(top + side - event.offsetY));
}

/**
 * Draws a square's frame, its ticks and its axes' names.
 * @param {CanvasRenderingContext2D} pen
 * @param {number} side
 * @param {[share: number, text: string][]} marks the same on both axes
 * @param {string} across
 * @param {string} up
 */
function drawAxes(pen, side, marks, across, up) {
  const { ink, muted } = theme();
  const { left, top } = MARGIN;
  pen.strokeStyle = muted;
  pen.lineWidth = 1;
  pen.strokeRect(left - 0.5, top - 0.5, side + 1, side + 1);
  for (const [share, text] of marks) {
    label(pen, text, left + share * side, top + side + 14, "center", muted);
    label(pen, text, left - 8, top + (1 - share) * side, "right", muted);
    pen.fillRect(Math.round(left + share * side), top + side, 1, 5);
    pen.fillRect(left - 5, Math.round(top + (1 - share) * side), 5, 1);
  }
  label(pen, across, left + side / 2, top + side + 34, "center", ink, side + 100);
  pen.save();
  pen.rotate(-Math.PI / 2);
  label(pen, up, -top - side / 2, 12, "center", ink, side + 20);
  pen.restore();
}

/**
 * Returns the places of every nth bound, starting where that gives the fewest digits.
 * @param {number[]} bounds
 * @param {number} n
 */
function roundest(bounds, n) {
  const digits = (/** @type {number[]} */ places) => places.reduce((sum, i) => sum + Number(bounds[i].toPrecision(6)).toExponential().length, 0) / places.length;
  const choices = bounds.slice(0, n).map((_, first) => ticks(0, bounds.length - 1 - first, n).map((i) => i + first));
  return choices.sort((a, b) => digits(a) - digits(b))[0];
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Diagram | undefined} diagram
 * @param {Cell | undefined} chosen
 */
export function drawDiagram(canvas, diagram, chosen) {
  const { pen } = prepare(canvas);
  if (!diagram) return;
  const { bounds } = diagram;
  const side = sideOf(canvas, LEGEND);
  const x = (/** @type {number} */ column) => MARGIN.left + Math.round((column * side) / bounds.length);
  const y = (/** @type {number} */ row) => MARGIN.top + side - Math.round((row * side) / bounds.length);
  const { line, muted } = theme();
  for (const { column, row, auc } of diagram.cells.values()) {
    pen.fillStyle = Number.isNaN(auc) ? line : `rgb(${pick(diverging, auc)})`;
    pen.fillRect(x(column), y(row + 1), x(column + 1) - x(column), y(row) - y(row + 1));
  }
  pen.beginPath();
  for (const { column, row, significant } of diagram.cells.values()) {
    if (!significant) continue;
    for (const [across, up] of [[-1, 0], [1, 0], [0, -1], [0, 1]]) {
      if (cellAt(diagram, column + across, row + up)?.significant) continue;
      pen.moveTo(x(column + Number(across > 0)), y(row + Number(up > 0)));
      pen.lineTo(x(column + Number(across >= 0)), y(row + Number(up >= 0)));
    }
  }
  pen.strokeStyle = "#000";
  pen.lineWidth = 1.5;
  pen.stroke();
  drawAxes(pen, side, roundest(bounds, roundStep(Math.max(1, (bounds.length * 45) / side))).map((i) => [(i + 0.5) / bounds.length, rounded(bounds[i])]),
    `lower bound of ${diagram.parameter}`, `upper bound of ${diagram.parameter}`);

  const left = MARGIN.left + side + 16;
  drawRamp(pen, diverging, left, MARGIN.top, side);
  for (const auc of ticks(0, 1, 0.25)) label(pen, auc === 0.5 ? "AUC 0.5" : String(auc), left + 16, MARGIN.top + (1 - auc) * side, "left", muted);
  for (const [group, at] of /** @type {const} */ ([[diagram.a, 22], [diagram.b, side - 36]])) {
    label(pen, "more in", left + 16, MARGIN.top + at, "left", muted);
    label(pen, group, left + 16, MARGIN.top + at + 15, "left", muted, LEGEND - 34);
  }
  if (!chosen) return;
  for (const [color, width] of /** @type {const} */ ([["#000", 5], ["#ffe14d", 2.5]])) {
    pen.strokeStyle = color;
    pen.lineWidth = width;
    pen.strokeRect(x(chosen.column) - 2, y(chosen.row + 1) - 2, side / bounds.length + 4, side / bounds.length + 4);
  }
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Diagram | undefined} diagram
 * @param {[across: number, up: number][]} points
 */
export function drawROC(canvas, diagram, points) {
  const { pen } = prepare(canvas);
  if (!diagram || !points.length) return;
  const { accent, muted } = theme();
  const side = sideOf(canvas, 16);
  drawAxes(pen, side, ticks(0, 1, 0.25).map((share) => [share, String(share)]), `false positive rate (${diagram.b})`, `true positive rate (${diagram.a})`);
  /** @param {[number, number][]} path */
  const trace = (path) => {
    pen.beginPath();
    for (const [across, up] of path) pen.lineTo(MARGIN.left + across * side, MARGIN.top + (1 - up) * side);
  };
  pen.strokeStyle = muted;
  pen.setLineDash([4, 4]);
  trace([[0, 0], [1, 1]]);
  pen.stroke();
  pen.setLineDash([]);
  pen.fillStyle = pen.strokeStyle = accent;
  pen.lineWidth = 2.5;
  trace(points);
  pen.stroke();
  pen.globalAlpha = 0.12;
  trace([...points, [1, 0]]);
  pen.fill();
}
