// What is said of an entry in the list of events, and in the viewer.
import { html } from "./dom.js";

const TITLES = {
  online: "Online",
  offline: "Offline",
  tamper: "Tampered",
  "tamper-end": "Tampering over",
};
const ENDINGS = {
  still: "came to rest",
  plate: "the scene changed",
  offline: "the camera went offline",
  shutdown: "the program stopped",
  reload: "the configuration changed",
  "end-of-file": "the recording ended",
};
const TAMPERINGS = {
  covered: "the lens is covered, or it is wholly dark",
  moved: "the camera has been turned",
  restored: "the usual view is back",
  accepted: "the new view is now the usual one",
};

export const titleOf = (entry) =>
  `${entry.camera} · ${entry.id ? `Object #${entry.id}` : TITLES[entry.event]}`;

export function when(entry) {
  const time = new Date(entry.time);
  const today = time.toDateString() === new Date().toDateString();
  return today ? time.toLocaleTimeString() : time.toLocaleString();
}

function clock(seconds) {
  const parts = [seconds / 3600, (seconds / 60) % 60, seconds % 60].map(Math.floor);
  return parts.map((part) => String(part).padStart(2, "0")).join(":");
}

function ending(entry) {
  if (entry.open) return "going on";
  return entry.event === "end" ? ENDINGS[entry.reason] : "cut off: the program stopped unexpectedly";
}

export function details(entry) {
  const place = entry.file && `${entry.file} at ${clock(entry.offset)}`;
  const seconds = Math.round(entry.seconds);
  const crossings = Object.entries(entry.crossings ?? {});
  const parts = entry.id
    ? [
        seconds >= 0 && (seconds < 120 ? `${seconds} s` : `${Math.round(seconds / 60)} min`),
        ending(entry),
        place,
        entry.zones?.length && `in ${entry.zones.join(", ")}`,
        ...crossings.map(([name, n]) => `${name}: ${n.in} in, ${n.out} out`),
      ]
    : [TAMPERINGS[entry.reason] ?? entry.reason, place];
  return parts.filter(Boolean).join(" · ");
}

// The pictures are written again at the end, so their size is a part of their address.
export const picture = (entry, kind, alt) =>
  entry[kind] &&
  html("img", { class: kind, src: `${entry[kind].url}?${entry[kind].bytes}`, alt, loading: "lazy" });
