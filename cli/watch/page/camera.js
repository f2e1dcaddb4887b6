// One camera's card. It asks for a picture only while it can be seen, and only once the last has
// arrived, so a slow link gets fewer pictures and a hidden tab none.
import { counted, get, html, pause, svg } from "./dom.js";
import { drawObject, drawShape, shapesOf } from "./overlay.js";

const FRAME_PERIOD = 150;
const PLATE_PERIOD = 5000;
const VIEWS = { matte: "Matte", video: "Video", plate: "Plate" };

export class CameraCard {
  #view = "matte";
  #frame = "";
  #plateDue = 0;
  #objects = [];
  #inView = false;
  #removed = false;
  #observer = new IntersectionObserver((entries) => (this.#inView = entries.at(-1).isIntersecting));

  // While the editor has the stage, this draws the shapes in place of the configured ones.
  drawShapes = null;
  onUpdate = null;

  constructor(state, edit) {
    this.state = state;
    this.image = html("img", { alt: `Picture from ${state.name}`, draggable: false, hidden: "" });
    this.overlay = svg("svg");
    this.notice = html("p", { class: "notice" });
    this.stage = html("div", { class: "stage" }, this.image, this.overlay, this.notice);
    this.holder = html("div", {}, this.stage);
    this.badges = html("div", { class: "badges" });
    this.facts = html("p", { class: "note" });
    this.layoutNotice = html("p", { class: "warning" });
    this.buttons = Object.entries(VIEWS).map(([view, text]) =>
      html("button", { "data-view": view, click: () => this.#show(view) }, text),
    );
    this.element = html(
      "article",
      { class: "camera" },
      html("div", { class: "bar" }, html("h2", {}, state.name), this.badges),
      this.holder,
      html(
        "div",
        { class: "bar" },
        html("div", { class: "views", role: "group", "aria-label": "View" }, ...this.buttons),
        html("button", { class: "edit", click: () => edit(this) }, "Draw zones"),
      ),
      this.facts,
      this.layoutNotice,
    );
    this.#observer.observe(this.stage);
    new ResizeObserver(() => this.draw()).observe(this.stage);
    this.#show(this.#view);
    this.#run();
  }

  update(state) {
    this.state = state;
    const badge = (kind, text) => html("span", { class: `badge ${kind}` }, text);
    this.badges.replaceChildren(
      ...(state.count > 0 ? [badge("busy", counted(state.count, "object"))] : []),
      ...(state.tampered ? [badge("bad", "tampered")] : []),
      state.online ? badge("good", "online") : badge("bad", "offline"),
    );
    this.notice.textContent = state.online ? "" : state.reason || "No picture";
    this.stage.classList.toggle("stale", !state.online);
    const plate = { fits: "fits", mismatch: "does not fit", relearning: "is being learned" };
    this.facts.textContent = [
      state.width && `${state.width}×${state.height}`,
      state.plate && `${state.learned ? "plate" : "stored plate"} ${plate[state.plate]}`,
      state.dropped && `${counted(state.dropped, "frame")} dropped`,
      state.layout.required.length && `needs ${state.layout.required.join(" or ")}`,
      state.configured && "layout saved from the page",
      ...Object.entries(state.crossings).map(([name, n]) => `${name}: ${n.in} in, ${n.out} out`),
    ]
      .filter(Boolean)
      .join(" · ");
    this.layoutNotice.textContent = state.notice && `Note: ${state.notice}.`;
    this.onUpdate?.();
    this.draw();
  }

  draw() {
    const size = this.stage.getBoundingClientRect();
    const { layout, occupancy, online } = this.state;
    const active = (shape) => shape.kind === "zones" && occupancy[shape.name] > 0;
    const objects = online && this.#view !== "plate" ? this.#objects : [];
    this.overlay.replaceChildren(
      ...(this.drawShapes?.(size) ??
        shapesOf(layout).map((shape) => drawShape(shape, size, { active: active(shape) }))),
      ...objects.map((object) => drawObject(object, this.state, size)),
    );
  }

  remove() {
    this.#removed = true;
    this.#observer.disconnect();
    this.element.remove();
  }

  // The server has been away, and its frames may be numbered anew.
  refresh() {
    this.#frame = "";
    this.#plateDue = 0;
  }

  #show(view) {
    this.#view = view;
    this.refresh();
    for (const button of this.buttons)
      button.setAttribute("aria-pressed", button.dataset.view === view);
  }

  async #fetchPicture() {
    const view = this.#view;
    const camera = this.state.name;
    if (view === "plate" && Date.now() < this.#plateDue) return;
    const response = await (view === "plate"
      ? get("api/plate", { camera })
      : get("api/frame", {
          camera,
          have: this.#frame,
          matte: Number(view === "matte"),
          width: Math.round(this.stage.clientWidth),
        }));
    if (response.status === 204) return;
    const picture = await response.blob();
    if (view !== this.#view) return;
    this.#frame = response.headers.get("X-Frame") ?? "";
    this.#plateDue = Date.now() + PLATE_PERIOD;
    const old = this.image.src;
    this.image.src = URL.createObjectURL(picture);
    URL.revokeObjectURL(old);
    await this.image.decode();
    this.image.hidden = false;
    // The plate has the camera's own pixels, which need not be square.
    if (view !== "plate")
      this.stage.style.setProperty("--shape", this.image.naturalWidth / this.image.naturalHeight);
    this.#objects = JSON.parse(response.headers.get("X-Objects") ?? "[]");
    this.draw();
  }

  async #run() {
    while (!this.#removed) {
      const period = pause(FRAME_PERIOD);
      const covered = document.querySelector("dialog[open]") && !this.drawShapes;
      // The banner tells of a lost server, so a failure here only waits.
      if (this.#inView && !document.hidden && !covered)
        await this.#fetchPicture().catch(() => pause(1000));
      await period;
    }
  }
}
