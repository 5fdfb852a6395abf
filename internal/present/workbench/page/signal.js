/** @import { Channel, SignalInfo } from "./api.js" */
/** @import { Tiles } from "./tiles.js" */

// These four are the server's too.
export const COLUMNS = { envelope: 1024, scalogram: 256 };
const SAMPLES_PER_TILE = 8192;
const TOP_LEVEL = 32;

/**
 * The part of a tile from one time to another. Its columns are step seconds wide from onset on.
 * @typedef {{values: Float32Array, onset: number, step: number, from: number, to: number}} Piece
 */

/** A channel, with the vertical range at which it is shown. */
export class Signal {
  /**
   * @param {Channel} channel
   * @param {SignalInfo} info
   * @param {Tiles} tiles
   */
  constructor(channel, info, tiles) {
    this.name = channel.channel;
    this.unit = channel.unit;
    this.info = info;
    this.rate = info.rate_hz;
    this.centre = info.centre;
    this.range = info.range;
    this.tiles = tiles;
    this.path = `signal/${channel.signal}`;
  }

  /**
   * Returns tiles with columns of at most step seconds. Coarser or finer ones stand in for those on their way.
   * @param {keyof typeof COLUMNS} kind
   * @param {number} step
   * @param {number} from
   * @param {number} to
   * @returns {Piece[]}
   */
  cover(kind, step, from, to, fetch = true) {
    const level = Math.min(Math.max(0, Math.floor(Math.log2(step * this.rate))), TOP_LEVEL);
    const seconds = (/** @type {number} */ at) => (COLUMNS[kind] * 2 ** at) / this.rate;
    /** @type {(at: number, index: number, from: number, to: number) => Piece[]} */
    const held = (at, index, from, to) => {
      const values = this.tiles.peek(`${this.path}/${kind}/${at}/${index}`);
      return values ? [{ values, onset: index * seconds(at), step: 2 ** at / this.rate, from, to }] : [];
    };
    /** @type {(at: number, index: number) => Piece[]} */
    const finest = (at, index) => {
      const own = held(at, index, index * seconds(at), (index + 1) * seconds(at));
      return own.length || at <= Math.max(0, level - 4) ? own : [...finest(at - 1, 2 * index), ...finest(at - 1, 2 * index + 1)];
    };
    const pieces = [];
    for (let index = Math.max(0, Math.floor(from / seconds(level))); index * seconds(level) < to; index++) {
      if (fetch) this.tiles.want(`${this.path}/${kind}/${level}/${index}`);
      /** @type {Piece[]} */
      let found = [];
      for (let up = 0; up <= 5 && !found.length; up++) {
        found = held(level + up, Math.floor(index / 2 ** up), index * seconds(level), (index + 1) * seconds(level));
      }
      pieces.push(...(found.length ? found : finest(level, index)));
    }
    return pieces;
  }

  /**
   * Returns the samples between two times and one beyond each, a run for each segment. Those on their way are NaN.
   * @param {number} from
   * @param {number} to
   */
  samples(from, to) {
    const runs = [];
    let complete = true;
    for (const segment of this.info.segments) {
      const lo = Math.max(0, Math.floor((from - segment.onset_s) * this.rate));
      const hi = Math.min(segment.len, Math.ceil((to - segment.onset_s) * this.rate) + 1);
      if (lo >= hi) continue;
      const values = new Float32Array(hi - lo).fill(NaN);
      const first = segment.first + lo;
      for (let index = Math.floor(first / SAMPLES_PER_TILE); index * SAMPLES_PER_TILE < first + values.length; index++) {
        const tile = this.tiles.want(`${this.path}/samples/0/${index}`);
        const skip = first - index * SAMPLES_PER_TILE;
        if (tile) values.set(tile.subarray(Math.max(0, skip), skip + values.length), Math.max(0, -skip));
        else complete = false;
      }
      runs.push({ onset: segment.onset_s + lo / this.rate, values });
    }
    return { runs, complete };
  }

  /** Returns the stretches between segments. */
  gaps() {
    const { segments } = this.info;
    return segments.slice(1).map((next, i) => ({ from: segments[i].onset_s + segments[i].len / this.rate, to: next.onset_s }));
  }
}
