import { theme } from "./colors.js";
import { label, prepare } from "./dom.js";
import { rounded, roundStep, unitName } from "./format.js";

/**
 * A stretch of signal, timed from the onset of its event.
 * @typedef {{from_s: number, to_s: number, unit: string, times: number[], values: (number | null)[]}} Trace
 * @typedef {{from: number, to: number, colour: string, opacity: number}} Shade
 */

/**
 * Draws a trace to the full height of a canvas, over shaded stretches, with a bar for each scale.
 * @param {HTMLCanvasElement} canvas
 * @param {Trace | null} trace
 * @param {Shade[]} shades
 * @param {string} title
 */
export function drawExcerpt(canvas, trace, shades, title) {
  const { pen, width, height } = prepare(canvas);
  if (!trace) return;
  const colours = theme();
  const x = (/** @type {number} */ time) => ((time - trace.from_s) / (trace.to_s - trace.from_s)) * width;
  for (const shade of shades) {
    pen.globalAlpha = shade.opacity;
    pen.fillStyle = shade.colour;
    pen.fillRect(x(shade.from), 0, x(shade.to) - x(shade.from), height);
  }
  pen.globalAlpha = 1;
  const known = trace.values.filter((value) => value !== null);
  const low = Math.min(...known);
  const range = Math.max(...known) - low || 1;
  const y = (/** @type {number} */ value) => height - 20 - ((value - low) / range) * (height - 40);
  pen.beginPath();
  trace.values.forEach((value, i) => {
    if (value === null) return;
    if (i === 0 || trace.values[i - 1] === null) pen.moveTo(x(trace.times[i]), y(value));
    else pen.lineTo(x(trace.times[i]), y(value));
  });
  pen.strokeStyle = colours.ink;
  pen.lineJoin = "round";
  pen.stroke();
  label(pen, title, 6, 10, "left", colours.muted, width - 12);
  if (!known.length) return;
  const seconds = roundStep((trace.to_s - trace.from_s) / 10);
  const amplitude = roundStep(range / 6);
  pen.fillStyle = colours.accent;
  pen.fillRect(width - 6 - x(trace.from_s + seconds), height - 18, x(trace.from_s + seconds), 2);
  pen.fillRect(width - 8, y(low + amplitude) + 2, 2, y(low) - y(low + amplitude));
  label(pen, `${rounded(seconds)} s, ${rounded(amplitude)} ${unitName(trace.unit) || "units"}`, width - 6, height - 8, "right", colours.muted);
}

/**
 * Returns the time under the pointer.
 * @param {HTMLCanvasElement} canvas
 * @param {Trace} trace
 * @param {MouseEvent} event
 */
export function timeAt(canvas, trace, event) {
  const box = canvas.getBoundingClientRect();
  return trace.from_s + ((event.clientX - box.left) / box.width) * (trace.to_s - trace.from_s);
}
