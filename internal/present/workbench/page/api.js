/**
 * @typedef {{name: string, type: string, comment?: string}} Column
 * @typedef {{name: string, comment: string, columns: Column[]}} Relation
 * @typedef {{name: string, type: string, default: string, help: string, required: boolean, shared: boolean, choices?: string[]}} Parameter
 * @typedef {{name: string, summary: string, row: string, params: Parameter[] | null, columns: {name: string, help: string}[] | null}} Canned
 * @typedef {{recording: string, subject: string, strain: string}} Listed
 * @typedef {{warehouse: string, relations: Relation[], queries: Canned[], figures: (Canned & {query: string})[], recordings: Listed[], formats: string[]}} Catalog
 *
 * @typedef {{sql: string} | {name: string, parameters: Record<string, string>}} Question
 * @typedef {{columns: (Column & {numeric: boolean})[], rows: (string | null)[][], truncated: boolean, notes: string[] | null}} Result
 *
 * @typedef {{channel: string, unit: string, signal: string}} Channel
 * @typedef {{kind: string, onset_s: number, duration_s: number}} Mark
 * @typedef {{source: string, kind: string, detected: boolean, onset_s: number[], duration_s: number[], notes: string[]}} Lane
 * @typedef {Record<string, {detected: number, reviewed: number}>} Counts
 * @typedef {Listed & {started_at: string, duration_s: number, primary_channel: string, channel: string, channels: Channel[], lanes: Lane[],
 *   decisions: Mark[], counts: Counts}} Recording
 * @typedef {{first: number, len: number, onset_s: number}} Segment
 * @typedef {{rate_hz: number, segments: Segment[], centre: number, range: number, hz: number[]}} SignalInfo
 */

// The scripts' own address holds the token.
const root = new URL("api/", import.meta.url);

/** @param {string} path */
export const addressOf = (path) => new URL(path, root).href;

export class Refusal extends Error {
  /**
   * @param {string} message
   * @param {number} status the HTTP status, or 0 if the server did not answer
   */
  constructor(message, status) {
    super(message);
    this.status = status;
  }
}

/**
 * @param {string} path
 * @param {unknown} [body] sent as JSON
 * @param {AbortSignal} [signal]
 */
export async function request(path, body, signal) {
  const post = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
  const response = await fetch(new URL(path, root), { signal, ...(body === undefined ? {} : post) }).catch((error) => {
    throw signal?.aborted ? error : new Refusal("eegdb does not answer. Is `eegdb serve` still running?", 0);
  });
  if (!response.ok) throw new Refusal((await response.text()).trim(), response.status);
  return response;
}

/**
 * @template T
 * @param {string} path
 * @param {unknown} [body]
 * @param {AbortSignal} [signal]
 * @returns {Promise<T>}
 */
export async function ask(path, body, signal) {
  return (await request(path, body, signal)).json();
}

/** @param {unknown} error */
export function messageOf(error) {
  return error instanceof Error ? error.message : String(error);
}

/** Keeps one request of a kind alive: starting the next abandons the last. */
export class Latest {
  #controller = new AbortController();

  start() {
    this.cancel();
    this.#controller = new AbortController();
    return this.#controller.signal;
  }

  cancel() {
    this.#controller.abort();
  }
}

/**
 * Returns a result's rows keyed by column name.
 * @param {Result} result
 */
export function records(result) {
  return result.rows.map((row) => Object.fromEntries(result.columns.map((column, i) => [column.name, row[i]])));
}
