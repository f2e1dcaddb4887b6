// Keeps the page in step with the server, once a second while it is being looked at.
import { CameraCard } from "./camera.js";
import { byId, counted, get, pause } from "./dom.js";
import { edit } from "./editor.js";
import { catchUpIfUnattended, loadEvents, offerCameras } from "./events.js";

const cards = new Map();
let cameraList = "";
let logVersion = null;
let lostAt = null;

// With many cameras, the names would fill a phone's screen.
function alarm(cameras, fault) {
  const names = cameras.map((camera) => camera.name);
  return names.length > 3
    ? `${names.length} ${fault}: ${names.slice(0, 2).join(", ")} and others`
    : names.length > 0 && `${names.join(", ")} ${fault}`;
}

function showSummary(cameras) {
  const offline = cameras.filter((camera) => !camera.online);
  const tampered = cameras.filter((camera) => camera.tampered);
  const alarms = [alarm(offline, "offline"), alarm(tampered, "tampered")].filter(Boolean);
  byId("summary").textContent = alarms.join(" · ") || `${counted(cameras.length, "camera")} online`;
  byId("summary").classList.toggle("bad", alarms.length > 0);
  document.title = [...alarms, "platematte"].join(" · ");
}

function showCameras(cameras) {
  const names = cameras.map((camera) => camera.name);
  for (const [name, card] of cards) {
    if (names.includes(name)) continue;
    card.remove();
    cards.delete(name);
  }
  for (const camera of cameras) {
    if (!cards.has(camera.name)) cards.set(camera.name, new CameraCard(camera, edit));
    cards.get(camera.name).update(camera);
  }
  if (cameraList !== JSON.stringify(names)) {
    cameraList = JSON.stringify(names);
    byId("cameras").append(...names.map((name) => cards.get(name).element));
    offerCameras(names);
  }
  showSummary(cameras);
}

async function update() {
  const state = await (await get("api/state")).json();
  showCameras(state.cameras);
  byId("log-note").textContent = state.logIsKept
    ? ""
    : "These last until the program ends. To be kept, they need a state or storage folder that works.";
  if (state.logVersion !== logVersion) await loadEvents();
  logVersion = state.logVersion;
  catchUpIfUnattended();
}

function showContact(error) {
  lostAt = error ? (lostAt ?? new Date()) : null;
  document.body.classList.toggle("lost", Boolean(error));
  byId("lost").hidden = !error;
  if (!error) return;
  byId("lost").textContent =
    `Lost the server at ${lostAt.toLocaleTimeString()}. What you see is old. Trying again…`;
  byId("summary").textContent = "";
  logVersion = null;
  for (const card of cards.values()) card.refresh();
}

for (;;) {
  if (!document.hidden) await update().then(() => showContact(null), showContact);
  await pause(1000);
}
