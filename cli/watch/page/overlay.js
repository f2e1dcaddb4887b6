// Draws zones, masks, lines and objects. `size` is the picture's on the screen, in pixels, so that
// strokes and letters are as large on a phone as on a desk.
import { svg } from "./dom.js";

export const KINDS = { zones: "zone", masks: "mask", lines: "line" };

export const onScreen = ([x, y], size) => [x * size.width, y * size.height];

export const shapesOf = (layout) =>
  Object.keys(KINDS).flatMap((kind) =>
    Object.entries(layout[kind]).map(([name, corners]) => ({ kind, name, corners })),
  );

function label(text, [x, y], size) {
  const right = x > size.width * 0.75;
  return svg(
    "text",
    {
      x: right ? Math.min(x, size.width - 4) : Math.max(x, 4),
      y: Math.min(Math.max(y, 14), size.height - 5),
      "text-anchor": right ? "end" : "start",
    },
    text,
  );
}

// "In" is from left to right for someone who looks along the line from its first end.
function arrow([[x0, y0], [x1, y1]], size) {
  const length = Math.hypot(x1 - x0, y1 - y0) || 1;
  const [alongX, alongY] = [(x1 - x0) / length, (y1 - y0) / length];
  const at = (along, across) => [
    (x0 + x1) / 2 + along * alongX - across * alongY,
    (y0 + y1) / 2 + along * alongY + across * alongX,
  ];
  const path = `M${at(0, 0)}L${at(0, 22)}M${at(-6, 14)}L${at(0, 22)}L${at(6, 14)}`;
  const [x, y] = at(0, 34);
  const word = label("in", [x, y + 4], size);
  word.setAttribute("text-anchor", "middle");
  return [svg("path", { d: path }), word];
}

export function drawShape({ kind, name, corners }, size, { open = false, active = false } = {}) {
  const points = corners.map((corner) => onScreen(corner, size));
  const group = svg("g", { class: `${KINDS[kind]}${active ? " active" : ""}` });
  if (points.length === 0) return group;
  const isLine = kind === "lines";
  const [x, y] = points.reduce((top, point) => (point[1] < top[1] ? point : top));
  group.append(
    svg(isLine || open ? "polyline" : "polygon", { points: points.join(" ") }),
    ...(isLine && points.length === 2 ? arrow(points, size) : []),
    label(name, [x + 10, y - 6], size),
  );
  return group;
}

// An object is [event's id, x, y, width, height], in pixels of the camera. Its id is 0 while it has
// no event. The dot is where it stands.
export function drawObject([id, ...box], camera, size) {
  const [x, y] = onScreen([box[0] / camera.width, box[1] / camera.height], size);
  const [width, height] = onScreen([box[2] / camera.width, box[3] / camera.height], size);
  return svg(
    "g",
    { class: id ? "object" : "object waiting" },
    svg("rect", { x, y, width, height }),
    svg("circle", { cx: x + width / 2, cy: y + height, r: 3.5 }),
    id && label(`#${id}`, [x, y - 4], size),
  );
}
