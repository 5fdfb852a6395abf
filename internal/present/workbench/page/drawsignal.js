import { drawRamp, pick, sequential } from "./colors.js";
import { context, label, make } from "./dom.js";
import { rounded, roundStep, ticks, unitName } from "./format.js";
import { COLUMNS } from "./signal.js";

/** @import { Band, Frame, Scene } from "./draw.js" */
/** @import { Piece, Signal } from "./signal.js" */

// Up to this many samples a pixel are drawn one by one.
const LINE_DENSITY = 4;
// A scalogram of more samples than this takes too long to be worth the wait.
const SCALOGRAM_SAMPLES = 50e6;
// The colours span this ratio of amplitudes, down from BRIGHTEST times the trace's range.
const CONTRAST = 20;
const BRIGHTEST = 0.45;

/**
 * Runs draw with all else than the band masked.
 * @param {Frame} frame
 * @param {Band} band
 * @param {() => void} draw
 */
export function within({ pen, left, width }, band, draw) {
  pen.save();
  pen.beginPath();
  pen.rect(left, band.top, width, band.height);
  pen.clip();
  draw();
  pen.restore();
}

/**
 * Brings a drifting signal back into its band. A steady one is left alone, or it would wobble when panned.
 * @param {Signal} signal
 * @param {Float32Array[]} shown
 */
function follow(signal, shown) {
  const some = shown.flatMap((values) => {
    const stride = Math.ceil(values.length / 100) | 1;
    return Array.from({ length: Math.floor(values.length / stride) }, (_, i) => values[i * stride]).filter(Number.isFinite);
  });
  const beyond = (/** @type {number} */ sign) => some.every((value) => sign * (value - signal.centre) > 0.7 * signal.range);
  if (some.length && (beyond(1) || beyond(-1))) signal.centre = some.sort((a, b) => a - b)[some.length >> 1];
}

/**
 * Returns the least and the greatest value of each of a piece's columns on screen.
 * @param {Frame} frame
 * @param {Piece} piece
 */
function visible({ from, to }, piece) {
  const first = Math.max(0, Math.floor((Math.max(from, piece.from) - piece.onset) / piece.step + 1e-6));
  const last = Math.max(first, Math.ceil((Math.min(to, piece.to) - piece.onset) / piece.step - 1e-6));
  return { onset: piece.onset + first * piece.step, step: piece.step, values: piece.values.subarray(2 * first, 2 * last) };
}

/**
 * @param {Frame} frame
 * @param {ReturnType<typeof visible>[]} parts
 * @param {(value: number) => number} y
 */
function drawEnvelope({ pen, x, left, width }, parts, y) {
  const ratio = devicePixelRatio;
  const lows = new Float32Array(Math.ceil(width * ratio)).fill(Infinity);
  const highs = new Float32Array(lows.length).fill(-Infinity);
  for (const { onset, step, values } of parts) {
    for (let i = 0; 2 * i < values.length; i++) {
      if (Number.isNaN(values[2 * i])) continue;
      const first = Math.floor((x(onset + i * step) - left) * ratio);
      const end = Math.min(lows.length, Math.max(first + 1, Math.floor((x(onset + (i + 1) * step) - left) * ratio)));
      for (let column = Math.max(0, first); column < end; column++) {
        lows[column] = Math.min(lows[column], values[2 * i]);
        highs[column] = Math.max(highs[column], values[2 * i + 1]);
      }
    }
  }
  lows.forEach((low, column) => {
    if (low === Infinity) return;
    // Each column reaches to the one before it, as a line would.
    const joined = column > 0 && lows[column - 1] !== Infinity;
    const top = y(joined ? Math.max(highs[column], lows[column - 1]) : highs[column]);
    const bottom = y(joined ? Math.min(low, highs[column - 1]) : low);
    pen.fillRect(left + column / ratio, top - 0.5, 1 / ratio, bottom - top + 1);
  });
}

/**
 * @param {Frame} frame
 * @param {{onset: number, values: Float32Array}[]} runs
 * @param {number} rate
 * @param {(value: number) => number} y
 */
function drawLine({ pen, x }, runs, rate, y) {
  const dotted = x(1 / rate) - x(0) > 8;
  pen.lineJoin = "bevel";
  pen.beginPath();
  for (const { onset, values } of runs) {
    values.forEach((value, i) => {
      if (!Number.isFinite(value)) return;
      const at = x(onset + i / rate);
      if (Number.isFinite(values[i - 1])) pen.lineTo(at, y(value));
      else pen.moveTo(at, y(value));
      if (dotted) pen.fillRect(at - 1.5, y(value) - 1.5, 3, 3);
    });
  }
  pen.stroke();
}

/**
 * @param {Frame} frame
 * @param {Band} band
 * @param {Signal} signal
 * @param {boolean} main
 */
export function drawTrace(frame, band, signal, main) {
  const { pen, colors, from, to, left, width } = frame;
  const step = (to - from) / width;
  const close = step * signal.rate <= LINE_DENSITY;
  const { runs, complete } = close ? signal.samples(from, to) : { runs: [], complete: false };
  const parts = complete ? [] : signal.cover("envelope", step / devicePixelRatio, from, to, !close).map((piece) => visible(frame, piece));
  follow(signal, [...runs, ...parts].map((part) => part.values));
  const y = (/** @type {number} */ value) => band.top + (band.height / 2) * (1 - (value - signal.centre) / signal.range);
  within(frame, band, () => {
    pen.fillStyle = pen.strokeStyle = main ? colors.ink : colors.muted;
    // Minutes to a pixel make a solid block, which full ink would make heavy.
    pen.globalAlpha = step > 1 ? 0.7 : 1;
    if (parts.length) drawEnvelope(frame, parts, y);
    else drawLine(frame, runs, signal.rate, y);
  });
  const reach = signal.range * (1 - 16 / band.height);
  if (!main) label(pen, `±${rounded(signal.range, 2)}`, left + width + 7, band.top + band.height / 2, "left", colors.muted);
  else for (const value of ticks(signal.centre - reach, signal.centre + reach, roundStep((signal.range * 44) / band.height))) {
    label(pen, rounded(value, 6).replace("-", "−"), left + width + 7, y(value), "left", colors.muted);
    pen.fillRect(left + width, Math.round(y(value)), 4, 1);
  }
  label(pen, signal.name, left - 10, band.top + band.height / 2 - 8, "right", main ? colors.ink : colors.muted, left - 16);
  label(pen, unitName(signal.unit) || "unknown unit", left - 10, band.top + band.height / 2 + 8, "right", colors.muted, left - 16);
}

/** @type {WeakMap<Float32Array, {brightest: number, image: HTMLCanvasElement}>} */
const painted = new WeakMap();

/**
 * @param {Float32Array} power a column after another, each from the lowest frequency up
 * @param {number} brightest the amplitude of the last colour
 */
function paint(power, brightest) {
  const known = painted.get(power);
  if (known?.brightest === brightest) return known.image;
  const pixels = new ImageData(COLUMNS.scalogram, power.length / COLUMNS.scalogram);
  const { width, height, data } = pixels;
  power.forEach((value, i) => {
    if (Number.isNaN(value)) return;
    const at = 4 * ((height - 1 - (i % height)) * width + Math.floor(i / height));
    data.set(pick(sequential, 1 + Math.log(Math.sqrt(value) / brightest) / Math.log(CONTRAST)), at);
    data[at + 3] = 255;
  });
  const image = make("canvas", { width, height });
  context(image).putImageData(pixels, 0, 0);
  painted.set(power, { brightest, image });
  return image;
}

/**
 * @param {Frame} frame
 * @param {Band} band
 * @param {Signal} signal
 * @param {Scene["spot"]} spot a point to ring
 */
export function drawScalogram(frame, band, signal, spot) {
  const { pen, colors, from, to, left, width, x } = frame;
  const { hz } = signal.info;
  const middle = band.top + band.height / 2;
  if (!hz.length || (to - from) * signal.rate > SCALOGRAM_SAMPLES) {
    label(pen, hz.length ? "Zoom in to see the scalogram" : "This channel is sampled too slowly for a scalogram", left + width / 2, middle, "center", colors.muted);
    return;
  }
  const brightest = BRIGHTEST * signal.range;
  const row = band.height / hz.length;
  const y = (/** @type {number} */ f) => band.top + band.height - row / 2 - ((band.height - row) * Math.log(f / hz[0])) / Math.log(hz[hz.length - 1] / hz[0]);
  within(frame, band, () => {
    for (const piece of signal.cover("scalogram", (3 * (to - from)) / width, from, to)) {
      const start = (piece.from - piece.onset) / piece.step;
      const edge = Math.round(x(piece.from));
      pen.drawImage(paint(piece.values, brightest), start, 0, (piece.to - piece.from) / piece.step, hz.length, edge, band.top, Math.round(x(piece.to)) - edge, band.height);
    }
    if (!spot?.hz) return;
    pen.beginPath();
    pen.arc(x((spot.time + spot.end) / 2), y(spot.hz), 11, 0, 2 * Math.PI);
    for (const [color, thickness] of /** @type {const} */ ([["#000", 4], ["#fff", 2]])) {
      pen.strokeStyle = color;
      pen.lineWidth = thickness;
      pen.stroke();
    }
  });
  for (const f of (band.height > 190 ? [2, 3, 5, 7, 10, 14, 20, 30, 40] : [2, 5, 10, 20, 40]).filter((f) => f <= hz[hz.length - 1])) {
    label(pen, `${f} Hz`, left - 10, Math.min(y(f), band.top + band.height - 6), "right", colors.muted);
    pen.fillRect(left - 4, Math.round(y(f)), 4, 1);
  }
  drawRamp(pen, sequential, left + width + 7, band.top, band.height);
  label(pen, rounded(brightest, 2), left + width + 21, band.top + 7, "left", colors.muted);
  label(pen, unitName(signal.unit), left + width + 21, middle, "left", colors.muted);
  label(pen, rounded(brightest / CONTRAST, 2), left + width + 21, band.top + band.height - 7, "left", colors.muted);
}
