import { clamp } from "./format.js";
import { KINDS } from "./kinds.js";

/** Returns the style sheet's colours, for drawing on a canvas. */
export function theme() {
  const style = getComputedStyle(document.documentElement);
  const of = (/** @type {string} */ name) => style.getPropertyValue(`--${name}`).trim();
  return {
    ink: of("ink"), muted: of("muted"), line: of("line"), paper: of("paper"), panel: of("panel"),
    accent: of("accent"), kept: of("kept"), open: of("open"),
    kind: (/** @type {string} */ kind) => KINDS.get(kind)?.colour || of("muted"),
  };
}

/** @typedef {ReturnType<typeof theme>} Theme */

/**
 * Returns 256 colours that run evenly through the stops.
 * @param {number[][]} stops
 */
function ramp(stops) {
  return Array.from({ length: 256 }, (_, i) => {
    const at = (i / 255) * (stops.length - 1);
    const lo = Math.min(Math.floor(at), stops.length - 2);
    return stops[lo].map((value, c) => Math.round(value + (stops[lo + 1][c] - value) * (at - lo)));
  });
}

/** Lightness rises steadily, so the order survives colour blindness. */
export const sequential = ramp([[8, 8, 32], [52, 22, 104], [124, 38, 128], [200, 66, 108], [246, 136, 88], [252, 208, 132], [255, 252, 214]]);

export const diverging = ramp([[24, 78, 152], [112, 168, 210], [246, 246, 244], [238, 146, 108], [168, 24, 40]]);

/**
 * @param {number[][]} colors
 * @param {number} share from 0 to 1
 */
export function pick(colors, share) {
  return colors[Math.round(clamp(share, 0, 1) * 255)];
}

/**
 * Draws a ramp upwards.
 * @param {CanvasRenderingContext2D} pen
 * @param {number[][]} colors
 * @param {number} x
 * @param {number} top
 * @param {number} height
 */
export function drawRamp(pen, colors, x, top, height) {
  for (let y = 0; y < height; y++) {
    pen.fillStyle = `rgb(${pick(colors, 1 - y / height)})`;
    pen.fillRect(x, top + y, 10, Math.min(2, height - y));
  }
}
