// Turns presses and drags on the picture into corners of a draft's shapes.
import { isWhole } from "./draft.js";
import { onScreen } from "./overlay.js";

// Distances on the screen, in pixels. They shrink in the picture when the page is zoomed.
const GRAB = { touch: 22, other: 12 };
const CLOSE = 6; // A press so near the first corner closes a shape. A small one needs it short.
const SNAP = 4; // A place so near the picture's edge is on it, where a cut-off object stands.
const DRAG = 8;

const zoom = () => window.visualViewport?.scale ?? 1;

// `surface` reaches beyond the picture. current() gives the draft and the stage, and changed() is
// called after each change, with true if shapes have come, gone or been finished.
export function sketchOn(surface, current, changed) {
  let held = null; // The corner under the pointer, and where the press began.

  function placeOf(x, y) {
    const box = current().stage.getBoundingClientRect();
    const snap = SNAP / zoom();
    const share = (offset, side) =>
      offset < snap ? 0 : offset > side - snap ? 1 : Math.round((1000 * offset) / side) / 1000;
    return [share(x - box.left, box.width), share(y - box.top, box.height)];
  }

  function offsetTo(corner, event) {
    const box = current().stage.getBoundingClientRect();
    const [x, y] = onScreen(corner, box);
    return [box.left + x - event.clientX, box.top + y - event.clientY];
  }

  function press(event) {
    if (event.button !== 0 || !event.isPrimary) return;
    const { draft } = current();
    const { drawing } = draft;
    const distance = (corner) => Math.hypot(...offsetTo(corner, event)) * zoom();
    const reach = drawing ? CLOSE : (GRAB[event.pointerType] ?? GRAB.other);
    const [near] = (drawing?.corners ?? draft.shapes.flatMap((shape) => shape.corners))
      .filter((corner) => distance(corner) < reach)
      .sort((a, b) => distance(a) - distance(b));
    if (!near && !drawing) return;
    surface.setPointerCapture(event.pointerId);
    draft.mark();
    const corner = near ?? placeOf(event.clientX, event.clientY);
    if (!near) drawing.corners.push(corner);
    held = {
      corner,
      from: [event.clientX, event.clientY],
      offset: near ? offsetTo(near, event) : [0, 0],
      spans: !near && drawing.corners.length === 1,
      closes: Boolean(drawing) && near === drawing.corners[0] && isWhole(drawing),
      idle: Boolean(near),
    };
    changed(false);
  }

  function move(event) {
    if (!held || !event.isPrimary) return;
    const travel = Math.hypot(event.clientX - held.from[0], event.clientY - held.from[1]) * zoom();
    held.moved ||= travel > (held.spans || held.closes ? DRAG : 1);
    if (!held.moved) return;
    const [x, y] = placeOf(event.clientX + held.offset[0], event.clientY + held.offset[1]);
    const { drawing } = current().draft;
    const [x0, y0] = held.corner;
    if (!held.spans) held.corner.splice(0, 2, x, y);
    else if (drawing.kind === "lines") drawing.corners = [held.corner, [x, y]];
    else drawing.corners = [held.corner, [x, y0], [x, y], [x0, y]];
    changed(false);
  }

  function release(event) {
    if (!held || !event.isPrimary) return;
    const { draft } = current();
    const { drawing } = draft;
    const { spans, closes, moved, idle } = held;
    held = null;
    const done = moved && spans ? true : drawing?.kind === "lines" ? isWhole(drawing) : closes && !moved;
    if (done) drawing.open = false;
    // The browser takes the pointer away when a second finger begins to zoom.
    if (event.type === "pointercancel" || (idle && !moved && !done)) draft.undo();
    changed(true);
  }

  surface.addEventListener("pointerdown", press);
  surface.addEventListener("pointermove", move);
  surface.addEventListener("pointerup", release);
  surface.addEventListener("pointercancel", release);
}
