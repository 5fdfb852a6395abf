import { Latest, messageOf } from "./api.js";
import { byId, keepDrawn, say, setOptions } from "./dom.js";
import { drawOverview, drawScene, ROW } from "./draw.js";
import { clamp, count, parseElapsed } from "./format.js";
import { listenToPointer } from "./gestures.js";
import { listenToKeys } from "./keys.js";
import { isReviewable, KINDS, REVIEWABLE } from "./kinds.js";
import { load } from "./loaded.js";
import { showReview, showTime } from "./readout.js";
import { overlap } from "./review.js";
import { Reviewer } from "./reviewer.js";
import { samePlace, Saver } from "./saver.js";
import { startOf } from "./targets.js";
import { Tiles } from "./tiles.js";
import { Viewport } from "./viewport.js";

/** @import { Catalog } from "./api.js" */
/** @import { Scene } from "./draw.js" */
/** @import { Loaded } from "./loaded.js" */
/** @import { Extent } from "./review.js" */
/** @import { Step } from "./reviewer.js" */
/** @import { Target } from "./targets.js" */

const page = byId("traces", HTMLElement);
const canvas = byId("trace", HTMLCanvasElement);
const overview = byId("overview", HTMLCanvasElement);
const problem = byId("trace-problem", HTMLElement);
const recordings = byId("recording", HTMLSelectElement);
const channels = byId("channel", HTMLSelectElement);
const kinds = byId("kind", HTMLSelectElement);
const withScalogram = byId("with-scalogram", HTMLInputElement);
const withOthers = byId("with-others", HTMLInputElement);

/** @param {string} kind */
const usualSpan = (kind) => (KINDS.get(kind)?.long ? 15 : 6);

/** The page that shows traces and takes decisions. */
export class Viewer {
  view = new Viewport(() => this.redraw());
  /** @type {Reviewer | undefined} */
  reviewer;
  /** @type {Extent | undefined} */
  draft;
  /** @type {Loaded | undefined} */
  #loaded;
  /** @type {Scene["spot"]} */
  #spot;
  /** @type {number | undefined} the pointer's place, as a share of the width */
  #pointer;
  /** @type {{targets: Target[], at: number}} the rows of the result that was opened */
  #rows = { targets: [], at: 0 };
  /** @type {Map<string, Step[]>} */
  #histories = new Map();
  #tiles = new Tiles(() => this.redraw());
  #loading = new Latest();
  #frame = 0;
  /** The span to come back to after a long event needed a wider one. */
  #widened = { from: 0, to: 0 };
  #saver = new Saver((place, counts) => {
    if (!this.#loaded || !samePlace(place, this.#loaded.recording)) return;
    this.#loaded.recording.counts = counts;
    showReview(this.reviewer, this.#loaded.recording);
  }, (place) => {
    this.#histories.delete(JSON.stringify([place.recording, place.channel]));
    if (this.#loaded && samePlace(place, this.#loaded.recording)) this.#switchChannel(place.channel);
  });

  constructor() {
    setOptions(kinds, REVIEWABLE.map((kind) => [kind.name, kind.title]), REVIEWABLE[0].name);
    keepDrawn(canvas, () => this.redraw());
    listenToPointer(this, canvas, overview);
    listenToKeys(this, page);
    // A list that keeps the focus would take the review's keys as a search.
    page.addEventListener("change", () => canvas.focus());
    recordings.onchange = () => this.open([startOf(recordings.value)], 0);
    channels.onchange = () => this.#switchChannel(channels.value);
    kinds.onchange = () => this.review((reviewer) => reviewer.show(kinds.value));
    withScalogram.onchange = withOthers.onchange = () => this.redraw();
    byId("previous-row", HTMLElement).onclick = () => this.stepRow(-1);
    byId("next-row", HTMLElement).onclick = () => this.stepRow(1);
    byId("zoom-in", HTMLElement).onclick = () => this.view.zoom(0.5, 0.5, true);
    byId("zoom-out", HTMLElement).onclick = () => this.view.zoom(2, 0.5, true);
    byId("zoom-all", HTMLElement).onclick = () => this.view.set(0, Infinity);
    const goTo = byId("go-to", HTMLInputElement);
    goTo.onchange = () => {
      const time = parseElapsed(goTo.value);
      say(problem, time <= this.view.total ? "" : `“${goTo.value}” is no time in this recording. Give seconds or h:mm:ss.`);
      goTo.value = "";
      if (!(time <= this.view.total)) return;
      this.#spot = { time, end: time, hz: NaN };
      this.view.centre(time, Math.min(this.view.span, usualSpan(kinds.value)));
    };
  }

  /** @param {Catalog} catalog */
  list(catalog) {
    setOptions(recordings, catalog.recordings.map(({ recording }) => [recording, recording]), recordings.value || catalog.recordings[0]?.recording);
    if (!catalog.recordings.length) say(problem, "This warehouse has no recording yet. `eegdb run PATH` adds some.");
  }

  /** Opens a recording if none is open. */
  enter() {
    if (!this.#rows.targets.length && recordings.value) this.open([startOf(recordings.value)], 0);
    canvas.focus();
  }

  /**
   * @param {Target[]} targets
   * @param {number} at
   */
  async open(targets, at) {
    this.#rows = { targets, at };
    byId("rows", HTMLElement).hidden = targets.length < 2;
    byId("row-number", HTMLElement).textContent = `Row ${count(at + 1)} of ${count(targets.length)}`;
    const target = targets[at];
    if (!(await this.#load(target.recording, target.channel))) return;
    const timed = Number.isFinite(target.onset);
    // A row that is an event selects it; an event of another source is only pointed out.
    const isTarget = (/** @type {Extent} */ e) => Math.abs(e.onset - target.onset) < 1e-3;
    const kind = (isReviewable(target.kind) && target.kind) || this.#loaded?.rows.find((row) => row.reviewable && row.items.some(isTarget))?.kind;
    this.review((reviewer) => reviewer.show(kind ?? kinds.value, kind && timed ? { onset: target.onset, end: Math.max(target.end, target.onset + 1e-3) } : undefined));
    const selected = this.reviewer?.selected;
    this.#spot = timed && !(selected && isTarget(selected)) ? { time: target.onset, end: target.end, hz: target.hz } : undefined;
    const shown = selected && isTarget(selected) ? selected : target;
    if (timed) this.view.centre((shown.onset + shown.end) / 2, Math.max(usualSpan(kind ?? ""), 1.5 * (shown.end - shown.onset)));
    else this.view.set(0, 60);
  }

  /** @param {1 | -1} direction */
  stepRow(direction) {
    const { targets, at } = this.#rows;
    if (targets[at + direction]) this.open(targets, at + direction);
  }

  /** @param {string} channel */
  async #switchChannel(channel) {
    const selected = this.reviewer?.selected;
    if (await this.#load(recordings.value, channel)) this.review((reviewer) => reviewer.show(kinds.value, selected));
  }

  /**
   * @param {string} name
   * @param {string} channel
   */
  async #load(name, channel) {
    const signal = this.#loading.start();
    // No key may decide on the old recording while the new one is on its way.
    this.reviewer = undefined;
    page.classList.add("loading");
    try {
      await this.#saver.settled(name);
      this.#show(await load(name, channel, this.#tiles, signal));
      say(problem, "");
    } catch (error) {
      if (signal.aborted) return false;
      this.#loaded = undefined;
      byId("review-bar", HTMLElement).hidden = true;
      say(problem, messageOf(error));
    }
    page.classList.remove("loading");
    page.classList.toggle("empty", !this.#loaded);
    this.redraw();
    return Boolean(this.#loaded);
  }

  /** @param {Loaded} loaded */
  #show(loaded) {
    const { recording } = loaded;
    loaded.signals = loaded.signals.map((signal) => this.#loaded?.signals.find((old) => old.path === signal.path && old.name === signal.name) ?? signal);
    this.#loaded = loaded;
    this.view.total = loaded.total;
    if (![...recordings.options].some((option) => option.value === recording.recording)) recordings.add(new Option(recording.recording, recording.recording));
    recordings.value = recording.recording;
    setOptions(channels, recording.channels.map(({ channel }) => [channel, channel === recording.primary_channel ? `${channel} (primary)` : channel]), recording.channel);
    byId("subject", HTMLElement).textContent = [recording.subject, recording.strain].filter(Boolean).join(" · ");
    channels.hidden = !recording.channels.length;
    withOthers.disabled = loaded.signals.length < 2;
    const key = JSON.stringify([recording.recording, recording.channel]);
    const history = this.#histories.get(key) ?? [];
    this.#histories.set(key, history);
    if (loaded.signals.length) {
      this.reviewer = new Reviewer(loaded.detections, recording.decisions, loaded.recorded, history, (change, known) => this.#saver.save(recording, change, known));
    }
    showReview(this.reviewer, recording);
  }

  /**
   * Runs an action of the review and shows what came of it.
   * @param {(reviewer: Reviewer) => void} action
   */
  review(action) {
    if (!this.reviewer || !this.#loaded) return;
    this.reviewer.remark = "";
    action(this.reviewer);
    kinds.value = this.reviewer.kind;
    showReview(this.reviewer, this.#loaded.recording);
    this.redraw();
  }

  get #screen() {
    return { onset: this.view.goal.from, end: this.view.goal.from + this.view.goal.span };
  }

  /**
   * Centres the selected event, at the user's zoom unless that hides it.
   * @param {boolean} fit asks for the usual zoom
   */
  reveal(fit = false) {
    if (!this.reviewer?.selected) return;
    const { onset, end } = this.reviewer.selected;
    const current = this.view.goal.span === this.#widened.to ? this.#widened.from : this.view.goal.span;
    const wanted = fit || current > 10 * usualSpan(this.reviewer.kind) ? usualSpan(this.reviewer.kind) : current;
    this.view.centre((onset + end) / 2, Math.max(wanted, 1.3 * (end - onset)), true);
    this.#widened = { from: wanted, to: this.view.goal.span };
  }

  /** @param {1 | -1} direction */
  step(direction, openOnly = false) {
    this.review((reviewer) => {
      const before = reviewer.selected;
      reviewer.step(direction, this.#screen, openOnly);
      if (reviewer.selected !== before || openOnly) this.reveal();
    });
  }

  /**
   * Runs an action on the selected event. One that is off screen is shown instead: nobody decides unseen.
   * @param {(reviewer: Reviewer, item: NonNullable<Reviewer["selected"]>) => void} action
   */
  #onSelected(action) {
    this.review((reviewer) => {
      if (!reviewer.selected) reviewer.remark = "Select an event first.";
      else if (overlap(reviewer.selected, this.#screen)) action(reviewer, reviewer.selected);
      else {
        reviewer.remark = "This is the selected event. Press the key again.";
        this.reveal();
      }
    });
  }

  /** @param {"accept" | "reject" | "clear"} decision */
  decide(decision) {
    this.#onSelected((reviewer, item) => {
      reviewer[decision](item);
      if (decision === "clear" || reviewer.remark) return;
      reviewer.step(1, this.#screen);
      this.reveal();
    });
  }

  /**
   * @param {"onset" | "end"} edge
   * @param {number} seconds
   */
  nudge(edge, seconds) {
    this.#onSelected((reviewer, item) => {
      const extent = reviewer.moved(item, edge, item[edge] + seconds);
      reviewer.move(item, extent);
      const { from, span } = this.view.goal;
      this.view.set(clamp(from, extent[edge] - 0.95 * span, extent[edge] - 0.05 * span), span, true);
    });
  }

  add() {
    this.review((reviewer) => {
      const time = this.view.goal.from + (this.#pointer ?? 0.5) * this.view.goal.span;
      const half = KINDS.get(reviewer.kind)?.long ? 0.5 : 0.25;
      if (this.view.goal.span > 10 * usualSpan(reviewer.kind)) reviewer.remark = "Zoom in on the event first.";
      else reviewer.add({ onset: time - half, end: time + half });
    });
  }

  undo() {
    this.review((reviewer) => reviewer.undo());
    if (this.reviewer?.selected && !overlap(this.reviewer.selected, this.#screen)) this.reveal();
  }

  /**
   * Selects the event at a time; a click in a detector's row also chooses its kind.
   * @param {number} time
   * @param {number} slack in seconds
   * @param {number} y
   */
  selectAt(time, slack, y) {
    const row = this.#loaded?.rows[Math.floor(y / ROW)];
    this.review((reviewer) => reviewer.show(row?.reviewable ? row.kind : reviewer.kind, { onset: time - slack, end: time + slack }));
  }

  /** @param {number} factor */
  amplify(factor) {
    for (const signal of this.#loaded?.signals ?? []) signal.range /= factor;
    this.redraw();
  }

  /** @param {number | undefined} share */
  point(share) {
    this.#pointer = share;
    if (this.#loaded) showTime(this.#loaded.recording, this.view.span, share && this.view.from + share * this.view.span);
  }

  redraw() {
    this.#frame ||= requestAnimationFrame(() => {
      this.#frame = 0;
      if (!this.#loaded || page.hidden) return;
      const { rows, signals } = this.#loaded;
      /** @type {Scene} */
      const scene = {
        view: this.view, rows, items: this.reviewer?.items ?? [], selected: this.reviewer?.selected, draft: this.draft, spot: this.#spot,
        signals: withOthers.checked ? signals : signals.slice(0, 1), scalogram: withScalogram.checked,
      };
      drawScene(canvas, scene);
      drawOverview(overview, scene);
      this.#tiles.endFrame();
      this.point(this.#pointer);
      canvas.ariaBusy = String(this.#tiles.busy);
      say(byId("tile-problem", HTMLElement), this.#tiles.failure);
    });
  }
}
