import { ask, Latest, messageOf } from "./api.js";
import { theme } from "./colors.js";
import { byId, fill, keepDrawn, make, say, setOptions } from "./dom.js";
import { drawExcerpt, timeAt } from "./excerpt.js";
import { clamp, count } from "./format.js";
import { isTyping, keyOf } from "./keys.js";
import { KINDS, REVIEWABLE } from "./kinds.js";
import { Queue } from "./queue.js";

/** @import { Mark } from "./api.js" */
/** @import { Shade, Trace } from "./excerpt.js" */
/** @typedef {{whole: Trace | null, close: Trace, emg: Trace | null, corrections: Mark[] | null}} Excerpt */
/** @typedef {{key: string, text: string, run: () => void}} Button */

const THUMBNAILS = 24;
const EPOCH_S = 4;
const STAGES = [...KINDS.values()].filter((kind) => kind.shape === "stages");
/** @type {Record<string, string>} */
const WORDS = { open: "Undecided", kept: "Accepted", rejected: "Rejected" };

const percent = (/** @type {number} */ share) => `${(100 * share).toFixed(1)} %`;
const stageName = (/** @type {string} */ name) => KINDS.get(name)?.title ?? name;

/** Review across the study, an event or a sheet of thumbnails at a time. */
export class QueuePage {
  /** @type {Queue | undefined} */
  #queue;
  #at = 0;
  /** @type {Excerpt[]} what is on screen; empty while it is fetched, so that nothing is decided unseen */
  #shown = [];
  /** @type {Set<number>} the thumbnails that will be rejected */
  #crossed = new Set();
  /** @type {[number, number] | undefined} the chosen part of a bout */
  #part;
  #latest = new Latest();
  #form = byId("queue-form", HTMLFormElement);
  #asSheet = byId("queue-as-sheet", HTMLInputElement);
  #whole = byId("queue-whole", HTMLCanvasElement);

  /** @param {boolean} alwaysBlind */
  constructor(alwaysBlind) {
    setOptions(byId("queue-kind", HTMLSelectElement), [...REVIEWABLE.map((kind) => /** @type {[string, string]} */ ([kind.name, kind.title])), ["sleep", "Sleep stages"]], REVIEWABLE[0].name);
    Object.assign(byId("queue-blind", HTMLInputElement), { checked: alwaysBlind, disabled: alwaysBlind });
    this.#form.onsubmit = (event) => {
      event.preventDefault();
      this.#start();
    };
    this.#asSheet.onchange = () => this.#go(this.#at);
    this.#whole.onpointerdown = (down) => this.#point(down);
    keepDrawn(this.#whole, () => this.#draw());
    keepDrawn(byId("queue-sheet", HTMLElement), () => this.#draw());
    addEventListener("beforeunload", (event) => this.#queue?.unsaved.length && event.preventDefault());
    addEventListener("keydown", (event) => {
      const button = this.#buttons().find(({ key }) => key === keyOf(event));
      if (byId("review", HTMLElement).hidden || isTyping(event) || !button || event.repeat || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      button.run();
    });
  }

  get #isSheet() {
    return this.#asSheet.checked && !this.#queue?.items[0]?.stage;
  }

  async #start() {
    const value = (/** @type {string} */ id) => byId(id, HTMLSelectElement).value;
    // No key may decide an event of the old queue from here on.
    this.#latest.start();
    this.#shown = [];
    byId("review", HTMLElement).ariaBusy = "true";
    try {
      await this.#queue?.saving;
      const request = { kind: value("queue-kind"), order: value("queue-order"), size: byId("queue-size", HTMLInputElement).valueAsNumber, blind: byId("queue-blind", HTMLInputElement).checked };
      this.#queue = new Queue(await ask("queue", request), () => this.#tell());
      if (document.activeElement instanceof HTMLElement) document.activeElement.blur();
      await this.#go(Math.max(this.#queue.nextOpen(0), 0));
    } catch (error) {
      byId("review", HTMLElement).ariaBusy = "false";
      await this.#go(this.#at);
      say(byId("queue-problem", HTMLElement), messageOf(error));
    }
  }

  /**
   * @param {number} place
   * @param {number} [closeAt] where the close view should be
   */
  async #go(place, closeAt) {
    const queue = this.#queue;
    if (!queue) return;
    this.#at = clamp(place, 0, Math.max(queue.items.length - 1, 0));
    const places = queue.items.slice(this.#at, this.#at + (this.#isSheet ? THUMBNAILS : 1)).map((_, i) => this.#at + i);
    const query = new URLSearchParams([...places.map((i) => ["item", String(i)]), this.#isSheet ? ["small", ""] : ["at", String(closeAt ?? "")]]);
    const signal = this.#latest.start();
    [this.#shown, this.#part] = [[], undefined];
    this.#crossed = new Set(places.filter((i) => queue.items[i].state === "rejected"));
    this.#tell();
    try {
      if (queue.items[0]?.stage) await queue.saving;
      this.#shown = await ask(`queue/${queue.id}/excerpts?${query}`, undefined, signal);
      this.#tell();
      this.#draw();
    } catch (error) {
      if (!signal.aborted) say(byId("queue-problem", HTMLElement), messageOf(error));
    }
  }

  /** @returns {Button[]} */
  #buttons() {
    const queue = this.#queue;
    if (!queue?.items.length) return [];
    const step = this.#isSheet ? THUMBNAILS : 1;
    /** @type {Button[]} */
    let deciding = [{ key: "a", text: "Accept", run: () => this.#decide("kept") }, { key: "r", text: "Reject", run: () => this.#decide("rejected") }];
    const { stage } = queue.items[this.#at];
    if (stage) deciding = [{ key: "a", text: "It is right", run: () => this.#decide(stage) }, ...STAGES.map(({ name, title }, i) => ({ key: String(i + 1), text: title, run: () => this.#decide(name) }))];
    if (this.#isSheet) deciding = [{ key: "a", text: "Accept all that are not crossed out", run: () => this.#decide("kept") }, { key: "r", text: "Reject all", run: () => this.#decide("rejected") }];
    return [...deciding, { key: "k", text: "Back", run: () => this.#go(this.#at - step) }, { key: "j", text: "Skip", run: () => this.#go(this.#at + step) },
      { key: "u", text: "Undo", run: () => this.#go(queue.undo() ?? this.#at) }];
  }

  /** @param {string} state */
  #decide(state) {
    const queue = this.#queue;
    if (!queue || !this.#shown.length) return;
    const item = this.#at;
    const earlier = (this.#shown[0].corrections ?? []).map((mark) => ({ item, state: mark.kind, from_s: Math.max(mark.onset_s, 0), to_s: mark.onset_s + mark.duration_s }));
    const undoing = queue.items[item].stage ? [{ item, state: "open" }, ...earlier] : undefined;
    if (this.#part) {
      queue.decide([{ item, state, from_s: this.#part[0], to_s: this.#part[1] }], undoing);
      this.#go(item);
      return;
    }
    // Saying that a bout is right keeps the corrections of its parts.
    const kept = earlier.length && state === queue.items[item].stage && earlier.some((part) => part.to_s - part.from_s < queue.items[item].duration_s) ? earlier : [];
    queue.decide([...this.#shown.map((_, i) => ({ item: item + i, state: this.#isSheet && this.#crossed.has(item + i) ? "rejected" : state })), ...kept], undoing);
    const next = queue.nextOpen(item + this.#shown.length);
    this.#go(next < 0 ? item : next);
  }

  /**
   * A click moves the close view. In a bout, a drag chooses whole epochs.
   * @param {PointerEvent} down
   */
  #point(down) {
    const trace = this.#shown[0]?.whole;
    const item = this.#queue?.items[this.#at];
    if (!trace || !item) return;
    this.#whole.setPointerCapture(down.pointerId);
    this.#whole.onpointermove = (move) => {
      if (!item.stage || Math.abs(move.clientX - down.clientX) < 5) return;
      const [a, b] = [down, move].map((event) => clamp(timeAt(this.#whole, trace, event), 0, item.duration_s) / EPOCH_S).sort((p, q) => p - q);
      this.#part = b > a ? [Math.floor(a) * EPOCH_S, Math.min(Math.ceil(b) * EPOCH_S, item.duration_s)] : undefined;
      this.#draw();
    };
    this.#whole.onpointerup = (up) => {
      this.#whole.onpointermove = this.#whole.onpointerup = null;
      if (Math.abs(up.clientX - down.clientX) < 5) this.#go(this.#at, timeAt(this.#whole, trace, up));
    };
  }

  /** Shows the progress, the estimate and whether all is saved. */
  #tell() {
    const queue = this.#queue;
    if (!queue) return;
    const { items, estimate } = queue;
    const decided = items.filter((item) => item.state !== "open").length;
    Object.assign(byId("queue-progress", HTMLProgressElement), { max: items.length || 1, value: decided });
    byId("queue-count", HTMLElement).textContent = items.length ? `${count(decided)} of ${count(items.length)} decided; the study has ${count(queue.total)}.` : "There is no such event to review.";
    byId("queue-estimate", HTMLElement).textContent = estimate
      ? `${percent(estimate.precision)} of the detections are right (95 % interval ${percent(estimate.low)} to ${percent(estimate.high)}, from ${count(estimate.n)}).` : "";
    byId("queue-saved", HTMLElement).textContent = queue.unsaved.length ? "Saving…" : "Saved";
    say(byId("queue-problem", HTMLElement), queue.problem);
    fill(byId("queue-buttons", HTMLElement), ...this.#buttons().map(({ key, text, run }) => make("button", { onclick: run }, `${text} `, make("kbd", {}, key.toUpperCase()))));
    byId("review", HTMLElement).ariaBusy = String(items.length > 0 && !this.#shown.length);
    byId("queue-hint", HTMLElement).hidden = true;
    byId("queue-footer", HTMLElement).hidden = false;
    byId("queue-one", HTMLElement).hidden = this.#isSheet || !items.length;
    byId("queue-sheet", HTMLElement).hidden = !this.#isSheet;
  }

  /**
   * @param {number} place
   * @param {Excerpt} excerpt
   * @returns {Shade[]}
   */
  #shades(place, excerpt) {
    const item = this.#queue?.items[place];
    if (!item) return [];
    const colours = theme();
    const colour = KINDS.get(item.stage ?? "")?.colour ?? { kept: colours.kept, rejected: colours.muted }[item.state] ?? colours.open;
    const corrected = (excerpt.corrections ?? []).map((mark) => ({ from: mark.onset_s, to: mark.onset_s + mark.duration_s, colour: KINDS.get(mark.kind)?.colour ?? "", opacity: 0.5 }));
    const part = this.#part ? [{ from: this.#part[0], to: this.#part[1], colour: colours.ink, opacity: 0.2 }] : [];
    return [{ from: 0, to: item.duration_s, colour, opacity: 0.16 }, ...corrected, ...part];
  }

  #draw() {
    const items = this.#queue?.items ?? [];
    if (!this.#shown.length) return;
    if (this.#isSheet) {
      this.#drawSheet();
      return;
    }
    const [excerpt] = this.#shown;
    const { stage, state, duration_s, label } = items[this.#at];
    const shades = this.#shades(this.#at, excerpt);
    const verdict = stage ? `${stageName(stage)} by the stager${state === "open" ? "" : ", and checked"}` : WORDS[state];
    byId("queue-item", HTMLElement).textContent = [`Number ${count(this.#at + 1)}`, `${duration_s.toFixed(1)} s`, verdict, label].filter(Boolean).join(" · ");
    byId("queue-emg", HTMLElement).hidden = !excerpt.emg;
    const window = { from: excerpt.close.from_s, to: excerpt.close.to_s, colour: theme().accent, opacity: 0.1 };
    drawExcerpt(this.#whole, excerpt.whole, [...shades, window], stage ? "The whole bout. Click to look closer; drag over a part to give it another stage." : "The whole event. Click to look closer.");
    drawExcerpt(byId("queue-emg", HTMLCanvasElement), excerpt.emg, shades, "EMG");
    drawExcerpt(byId("queue-close", HTMLCanvasElement), excerpt.close, shades, "Close up");
  }

  #drawSheet() {
    const canvases = this.#shown.map(() => make("canvas"));
    fill(byId("queue-sheet", HTMLElement), ...canvases.map((canvas, i) => {
      const button = make("button", { ariaPressed: String(this.#crossed.has(this.#at + i)), title: "Click to cross it out, or to take that back" }, canvas);
      button.onclick = () => {
        if (!this.#crossed.delete(this.#at + i)) this.#crossed.add(this.#at + i);
        button.ariaPressed = String(this.#crossed.has(this.#at + i));
      };
      return button;
    }));
    this.#shown.forEach((excerpt, i) => {
      const item = this.#queue?.items[this.#at + i];
      drawExcerpt(canvases[i], excerpt.close, this.#shades(this.#at + i, excerpt), [`${item?.duration_s.toFixed(1)} s`, item?.label].filter(Boolean).join(" · "));
    });
  }
}
