import { clamp } from "./format.js";

const GLIDE_MS = 160;
const NARROWEST_S = 0.02;

/** The stretch of time on screen. */
export class Viewport {
  from = 0;
  span = 10;
  /** The recording's length. */
  total = 10;
  /** Where a glide ends, so that quick key presses add up. */
  goal = { from: 0, span: 10 };
  #frame = 0;

  /** @param {() => void} changed */
  constructor(changed) {
    this.changed = changed;
  }

  get to() {
    return this.from + this.span;
  }

  /**
   * @param {number} from
   * @param {number} span
   */
  set(from, span, glide = false) {
    cancelAnimationFrame(this.#frame);
    const fitted = clamp(span, Math.min(NARROWEST_S, this.total), this.total);
    const goal = (this.goal = { from: clamp(from, 0, this.total - fitted), span: fitted });
    const start = { from: this.from, span: this.span, at: performance.now() };
    // A long jump would only flicker, and fetch tiles that nobody sees.
    const near = Math.abs(goal.from - start.from) < 3 * Math.max(goal.span, start.span);
    const animate = glide && near && !matchMedia("(prefers-reduced-motion: reduce)").matches;
    const step = () => {
      const left = animate ? Math.max(0, 1 - (performance.now() - start.at) / GLIDE_MS) ** 2 : 0;
      this.from = goal.from + (start.from - goal.from) * left;
      this.span = goal.span + (start.span - goal.span) * left;
      this.changed();
      if (left > 0) this.#frame = requestAnimationFrame(step);
    };
    step();
  }

  /** @param {number} share of the width */
  pan(share, glide = false) {
    this.set(this.goal.from + share * this.goal.span, this.goal.span, glide);
  }

  /**
   * @param {number} factor by which the span grows
   * @param {number} share of the width at which time stands still
   */
  zoom(factor, share, glide = false) {
    const { from, span } = this.goal;
    const next = clamp(span * factor, NARROWEST_S, this.total);
    this.set(from + share * (span - next), next, glide);
  }

  /** @param {number} time */
  centre(time, span = this.goal.span, glide = false) {
    this.set(time - span / 2, span, glide);
  }
}
