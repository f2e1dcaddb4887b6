// Elements are made here and nowhere else, and text is only ever a text node. So no name of a
// camera or a zone can become markup.

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else element.setAttribute(name, value);
  }
  element.append(...children.filter(Boolean));
  return element;
}

// An attribute whose value is a function is a listener for that event.
export const html = (tag, attributes = {}, ...children) =>
  fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const byId = (id) => document.getElementById(id);

export const pause = (milliseconds) => new Promise((done) => setTimeout(done, milliseconds));

export const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

// Throws unless the server answers well and in time. If it has refused, the error has its `status`.
export async function get(path, parameters, options = {}) {
  // A browser refuses to fetch from an address that has a login in it, as the page's own may.
  const url = new URL(path, location.origin + location.pathname);
  if (parameters) url.search = new URLSearchParams(parameters);
  const response = await fetch(url, { signal: AbortSignal.timeout(5000), ...options });
  if (response.ok) return response;
  throw Object.assign(new Error((await response.text()).trim()), { status: response.status });
}

// A dialog is a step in the browser's history, so that Back closes it and does not leave the page.
let leaving = false; // That step is being taken back, which a browser does in its own time.

export function openDialog(dialog) {
  if (!leaving) history.pushState("dialog", "");
  dialog.showModal();
}

for (const dialog of document.querySelectorAll("dialog")) {
  dialog.querySelector(".close").addEventListener("click", () => dialog.close());
  dialog.addEventListener("close", () => {
    if (leaving || history.state !== "dialog") return;
    leaving = true;
    history.back();
  });
}
addEventListener("popstate", () => {
  const open = document.querySelector("dialog[open]");
  if (leaving && open) history.pushState("dialog", "");
  else open?.close();
  leaving = false;
});
// A reload while a dialog is open comes back without it.
if (history.state === "dialog") history.replaceState(null, "");
