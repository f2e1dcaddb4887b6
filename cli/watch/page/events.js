// The list of recent events, and the viewer of one event's files.
import { byId, get, html } from "./dom.js";

const PAGE = 20;
const ENDINGS = {
  still: "came to rest",
  plate: "the scene changed",
  offline: "the camera went offline",
  shutdown: "the program stopped",
  reload: "the configuration changed",
};
const TITLES = {
  online: "Online",
  offline: "Offline",
  tamper: "Tampered",
  "tamper-end": "Tampering over",
};

let entries = [];
let shown = PAGE;
let rows = new Map(); // By entry, so that a row which has not changed keeps its pictures.

// Joins each `end` to its `start`, and puts the newest first. Ids begin anew with each run, so an
// `end` belongs to the latest `start` of its id.
function joined(log) {
  const open = new Map();
  const list = [];
  for (const event of log) {
    const key = JSON.stringify([event.camera, event.id]);
    if (event.event === "end" && open.has(key)) {
      const start = open.get(key);
      Object.assign(start, event, { time: start.time, seconds: event.pts - start.pts });
      open.delete(key);
      continue;
    }
    if (event.event === "start") open.set(key, event);
    list.push(event);
  }
  return list.reverse();
}

function when(entry) {
  const time = new Date(entry.time);
  const today = time.toDateString() === new Date().toDateString();
  return today ? time.toLocaleTimeString() : time.toLocaleString();
}

function details(entry) {
  if (!entry.id) return entry.reason ?? "";
  const seconds = Math.round(entry.seconds);
  return [
    entry.event === "start" && "not ended",
    seconds >= 0 && (seconds < 120 ? `${seconds} s` : `${Math.round(seconds / 60)} min`),
    entry.zones?.length && `in ${entry.zones.join(", ")}`,
    ...Object.entries(entry.crossings ?? {}).map(([name, n]) => `${name}: ${n.in} in, ${n.out} out`),
    ENDINGS[entry.reason],
  ]
    .filter(Boolean)
    .join(" · ");
}

const titleOf = (entry) =>
  `${entry.camera} · ${entry.id ? `Object #${entry.id}` : TITLES[entry.event]}`;

// The pictures are written again at the end, so they then need another address.
const picture = (entry, kind, alt) =>
  entry[kind] &&
  html("img", { class: kind, src: `${entry[kind]}?${entry.event}`, alt, loading: "lazy" });

function player(url) {
  const cannot = () =>
    video.replaceWith(html("p", { class: "note" }, "This browser cannot play the clip."));
  const video = html("video", { src: url, controls: "", playsinline: "", error: cannot });
  return html("div", {}, video, html("a", { href: url, download: "" }, "Download the clip"));
}

function view(entry) {
  byId("viewer-title").textContent = `${titleOf(entry)} · ${when(entry)}`;
  const parts = [
    picture(entry, "snapshot", "Snapshot"),
    picture(entry, "cutout", "Cut-out"),
    entry.clip && player(entry.clip),
  ];
  byId("viewer-content").replaceChildren(...parts.filter(Boolean));
  byId("viewer").showModal();
}

function rowOf(entry) {
  const content = [
    picture(entry, "snapshot", ""),
    html(
      "span",
      { class: "words" },
      html("strong", {}, titleOf(entry)),
      html("span", { class: "note" }, [when(entry), details(entry)].filter(Boolean).join(" · ")),
    ),
    picture(entry, "cutout", ""),
  ];
  return html(
    "li",
    { class: entry.event },
    entry.snapshot || entry.cutout || entry.clip
      ? html("button", { class: "row", click: () => view(entry) }, ...content)
      : html("div", { class: "row" }, ...content),
  );
}

function list() {
  const camera = byId("filter").value;
  const wanted = entries.filter((entry) => !camera || entry.camera === camera);
  rows = new Map(
    wanted.slice(0, shown).map((entry) => {
      const key = JSON.stringify(entry);
      return [key, rows.get(key) ?? rowOf(entry)];
    }),
  );
  byId("events").replaceChildren(...rows.values());
  byId("more").hidden = wanted.length <= shown;
}

export async function loadEvents() {
  entries = joined(await (await get("api/events")).json());
  list();
}

export function offerCameras(names) {
  const filter = byId("filter");
  const chosen = filter.value;
  filter.replaceChildren(
    html("option", { value: "" }, "All cameras"),
    ...names.map((name) => html("option", { value: name }, name)),
  );
  filter.value = names.includes(chosen) ? chosen : "";
  filter.hidden = names.length < 2;
  list();
}

byId("filter").addEventListener("change", list);
byId("more").addEventListener("click", () => {
  shown += PAGE;
  list();
});
byId("viewer").addEventListener("close", () => byId("viewer-content").replaceChildren());
