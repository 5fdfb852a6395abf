import { LEFT, RIGHT } from "./draw.js";
import { clamp } from "./format.js";

/** @import { Viewer } from "./viewer.js" */

const GRIP_PX = 7;
const CLICK_PX = 4;

/**
 * Returns how far along the plot the pointer is, from 0 to 1.
 * @param {HTMLCanvasElement} canvas
 * @param {MouseEvent} event
 */
function shareAt(canvas, event) {
  return (event.clientX - canvas.getBoundingClientRect().left - LEFT) / (canvas.clientWidth - LEFT - RIGHT);
}

/**
 * Follows the pointer until it is let go.
 * @param {HTMLCanvasElement} canvas
 * @param {PointerEvent} down
 * @param {(event: PointerEvent) => void} move
 * @param {(how: "click" | "drag" | "cancel") => void} [done]
 */
function drag(canvas, down, move, done) {
  const listening = new AbortController();
  const options = { signal: listening.signal };
  let dragged = false;
  canvas.setPointerCapture(down.pointerId);
  canvas.addEventListener("pointermove", (event) => {
    dragged ||= Math.abs(event.clientX - down.clientX) > CLICK_PX;
    if (dragged) move(event);
  }, options);
  for (const type of ["pointerup", "pointercancel"]) {
    canvas.addEventListener(type, () => {
      listening.abort();
      done?.(type === "pointercancel" ? "cancel" : dragged ? "drag" : "click");
    }, options);
  }
}

/**
 * @param {Viewer} viewer
 * @param {HTMLCanvasElement} canvas
 * @param {HTMLCanvasElement} overview
 */
export function listenToPointer(viewer, canvas, overview) {
  const { view } = viewer;
  const timeAt = (/** @type {MouseEvent} */ event) => view.from + clamp(shareAt(canvas, event), 0, 1) * view.span;
  const secondsPerPixel = () => view.span / (canvas.clientWidth - LEFT - RIGHT);
  const edgeAt = (/** @type {MouseEvent} */ event) => {
    const item = viewer.reviewer?.selected;
    // An event too narrow to aim at is panned with the trace, not resized by accident.
    if (!item || item.end - item.onset < 2 * GRIP_PX * secondsPerPixel()) return undefined;
    return /** @type {const} */ (["onset", "end"]).find((edge) => Math.abs(item[edge] - timeAt(event)) < GRIP_PX * secondsPerPixel());
  };

  canvas.addEventListener("wheel", (event) => {
    event.preventDefault();
    const pixels = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30;
    const sideways = event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY);
    if (sideways) view.pan(((event.deltaX || event.deltaY) * pixels) / canvas.clientWidth);
    else view.zoom(Math.exp(clamp(event.deltaY * pixels * (event.ctrlKey ? 0.01 : 0.003), -0.6, 0.6)), clamp(shareAt(canvas, event), 0, 1), true);
  }, { passive: false });

  canvas.addEventListener("pointermove", (event) => {
    const share = shareAt(canvas, event);
    viewer.point(share >= 0 && share <= 1 ? share : undefined);
    canvas.style.cursor = edgeAt(event) ? "ew-resize" : event.shiftKey ? "crosshair" : "";
  });
  canvas.addEventListener("pointerleave", () => viewer.point(undefined));

  canvas.addEventListener("pointerdown", (down) => {
    if (down.button !== 0) return;
    const { reviewer } = viewer;
    const [start, edge, item] = [timeAt(down), edgeAt(down), reviewer?.selected];
    if (reviewer && (down.shiftKey || edge)) {
      drag(canvas, down, (event) => {
        const time = timeAt(event);
        viewer.draft = edge && item ? reviewer.moved(item, edge, time) : { onset: Math.min(start, time), end: Math.max(start, time) };
        viewer.redraw();
      }, (how) => {
        const { draft } = viewer;
        viewer.draft = undefined;
        viewer.review(() => {
          if (how !== "drag" || !draft || viewer.reviewer !== reviewer || reviewer.selected !== item) return;
          if (edge && item) reviewer.move(item, draft);
          else reviewer.add(draft);
        });
      });
      return;
    }
    const { from } = view;
    drag(canvas, down, (event) => view.set(from - (event.clientX - down.clientX) * secondsPerPixel(), view.span), (how) => {
      if (how === "click") viewer.selectAt(start, 3 * secondsPerPixel(), down.offsetY);
    });
  });

  overview.addEventListener("pointerdown", (down) => {
    const go = (/** @type {PointerEvent} */ event) => view.centre(shareAt(overview, event) * view.total);
    go(down);
    drag(overview, down, go);
  });
}
