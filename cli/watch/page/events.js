// The list of events. Rows have one height and change in place, and new ones wait behind a button,
// so that nothing moves under someone who reads it.
import { byId, counted, get, html } from "./dom.js";
import { view } from "./viewer.js";
import { details, picture, titleOf, when } from "./wording.js";

// After so long without a touch, the page is taken to be on a wall, and new events come in unasked.
const UNATTENDED = 60_000;

const rows = new Map(); // The entry and the element of each, by key, the newest first.
let newest = null; // The first page, as it was last fetched.
let configured = [];
let offered = "";
let search = 0; // It changes with the filter, so that a late answer is not shown.
let touchedAt = Date.now();

const isOlder = (a, b) => a.time < b.time || (a.time === b.time && a.key < b.key);

function fill(row, entry) {
  const text = JSON.stringify(entry);
  row.entry = entry;
  if (row.text === text) return;
  row.text = text;
  row.element.className = entry.event;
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
  row.element.firstChild.replaceChildren(...content.filter(Boolean));
}

function append({ events, more }) {
  for (const entry of events.filter(({ key }) => !rows.has(key))) {
    const button = html("button", { class: "row", click: () => view(row.entry) });
    const row = { element: html("li", {}, button) };
    fill(row, entry);
    rows.set(entry.key, row);
    byId("events").append(row.element);
  }
  byId("more").hidden = !more;
  byId("none").hidden = rows.size > 0;
}

function showNewest() {
  rows.clear();
  byId("events").replaceChildren();
  append(newest);
  byId("new").disabled = true;
}

// Null if the filter has changed meanwhile.
async function fetchPage(after) {
  const asked = search;
  const until = byId("until").valueAsNumber >= 0 && new Date(byId("until").value);
  // The minute that is chosen counts too.
  const time = after?.time ?? (until ? new Date(+until + 60_000).toISOString() : "");
  const query = { camera: byId("filter").value, time, key: after?.key ?? 0 };
  const page = await (await get("api/events", query)).json();
  return asked === search ? page : null;
}

export async function loadEvents() {
  const page = await fetchPage();
  if (!page) return;
  newest = page;
  offerCameras(configured);
  const fresh = new Map(page.events.map((entry) => [entry.key, entry]));
  for (const [key, row] of rows) {
    if (fresh.has(key)) fill(row, fresh.get(key));
    else if (row.entry.open)
      get("api/event", { key }).then(async (answer) => fill(row, await answer.json()), () => {});
  }
  if (rows.size === 0) return showNewest();
  const last = [...rows.values()].at(-1).entry;
  const unseen = page.events.filter((entry) => !rows.has(entry.key) && !isOlder(entry, last));
  const all = unseen.length === page.events.length && page.more;
  byId("new").textContent = all ? "Many new events" : counted(unseen.length, "new event");
  byId("new").disabled = unseen.length === 0;
}

export function catchUpIfUnattended() {
  const atTop = byId("events").getBoundingClientRect().top >= 0;
  const unattended = Date.now() - touchedAt > UNATTENDED && !document.querySelector("dialog[open]");
  if (atTop && unattended && !byId("new").disabled) showNewest();
}

// A camera that has been renamed or removed is offered for as long as it has events.
export function offerCameras(names) {
  configured = names;
  const filter = byId("filter");
  const chosen = filter.value;
  const former = [...new Set([...(newest?.cameras ?? []), chosen])].filter(
    (name) => name && !names.includes(name),
  );
  if (offered === JSON.stringify([names, former])) return;
  offered = JSON.stringify([names, former]);
  filter.replaceChildren(
    html("option", { value: "" }, "All cameras"),
    ...names.map((name) => html("option", { value: name }, name)),
    ...former.map((name) => html("option", { value: name }, `${name} (former)`)),
  );
  filter.value = chosen;
}

// The banner tells of a lost server, and the list is fetched again when that is back.
for (const id of ["filter", "until"]) {
  byId(id).addEventListener("change", () => {
    ++search;
    rows.clear();
    byId("more").hidden = byId("new").disabled = true;
    loadEvents().catch(() => byId("events").replaceChildren());
  });
}
byId("more").addEventListener("click", async () => {
  const page = await fetchPage([...rows.values()].at(-1).entry).catch(() => null);
  if (page) append(page);
});
byId("new").addEventListener("click", showNewest);
for (const type of ["pointermove", "pointerdown", "keydown", "scroll"])
  addEventListener(type, () => (touchedAt = Date.now()), { passive: true });
