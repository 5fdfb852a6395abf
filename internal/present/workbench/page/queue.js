import { ask, messageOf, Refusal } from "./api.js";

/**
 * @typedef {{duration_s: number, state: string, stage?: string, label?: string}} Queued
 * @typedef {{n: number, precision: number, low: number, high: number}} Estimate
 * @typedef {{id: string, items: Queued[], total: number, blind: boolean, estimate: Estimate | null}} Listing
 * @typedef {{item: number, state: string, from_s?: number, to_s?: number}} Verdict
 */

const RETRY_MS = 2000;

/** Events from the whole study, and the decisions on them. It saves those in order, and keeps trying while it cannot. */
export class Queue {
  /** @type {Verdict[]} */
  unsaved = [];
  problem = "";
  /** @type {Verdict[][]} */
  #history = [];
  /** @type {Promise<void> | undefined} */
  saving;

  /**
   * @param {Listing} listing
   * @param {() => void} changed
   */
  constructor(listing, changed) {
    this.id = listing.id;
    this.items = listing.items;
    this.total = listing.total;
    this.estimate = listing.estimate;
    this.changed = changed;
  }

  /**
   * Returns the first undecided item from a place on, or else before it; −1 if there is none.
   * @param {number} from
   */
  nextOpen(from) {
    const later = this.items.findIndex((item, i) => i >= from && item.state === "open");
    return later >= 0 ? later : this.items.findIndex((item) => item.state === "open");
  }

  /**
   * @param {Verdict[]} verdicts
   * @param {Verdict[]} undoing what restores the earlier state, if that is not each item's own
   */
  decide(verdicts, undoing = verdicts.map(({ item }) => ({ item, state: this.items[item].state }))) {
    this.#history.push(undoing);
    this.#send(verdicts);
  }

  /** Takes back the last step, and returns its first item. */
  undo() {
    const verdicts = this.#history.pop();
    if (verdicts) this.#send(verdicts);
    return verdicts?.[0]?.item;
  }

  /** @param {Verdict[]} verdicts */
  #send(verdicts) {
    for (const { item, state } of verdicts) this.items[item].state = state;
    this.unsaved.push(...verdicts);
    this.saving ??= this.#drain().finally(() => (this.saving = undefined));
  }

  async #drain() {
    while (this.unsaved.length) {
      const batch = [...this.unsaved];
      try {
        this.estimate = await ask(`queue/${this.id}/verdicts`, batch);
        this.unsaved.splice(0, batch.length);
        this.problem = "";
        this.changed();
      } catch (error) {
        const final = error instanceof Refusal && error.status >= 400 && error.status < 500;
        this.problem = `Your last decisions are not saved: ${messageOf(error)}. ${final ? "Reload this page." : "Keep this page open; it goes on trying."}`;
        this.changed();
        if (final) return;
        await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
      }
    }
  }
}
