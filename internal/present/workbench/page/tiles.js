import { messageOf, request } from "./api.js";

const KEPT_TILES = 1500;
// Browsers open six connections to a server; two stay free for decisions and queries.
const PARALLEL = 4;
const RETRY_MS = 5000;

/** Fetches the tiles that each frame asks for, abandons the rest, and keeps the most recent. */
export class Tiles {
  /** @type {Map<string, Float32Array>} */
  #kept = new Map();
  /** @type {Map<string, AbortController>} */
  #loading = new Map();
  /** @type {Set<string>} */
  #wanted = new Set();
  #failedAt = -Infinity;
  failure = "";

  /** @param {() => void} redraw */
  constructor(redraw) {
    this.redraw = redraw;
  }

  get busy() {
    return this.#loading.size > 0;
  }

  /** @param {string} path */
  peek(path) {
    const tile = this.#kept.get(path);
    if (tile) {
      this.#kept.delete(path);
      this.#kept.set(path, tile);
    }
    return tile;
  }

  /** @param {string} path */
  want(path) {
    const tile = this.peek(path);
    if (!tile) this.#wanted.add(path);
    return tile;
  }

  endFrame() {
    for (const [path, controller] of this.#loading) {
      if (this.#wanted.has(path)) continue;
      controller.abort();
      this.#loading.delete(path);
    }
    for (const path of this.#wanted) {
      if (this.#loading.size >= PARALLEL || performance.now() - this.#failedAt < RETRY_MS) break;
      if (!this.#loading.has(path)) this.#load(path);
    }
    this.#wanted.clear();
  }

  /** @param {string} path */
  async #load(path) {
    const controller = new AbortController();
    this.#loading.set(path, controller);
    try {
      const response = await request(path, undefined, controller.signal);
      this.#kept.set(path, new Float32Array(await response.arrayBuffer()));
      if (this.#kept.size > KEPT_TILES) this.#kept.delete(this.#kept.keys().next().value ?? "");
      this.failure = "";
    } catch (error) {
      if (controller.signal.aborted) return;
      this.failure = messageOf(error);
      this.#failedAt = performance.now();
    }
    if (this.#loading.get(path) === controller) this.#loading.delete(path);
    this.redraw();
  }
}
