// Draws zones, masks and lines on a camera's live picture, and gives their TOML.
import { byId, html, svg } from "./dom.js";
import { KINDS, drawShape, onScreen, shapesOf } from "./overlay.js";

const dialog = byId("editor");
const drafts = new Map(); // By camera, so that closing the editor loses nothing.

let card = null;
let shapes = [];
let drawing = null; // The shape that is still getting corners.
let dragged = null; // The corner that the pointer holds.

const fewestCorners = (shape) => (shape.kind === "lines" ? 2 : 3);
const isWhole = (shape) => shape.corners.length >= fewestCorners(shape);

// A JSON string is a TOML string, except that TOML forbids a bare DEL.
const keyOf = (name) =>
  /^[\w-]+$/.test(name) ? name : JSON.stringify(name).replaceAll("\x7f", "\\u007f");

function toml() {
  const entry = ({ name, corners }) =>
    `${keyOf(name)} = [${corners.map((corner) => `[${corner.join(", ")}]`).join(", ")}]\n`;
  return Object.keys(KINDS)
    .map((kind) => [kind, shapes.filter((shape) => shape.kind === kind && isWhole(shape))])
    .filter(([, some]) => some.length > 0)
    .map(([kind, some]) => `[camera.${kind}]\n${some.map(entry).join("")}`)
    .join("\n");
}

function freeName(wanted, shape) {
  const taken = (name) =>
    shapes.some((other) => other !== shape && other.kind === shape.kind && other.name === name);
  let name = wanted;
  for (let number = 2; taken(name); ++number) name = `${wanted}-${number}`;
  return name;
}

function hint() {
  if (!drawing) return "Drag a corner to move it. Nothing is seen inside a mask.";
  if (drawing.kind === "lines") return "Click the line's two ends.";
  return "Click each corner, and then the first again, or Finish.";
}

function redraw() {
  byId("toml").value = toml();
  byId("copy").textContent = "Copy";
  byId("hint").textContent = hint();
  byId("undo").hidden = byId("finish").hidden = !drawing;
  byId("finish").disabled = !drawing || !isWhole(drawing);
  card.draw();
}

function rowOf(shape) {
  const rename = ({ target }) => {
    shape.name = freeName(target.value.trim() || KINDS[shape.kind], shape);
    redraw();
  };
  const name = html("input", {
    value: shape.name,
    "aria-label": `Name of the ${KINDS[shape.kind]}`,
    input: rename,
    change: () => (name.value = shape.name),
  });
  const flip = () => {
    shape.corners.reverse();
    redraw();
  };
  return html(
    "li",
    { class: "bar" },
    html("span", { class: `badge ${KINDS[shape.kind]}` }, KINDS[shape.kind]),
    name,
    shape.kind === "lines" && html("button", { click: flip }, "Flip"),
    html("button", { click: () => remove(shape) }, "Delete"),
  );
}

function relist() {
  byId("shapes").replaceChildren(...shapes.map(rowOf));
  redraw();
}

function remove(shape) {
  shapes.splice(shapes.indexOf(shape), 1);
  if (shape === drawing) drawing = null;
  relist();
}

function finish() {
  if (drawing && !isWhole(drawing)) remove(drawing);
  drawing = null;
  relist();
}

function add(kind) {
  finish();
  drawing = { kind, corners: [] };
  drawing.name = freeName(KINDS[kind], drawing);
  shapes.push(drawing);
  relist();
}

// A place near the picture's edge is on it, since an object that the edge cuts stands there.
function placeOf(event) {
  const box = card.stage.getBoundingClientRect();
  const share = (offset, side) =>
    offset < 8 ? 0 : offset > side - 8 ? 1 : Math.round((1000 * offset) / side) / 1000;
  return [share(event.clientX - box.left, box.width), share(event.clientY - box.top, box.height)];
}

function cornerUnder(event, corners) {
  const box = card.stage.getBoundingClientRect();
  const distance = (corner) => {
    const [x, y] = onScreen(corner, box);
    return Math.hypot(event.clientX - box.left - x, event.clientY - box.top - y);
  };
  const reach = event.pointerType === "touch" ? 22 : 12;
  return corners.filter((c) => distance(c) < reach).sort((a, b) => distance(a) - distance(b))[0];
}

function press(event) {
  if (event.button !== 0 || !card.stage.contains(event.target)) return;
  event.currentTarget.setPointerCapture(event.pointerId);
  dragged = cornerUnder(event, drawing?.corners ?? shapes.flatMap((shape) => shape.corners));
  if (!drawing) return;
  if (!dragged) drawing.corners.push((dragged = placeOf(event)));
  else if (isWhole(drawing) && dragged === drawing.corners[0]) finish();
  if (drawing?.kind === "lines" && isWhole(drawing)) finish();
  redraw();
}

function drawShapes(size) {
  return shapes.map((shape) => {
    const group = drawShape(shape, size, { open: shape === drawing });
    for (const [cx, cy] of shape.corners.map((corner) => onScreen(corner, size)))
      group.append(svg("circle", { class: "handle", cx, cy, r: 6 }));
    return group;
  });
}

function load(fresh) {
  const { name, layout } = card.state;
  // A draft is out of date once the server has another layout than the one it began from.
  const origin = JSON.stringify(layout);
  if (fresh || drafts.get(name)?.origin !== origin)
    drafts.set(name, { origin, shapes: shapesOf(JSON.parse(origin)) });
  shapes = drafts.get(name).shapes;
  drawing = null;
  relist();
}

export function edit(camera) {
  card = camera;
  byId("editor-title").textContent = card.state.name;
  byId("editor-stage").append(card.stage);
  card.drawShapes = drawShapes;
  dialog.showModal();
  load(false);
}

dialog.addEventListener("close", () => {
  finish();
  card.drawShapes = null;
  card.holder.append(card.stage);
  card.draw();
});
dialog.addEventListener("cancel", (event) => {
  if (!drawing) return;
  event.preventDefault();
  remove(drawing);
});
for (const button of dialog.querySelectorAll("[data-add]"))
  button.addEventListener("click", () => add(button.dataset.add));
byId("finish").addEventListener("click", finish);
byId("revert").addEventListener("click", () => load(true));
byId("undo").addEventListener("click", () => (drawing.corners.pop() ? redraw() : remove(drawing)));
byId("copy").addEventListener("click", () => {
  // The newer clipboard API is missing from pages that come over plain HTTP.
  byId("toml").select();
  if (document.execCommand("copy")) byId("copy").textContent = "Copied";
});

const surface = byId("editor-stage");
surface.addEventListener("pointerdown", press);
surface.addEventListener("pointermove", (event) => {
  if (!dragged) return;
  dragged.splice(0, 2, ...placeOf(event));
  redraw();
});
for (const end of ["pointerup", "pointercancel"])
  surface.addEventListener(end, () => (dragged = null));
