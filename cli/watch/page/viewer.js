// The viewer of one event's files. It follows the event while that goes on.
import { byId, get, html, openDialog, pause } from "./dom.js";
import { details, picture, titleOf, when } from "./wording.js";

const dialog = byId("viewer");
const video = byId("clip");
const DELETED = "This clip has been deleted.";

let entry = null;
let part = 0; // Which of its clips is in the player.
let loaded = null; // That clip as the player has it: its size, and whether it is recoded.

const say = (text) => (byId("clip-note").textContent = text);

function play(clip, { recode = false, from = 0, playing = false } = {}) {
  loaded = clip && { bytes: clip.bytes, recode, whole: !entry.open };
  video.hidden = byId("download").hidden = !clip;
  say(clip ? "Preparing the clip…" : DELETED);
  if (!clip) return unload();
  byId("download").href = clip.url;
  video.src = `${clip.url.replace(/mkv$/, "mp4")}?bytes=${clip.bytes}&recode=${Number(recode)}`;
  video.currentTime = from;
  // What goes wrong with the clip comes as an error event.
  if (playing) video.play().catch(() => {});
}

function unload() {
  video.removeAttribute("src");
  video.load();
}

// Plays on from the same moment, in all that the clip holds by now.
const reload = (options) =>
  play(entry.clips[part], {
    recode: loaded.recode,
    from: video.currentTime,
    playing: !video.paused,
    ...options,
  });

const hasGrown = () => loaded && entry.clips[part]?.bytes > loaded.bytes;

function choose(index, playing) {
  part = index;
  showParts();
  play(entry.clips[part], { playing });
}

function showParts() {
  const clips = entry.clips ?? [];
  const button = (clip, index) =>
    html(
      "button",
      { "aria-pressed": index === part, click: () => choose(index, true) },
      `Part ${index + 1}`,
    );
  byId("parts").replaceChildren(...(clips.length > 1 ? clips.map(button) : []));
}

function showPictures() {
  const part = (kind, name) =>
    picture(entry, kind, `The ${name}`) ??
    (kind in entry && html("p", { class: "note" }, `The ${name} has been deleted.`));
  byId("pictures").replaceChildren(
    ...[part("snapshot", "snapshot"), part("cutout", "cut-out")].filter(Boolean),
  );
}

function update(newer) {
  const differs = (key) => JSON.stringify(newer[key]) !== JSON.stringify(entry[key]);
  const pictures = differs("snapshot") || differs("cutout");
  const parts = newer.clips?.length !== entry.clips?.length;
  entry = newer;
  byId("viewer-details").textContent = details(entry);
  if (pictures) showPictures();
  if (parts) showParts();
  if (!entry.clips) return;
  // A clip's file appears a moment after its event, and may be deleted at any time.
  if (Boolean(loaded) !== Boolean(entry.clips[part])) play(entry.clips[part]);
  else if (hasGrown() && (video.error || (!loaded.whole && !entry.open))) reload();
}

async function follow(key) {
  while (dialog.open && entry.key === key) {
    const newer = await get("api/event", { key }).then((answer) => answer.json(), () => null);
    if (newer && dialog.open && entry.key === key) update(newer);
    await pause(1000);
  }
}

export function view(chosen) {
  entry = chosen;
  byId("viewer-title").textContent = `${titleOf(entry)} · ${when(entry)}`;
  byId("viewer-details").textContent = details(entry);
  showPictures();
  byId("player").hidden = !entry.clips;
  // The first parts of a long event are the first to be deleted.
  if (entry.clips) choose(Math.max(entry.clips.findIndex(Boolean), 0), false);
  openDialog(dialog);
  follow(entry.key);
}

video.addEventListener("loadedmetadata", () => say(""));
video.addEventListener("ended", () => {
  if (hasGrown()) reload({ playing: true });
  else if (part + 1 < entry.clips.length) choose(part + 1, true);
});
// A browser's error does not say whether it or the server has failed, so the server is asked.
video.addEventListener("error", async () => {
  const failed = loaded;
  const problem = await get(video.getAttribute("src"), null, { headers: { Range: "bytes=0-0" } }).then(
    () => null,
    (error) => error,
  );
  if (failed !== loaded || !failed) return;
  if (!problem && !failed.recode) return reload({ recode: true });
  video.hidden = true;
  byId("download").hidden = problem?.status === 404;
  if (!problem) say("This browser cannot play the clip.");
  else if (problem.status === 404) say(DELETED);
  else if (!problem.status) say("The server does not answer.");
  else say(entry.open ? "The clip is still being recorded…" : `Sorry: ${problem.message}.`);
});
dialog.addEventListener("close", () => {
  loaded = null;
  unload();
});
