import { ask, messageOf, Refusal } from "./api.js";
import { byId, say } from "./dom.js";
import { plural } from "./format.js";

/** @import { Counts } from "./api.js" */
/** @import { Change } from "./review.js" */
/** @typedef {{recording: string, channel: string}} Place */

const SLOW_MS = 2000;
const RETRY_MS = 2000;
const BATCH = 200;
const CONFLICT = 409;

/**
 * @param {Place} a
 * @param {Place} b
 */
export const samePlace = (a, b) => a.recording === b.recording && a.channel === b.channel;

/** Saves decisions in order. It says so, and keeps trying, while one is not saved. */
export class Saver {
  /** @type {(Place & Change & {known: number})[]} */
  #queue = [];
  #status = byId("save-status", HTMLElement);
  #banner = byId("save-problem", HTMLElement);
  /** @type {Promise<void> | undefined} */
  #sending;

  /**
   * @param {(place: Place, counts: Counts) => void} saved
   * @param {(place: Place) => void} refused called when the page's copy of the decisions is out of date
   */
  constructor(saved, refused) {
    this.saved = saved;
    this.refused = refused;
    addEventListener("beforeunload", (event) => {
      if (this.#queue.length) event.preventDefault();
    });
  }

  /**
   * Resolves once a recording has no decision left to save.
   * @param {string} recording
   */
  async settled(recording) {
    if (this.#queue.some((change) => change.recording === recording)) await this.#sending;
  }

  /**
   * @param {Place} place
   * @param {Change} change
   * @param {number} known how many decisions the channel had before it
   */
  save({ recording, channel }, { remove, add }, known) {
    this.#queue.push({ recording, channel, remove, add, known });
    this.#status.textContent = "Saving…";
    this.#sending ??= this.#drain().finally(() => (this.#sending = undefined));
  }

  async #drain() {
    let lost = "";
    let failure = "";
    const warn = () => say(this.#banner, `${plural(this.#queue.length, "decision")} not saved yet: ${failure || "the database is busy"}. Keep this page open; it goes on trying.`);
    while (this.#queue.length) {
      const { recording, channel, known } = this.#queue[0];
      const place = { recording, channel };
      const other = this.#queue.findIndex((change) => !samePlace(change, place));
      const changes = this.#queue.slice(0, Math.min(other < 0 ? BATCH : other, BATCH)).map(({ remove, add }) => ({ remove, add }));
      const slow = setInterval(warn, SLOW_MS);
      try {
        /** @type {Counts} */
        const counts = await ask("review", { ...place, known, changes });
        this.#queue.splice(0, changes.length);
        failure = "";
        this.saved(place, counts);
      } catch (error) {
        failure = messageOf(error).replace(/\.$/, "");
        if (error instanceof Refusal && (error.status === CONFLICT || error.status === 400)) {
          // The later ones build on the refused ones.
          const rest = this.#queue.filter((change) => !samePlace(change, place));
          lost += `${plural(this.#queue.length - rest.length, "decision")} on ${recording} could not be saved: ${failure}. `;
          this.#queue = rest;
          this.refused(place);
        } else {
          warn();
          await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
        }
      } finally {
        clearInterval(slow);
      }
    }
    // A loss stays on the page until it is dismissed.
    if (lost) {
      byId("lost-text", HTMLElement).textContent = `${lost}The page now shows what is stored; decide again.`;
      byId("lost", HTMLDialogElement).showModal();
    }
    say(this.#banner, "");
    this.#status.textContent = lost ? "Not saved" : "Saved";
  }
}
