// A camera's layout while it is edited. It is kept in the browser until it has been saved.
import { KINDS, shapesOf } from "./overlay.js";

export const isWhole = (shape) => shape.corners.length >= (shape.kind === "lines" ? 2 : 3);

// A JSON string is a TOML string, except that TOML forbids a bare DEL.
const quoted = (name) => JSON.stringify(name).replaceAll("\x7f", "\\u007f");

// Being required belongs to the zone, and so follows it through a renaming.
const contentOf = (layout) => ({
  zoneTest: layout.zoneTest,
  shapes: shapesOf(structuredClone(layout)).map((shape) => ({
    ...shape,
    required: shape.kind === "zones" && layout.required.includes(shape.name),
  })),
});

function tomlOf({ zoneTest, shapes }) {
  const whole = shapes.filter(isWhole);
  const required = whole.filter((shape) => shape.required).map((shape) => quoted(shape.name));
  const line = ({ kind, name, corners }) =>
    `${kind}.${/^[\w-]+$/.test(name) ? name : quoted(name)} = ` +
    `[${corners.map((corner) => `[${corner.join(", ")}]`).join(", ")}]`;
  const lines = [`zone-test = "${zoneTest}"`, `required-zones = [${required.sort().join(", ")}]`];
  return `${[...lines, ...whole.map(line).sort()].join("\n")}\n`;
}

// A browser may refuse a page its storage, and then drafts last as long as the page.
function stored(work) {
  try {
    return work(localStorage);
  } catch {
    return null;
  }
}

export class Draft {
  #key;
  #past = [];
  #origin; // The TOML of the layout from which it began.

  constructor(camera, layout) {
    this.#key = `draft ${camera}`;
    const kept = stored((storage) => JSON.parse(storage.getItem(this.#key)));
    this.content = kept?.content ?? contentOf(layout);
    this.#origin = kept?.origin ?? this.toml;
  }

  get shapes() {
    return this.content.shapes;
  }

  // The shape that is still getting corners.
  get drawing() {
    return this.shapes.find((shape) => shape.open);
  }

  get toml() {
    return tomlOf(this.content);
  }

  get isChanged() {
    return this.toml !== this.#origin || Boolean(this.drawing?.corners.length);
  }

  get canUndo() {
    return this.#past.length > 0;
  }

  beganFrom(layout) {
    return this.#origin === tomlOf(contentOf(layout));
  }

  freeName(wanted, shape) {
    const base = wanted || KINDS[shape.kind];
    const rivals = this.shapes.filter((other) => other !== shape && other.kind === shape.kind);
    let name = base;
    for (let n = 2; rivals.some((other) => other.name === name); ++n) name = `${base}-${n}`;
    return name;
  }

  // To be called before each step that can be undone.
  mark() {
    this.#past.push(structuredClone(this.content));
  }

  undo() {
    this.content = this.#past.pop() ?? this.content;
  }

  replace(layout) {
    this.content = contentOf(layout);
  }

  // From now on, changes count against this layout.
  rebase(layout) {
    this.#origin = tomlOf(contentOf(layout));
  }

  keep() {
    const text = JSON.stringify({ content: this.content, origin: this.#origin });
    stored((storage) =>
      this.isChanged ? storage.setItem(this.#key, text) : storage.removeItem(this.#key),
    );
  }
}
