import { ask } from "./api.js";

/** @type {{name: string, shape: string, title: string, colour: string, long: boolean}[]} */
const declared = await ask("kinds");

/** What the program declares of each kind, by name. */
export const KINDS = new Map(declared.map((kind) => [kind.name, kind]));

/** The kinds whose events can be reviewed. */
export const REVIEWABLE = declared.filter((kind) => kind.shape === "events");

/** @param {string} name */
export const isReviewable = (name) => REVIEWABLE.some((kind) => kind.name === name);
