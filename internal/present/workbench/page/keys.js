import { byId, fill, make } from "./dom.js";

/** @import { Viewer } from "./viewer.js" */

/**
 * An action of the trace viewer. One that repeats may be held down.
 * @typedef {{keys: string[], help: string, button?: string, repeats?: boolean, run: (viewer: Viewer, shift: boolean) => void}} Action
 */

/** @param {boolean} shift */
const nudge = (shift) => (shift ? 1 : 0.1);

/** @type {Record<string, Action[]>} */
const ACTIONS = {
  Review: [
    { keys: ["k"], button: "Previous", help: "Previous event", repeats: true, run: (v) => v.step(-1) },
    { keys: ["j"], button: "Next", help: "Next event", repeats: true, run: (v) => v.step(1) },
    { keys: ["n"], help: "Next undecided event", repeats: true, run: (v) => v.step(1, true) },
    { keys: ["a"], button: "Accept", help: "Accept, and go to the next", run: (v) => v.decide("accept") },
    { keys: ["r"], button: "Reject", help: "Reject, and go to the next", run: (v) => v.decide("reject") },
    { keys: ["q"], help: "Onset 0.1 s earlier (1 s with Shift)", repeats: true, run: (v, shift) => v.nudge("onset", -nudge(shift)) },
    { keys: ["w"], help: "Onset later", repeats: true, run: (v, shift) => v.nudge("onset", nudge(shift)) },
    { keys: ["o"], help: "End earlier", repeats: true, run: (v, shift) => v.nudge("end", -nudge(shift)) },
    { keys: ["p"], help: "End later", repeats: true, run: (v, shift) => v.nudge("end", nudge(shift)) },
    { keys: ["m"], button: "Add missed", help: "Add a missed event at the pointer, or mid-screen", run: (v) => v.add() },
    { keys: ["Delete", "Backspace"], help: "Take back the decision on this event", run: (v) => v.decide("clear") },
    { keys: ["u"], button: "Undo", help: "Undo (also Ctrl+Z)", run: (v) => v.undo() },
  ],
  View: [
    { keys: ["ArrowLeft"], help: "Back (a whole screen with Shift)", repeats: true, run: (v, shift) => v.view.pan(shift ? -1 : -0.2, true) },
    { keys: ["ArrowRight"], help: "Forward", repeats: true, run: (v, shift) => v.view.pan(shift ? 1 : 0.2, true) },
    { keys: ["+", "="], help: "Zoom in", repeats: true, run: (v) => v.view.zoom(0.5, 0.5, true) },
    { keys: ["-", "_"], help: "Zoom out", repeats: true, run: (v) => v.view.zoom(2, 0.5, true) },
    { keys: ["0"], help: "The whole recording", run: (v) => v.view.set(0, Infinity) },
    { keys: ["Enter"], help: "Back to the selected event", run: (v) => v.reveal(true) },
    { keys: ["ArrowUp"], help: "Taller traces", repeats: true, run: (v) => v.amplify(1.25) },
    { keys: ["ArrowDown"], help: "Flatter traces", repeats: true, run: (v) => v.amplify(0.8) },
    { keys: ["PageDown"], help: "Next row of the result", run: (v) => v.stepRow(1) },
    { keys: ["PageUp"], help: "Previous row of the result", run: (v) => v.stepRow(-1) },
    { keys: ["?"], help: "This list", run: () => byId("keys", HTMLDialogElement).showModal() },
  ],
};

/** @type {Record<string, string>} */
const CAPS = { ArrowLeft: "←", ArrowRight: "→", ArrowUp: "↑", ArrowDown: "↓", "-": "−" };

/** @param {Action} action */
const cap = ({ keys: [key] }) => make("kbd", {}, CAPS[key] ?? (key.length === 1 ? key.toUpperCase() : key));

/**
 * Names a letter by its place on the keyboard when the layout is not Latin.
 * @param {KeyboardEvent} event
 */
export function keyOf({ key, code }) {
  if (key.length > 1) return key;
  return key > "\x7f" && code.startsWith("Key") ? code.slice(3).toLowerCase() : key.toLowerCase();
}

/**
 * Binds the keys and makes the buttons and the list that show them.
 * @param {Viewer} viewer
 * @param {HTMLElement} page
 */
export function listenToKeys(viewer, page) {
  const actions = Object.values(ACTIONS).flat();
  addEventListener("keydown", (event) => {
    const { target } = event;
    if (page.hidden || isTyping(event) || event.altKey || document.querySelector("dialog[open]")) return;
    let key = keyOf(event);
    if (event.ctrlKey || event.metaKey) key = key === "z" && !event.shiftKey ? "u" : "";
    if (key === "Enter" && (target instanceof HTMLButtonElement || target instanceof HTMLAnchorElement)) return;
    const action = actions.find(({ keys }) => keys.includes(key));
    if (!action) return;
    event.preventDefault();
    if (action.repeats || !event.repeat) action.run(viewer, event.shiftKey);
  });

  fill(byId("review-buttons", HTMLElement), ...actions.filter((action) => action.button).map((action) =>
    make("button", { title: action.help, onclick: () => action.run(viewer, false) }, `${action.button} `, cap(action))));
  fill(byId("key-list", HTMLElement), ...Object.entries(ACTIONS).map(([title, group]) =>
    make("div", {}, make("h3", {}, title), make("dl", {}, ...group.flatMap((action) => [make("dt", {}, cap(action)), make("dd", {}, action.help)])))));
  byId("show-keys", HTMLElement).onclick = () => byId("keys", HTMLDialogElement).showModal();
}

/** @param {KeyboardEvent} event */
export function isTyping({ target }) {
  return target instanceof HTMLSelectElement || (target instanceof HTMLInputElement && target.type !== "checkbox");
}
