// Keeps the page in step with the server, once a second while it is being looked at.
import { CameraCard } from "./camera.js";
import { byId, counted, get, pause } from "./dom.js";
import { edit } from "./editor.js";
import { loadEvents, offerCameras } from "./events.js";

const cards = new Map();
let cameraList = "";
let logVersion = null;
let lostAt = null;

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
  const online = cameras.filter((camera) => camera.online).length;
  byId("summary").textContent = `${online} of ${counted(cameras.length, "camera")} online`;
}

async function update() {
  const state = await (await get("api/state")).json();
  showCameras(state.cameras);
  byId("log-note").textContent = state.logIsKept
    ? ""
    : "These last until the program ends. With a state or storage folder they are kept.";
  if (state.logVersion !== logVersion) await loadEvents();
  logVersion = state.logVersion;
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

for (const dialog of document.querySelectorAll("dialog"))
  dialog.querySelector(".close").addEventListener("click", () => dialog.close());

for (;;) {
  if (!document.hidden) await update().then(() => showContact(null), showContact);
  await pause(1000);
}
