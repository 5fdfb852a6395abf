/** @param {number} n */
export const count = (n) => n.toLocaleString("en-US");

/**
 * @param {number} n
 * @param {string} noun
 */
export const plural = (n, noun) => `${count(n)} ${noun}${n === 1 ? "" : "s"}`;

/** @param {number} x */
export const rounded = (x, digits = 3) => String(Number(x.toPrecision(digits)));

/**
 * @param {number} x
 * @param {number} lo
 * @param {number} hi
 */
export const clamp = (x, lo, hi) => Math.min(Math.max(x, lo), hi);

/** @param {string} unit */
export const unitName = (unit) => (unit === "uV" ? "µV" : unit);

/**
 * Writes seconds as h:mm:ss with the given number of decimals.
 * @param {number} seconds
 */
export function elapsed(seconds, decimals = 0) {
  const scale = 10 ** decimals;
  const units = Math.round(Math.abs(seconds) * scale);
  const whole = Math.floor(units / scale);
  const two = (/** @type {number} */ n) => String(n % 60).padStart(2, "0");
  const fraction = decimals ? `.${String(units % scale).padStart(decimals, "0")}` : "";
  return `${seconds < 0 && units ? "−" : ""}${Math.floor(whole / 3600)}:${two(Math.floor(whole / 60))}:${two(whole)}${fraction}`;
}

/**
 * Reads seconds, m:ss or h:mm:ss; anything else gives NaN.
 * @param {string} text
 */
export function parseElapsed(text) {
  const plain = text.trim().replace(",", ".");
  return /^(\d+:){0,2}\d+(\.\d+)?$/.test(plain) ? plain.split(":").reduce((sum, part) => sum * 60 + Number(part), 0) : NaN;
}

/** @param {number} seconds */
export function length(seconds) {
  if (seconds < 1) return `${rounded(seconds * 1000)} ms`;
  if (seconds < 120) return `${rounded(seconds)} s`;
  return seconds < 7200 ? `${rounded(seconds / 60)} min` : `${rounded(seconds / 3600)} h`;
}

/**
 * Returns the least of 1, 2 or 5 times a power of ten that reaches x.
 * @param {number} x
 */
export function roundStep(x) {
  const power = 10 ** Math.floor(Math.log10(x));
  return power * ([1, 2, 5].find((m) => m * power >= x) ?? 10);
}

/**
 * Returns the multiples of step from lo to hi.
 * @param {number} lo
 * @param {number} hi
 * @param {number} step
 */
export function ticks(lo, hi, step) {
  const first = Math.ceil(lo / step - 1e-9);
  return Array.from({ length: clamp(Math.floor(hi / step + 1e-9) - first + 1, 0, 200) }, (_, i) => (first + i) * step);
}
