// Which view the URL stands for, and the keys that work everywhere.

import { searchUrl } from "./api.js";
import { fill, h, message, sentence } from "./dom.js";
import { showLibrary } from "./library.js";
import { showTrack } from "./track.js";

const main = document.querySelector("main");
const search = document.getElementById("search");
const help = document.getElementById("help");
let view = new AbortController();
let viewKeys = {};

async function route() {
  view.abort();
  view = new AbortController();
  viewKeys = {};
  const { signal } = view;
  const parameters = new URLSearchParams(location.search);
  const id = location.pathname.match(/^\/tracks\/(\d+)$/)?.[1];
  if (!id) search.q.value = parameters.get("q") ?? "";
  main.setAttribute("aria-busy", "true");
  try {
    if (id) viewKeys = await showTrack(main, id, parameters, signal);
    else await showLibrary(main, parameters, signal);
  } catch (error) {
    if (!signal.aborted) showFailure(error);
  }
  if (signal.aborted) return;
  main.removeAttribute("aria-busy");
  scrollTo(0, history.state?.scroll ?? 0);
}

function showFailure(error) {
  const titles = {
    400: "That search cannot be read",
    404: "Not found",
    422: "That search needs more",
  };
  document.title = "songform";
  fill(
    main,
    message(
      titles[error.status] ?? "Something went wrong",
      h("pre", { role: "alert" }, sentence(error.message)),
      h("a", { href: "/" }, "Show all tracks"),
    ),
  );
}

function go(url) {
  history.replaceState({ scroll: scrollY }, "");
  if (new URL(url, location).href !== location.href) history.pushState(null, "", url);
  route();
}

function hasModifier(event) {
  return event.ctrlKey || event.metaKey || event.altKey;
}

function followLink(event) {
  const link = event.target.closest("a[href]:not([download])");
  if (!link || hasModifier(event) || event.shiftKey) return;
  event.preventDefault();
  go(link.href);
}

/** After a click with the mouse, Space should pause, and not press that button again. */
function releaseButton(event) {
  if (event.detail) event.target.closest(".track button")?.blur();
}

function pressKey(event) {
  if (hasModifier(event) || event.defaultPrevented || help.open) return;
  if (event.target.closest(event.key === " " ? "input, select, button, summary" : "input, select"))
    return;
  const keys = { "/": () => search.q.select(), "?": () => help.showModal(), ...viewKeys };
  const action = keys[event.key.toLowerCase()];
  if (!action) return;
  event.preventDefault();
  action();
}

search.addEventListener("submit", (event) => {
  event.preventDefault();
  go(searchUrl(search.q.value.trim()));
});
document.getElementById("help-button").addEventListener("click", () => help.showModal());
document.addEventListener("click", followLink);
document.addEventListener("click", releaseButton);
document.addEventListener("keydown", pressKey);
addEventListener("popstate", route);
route();
