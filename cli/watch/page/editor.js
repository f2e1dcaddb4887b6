// The dialog in which a camera's zones, masks and lines are drawn and saved.
import { byId, get, html, openDialog, svg } from "./dom.js";
import { Draft, isWhole } from "./draft.js";
import { KINDS, drawShape, onScreen } from "./overlay.js";
import { sketchOn } from "./sketch.js";

const dialog = byId("editor");
const drafts = new Map(); // By camera.

let card = null;
let draft = null;
let outcome = null; // What became of the last Save, until the next change.

function hint() {
  const { drawing } = draft;
  if (!drawing) return "Drag a corner to move it. Nothing is seen inside a mask.";
  if (drawing.kind === "lines") return "Tap the line's two ends, or drag from one to the other.";
  return "Drag out a box, or tap each corner and then Finish.";
}

function status() {
  if (outcome) return outcome;
  if (!draft.isChanged) return "";
  return draft.beganFrom(card.state.layout)
    ? "Not saved yet."
    : "Not saved yet. The camera's layout has changed since you began, and Save replaces it.";
}

function showState() {
  const { lasts, notice, configured } = card.state;
  byId("status").textContent = status();
  byId("editor-notice").textContent = notice && `Note: ${notice}.`;
  byId("fleeting").hidden = lasts;
  byId("to-configured").hidden = !configured;
}

function redraw() {
  const { drawing } = draft;
  draft.keep();
  byId("toml").value = draft.toml;
  byId("hint").textContent = hint();
  byId("finish").disabled = !drawing || !isWhole(drawing);
  byId("undo").disabled = !draft.canUndo;
  byId("revert").disabled = !draft.isChanged;
  showState();
  card.draw();
}

function relist() {
  byId("shapes").replaceChildren(...draft.shapes.map(rowOf));
  byId("zone-test").value = draft.content.zoneTest;
  redraw();
}

// Makes a listener of a step that can be undone.
const step = (work) => (event) => {
  draft.mark();
  work(event);
  outcome = null;
  relist();
};

function rowOf(shape) {
  // The rows stay as they are while a name is typed, and all its letters are one step.
  let typing = false;
  const name = html("input", {
    value: shape.name,
    "aria-label": `Name of the ${KINDS[shape.kind]}`,
    input: () => {
      if (!typing) draft.mark();
      typing = true;
      shape.name = draft.freeName(name.value.trim(), shape);
      outcome = null;
      redraw();
    },
    change: () => {
      typing = false;
      name.value = shape.name;
    },
  });
  const required = html("input", {
    type: "checkbox",
    change: step(() => (shape.required = required.checked)),
  });
  required.checked = shape.required;
  return html(
    "li",
    { class: "bar" },
    html("span", { class: `badge ${KINDS[shape.kind]}` }, KINDS[shape.kind]),
    name,
    shape.kind === "zones" &&
      html("label", { title: "An event starts only in a required zone" }, required, "Required"),
    shape.kind === "lines" && html("button", { click: step(() => shape.corners.reverse()) }, "Flip"),
    html("button", { class: "delete", click: step(() => remove(shape)) }, "Delete"),
  );
}

const remove = (shape) => draft.shapes.splice(draft.shapes.indexOf(shape), 1);

function finish() {
  const { drawing } = draft;
  if (drawing && !isWhole(drawing)) remove(drawing);
  else if (drawing) drawing.open = false;
}

function add(kind) {
  finish();
  const shape = { kind, corners: [], open: true };
  shape.name = draft.freeName("", shape);
  draft.shapes.push(shape);
}

function drawShapes(size) {
  return draft.shapes.map((shape) => {
    const group = drawShape(shape, size, { open: shape.open });
    for (const [cx, cy] of shape.corners.map((corner) => onScreen(corner, size)))
      group.append(svg("circle", { class: "handle", cx, cy, r: 4 }));
    return group;
  });
}

function undo() {
  draft.undo();
  outcome = null;
  relist();
}

async function save() {
  const [saved, owner] = [draft, card];
  finish();
  outcome = "Saving…";
  relist();
  let said;
  try {
    const options = { method: "PUT", headers: { "Content-Type": "application/toml" }, body: draft.toml };
    const state = await (await get("api/layout", { camera: card.state.name }, options)).json();
    saved.rebase(state.layout);
    saved.keep();
    owner.update({ ...owner.state, ...state });
    said = state.lasts ? "Saved, and in force." : "In force until the program ends.";
  } catch (error) {
    said = `Not saved: ${error.status ? error.message : "the server does not answer"}.`;
  }
  if (saved !== draft) return;
  outcome = said;
  redraw();
}

export function edit(camera) {
  card = camera;
  const { name, layout } = card.state;
  const old = drafts.get(name);
  draft = old?.isChanged || old?.beganFrom(layout) ? old : new Draft(name, layout);
  drafts.set(name, draft);
  outcome = null;
  byId("editor-title").textContent = name;
  byId("editor-stage").append(card.stage);
  card.drawShapes = drawShapes;
  card.onUpdate = showState;
  openDialog(dialog);
  relist();
}

dialog.addEventListener("close", () => {
  card.drawShapes = card.onUpdate = null;
  card.holder.append(card.stage);
  card.draw();
});
addEventListener("keydown", (event) => {
  if (!dialog.open || event.target.matches("input:not([type]), textarea")) return;
  if (event.key === "Escape" && draft.drawing) step(() => remove(draft.drawing))();
  else if (event.key === "z" && (event.ctrlKey || event.metaKey)) undo();
  else return;
  event.preventDefault();
});
for (const button of dialog.querySelectorAll("[data-add]"))
  button.addEventListener("click", step(() => add(button.dataset.add)));
byId("finish").addEventListener("click", step(finish));
byId("undo").addEventListener("click", undo);
byId("save").addEventListener("click", save);
byId("zone-test").addEventListener("change", step(({ target }) => (draft.content.zoneTest = target.value)));
byId("to-configured").addEventListener("click", step(() => draft.replace(card.state.configured)));
byId("revert").addEventListener(
  "click",
  step(() => {
    draft.replace(card.state.layout);
    draft.rebase(card.state.layout);
  }),
);
sketchOn(
  byId("editor-stage"),
  () => ({ draft, stage: card.stage }),
  (listChanged) => {
    outcome = null;
    (listChanged ? relist : redraw)();
  },
);
