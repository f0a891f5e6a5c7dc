// Showing the view that the URL stands for. The old view stays until the new one is ready.
//
// A view is an async function of the URL's parameters and a signal that aborts when it is left.
// It gives an `element` and a `title`, and perhaps `keys` and `shown()`.

import { fill, h, message, sentence } from "./dom.js";

const FAILURES = {
  400: "That search cannot be read",
  404: "Not found",
  422: "That search needs more",
};

const main = document.querySelector("main");
let viewOf;
let loading = new AbortController();
let current = { controller: new AbortController() };

export function startRouter(choose) {
  viewOf = choose;
  history.scrollRestoration = "manual";
  document.addEventListener("click", followLink);
  addEventListener("popstate", route);
  route();
}

export function keysOfView() {
  return current.keys;
}

/** `isTyped` says that this ends a search whose previews it replaces. */
export function go(url, { isTyped = false } = {}) {
  if (!isTyped) settle();
  record(url, false);
  return route();
}

/** For a search that is still being typed: it throws, and changes nothing, if the view fails. */
export async function preview(url) {
  const view = await load(new URL(url, location));
  if (!view) return;
  record(url, true);
  show(view);
}

/** What has been typed so far becomes a step that Back returns to. */
export function settle() {
  if (history.state?.isPreview) history.replaceState(null, "");
}

function record(url, isPreview) {
  const isSame = new URL(url, location).href === location.href;
  if (history.state?.isPreview) history.replaceState({ isPreview }, "", url);
  else if (!isSame) {
    history.replaceState({ scroll: scrollY }, "");
    history.pushState({ isPreview }, "", url);
  }
}

async function route() {
  dispatchEvent(new Event("routing"));
  const view = await load(location).catch(failure);
  if (view) show(view);
}

/** Null if another view has been asked for meanwhile. */
async function load({ pathname, search }) {
  if (loading !== current.controller) loading.abort();
  const controller = (loading = new AbortController());
  main.setAttribute("aria-busy", "true");
  try {
    const view = await viewOf(pathname)(new URLSearchParams(search), controller.signal);
    return controller.signal.aborted ? null : { ...view, controller };
  } catch (error) {
    if (controller.signal.aborted) return null;
    throw error;
  } finally {
    if (loading === controller) main.removeAttribute("aria-busy");
  }
}

function show(view) {
  current.controller.abort();
  current = view;
  document.title = view.title ? `${view.title} · songform` : "songform";
  for (const link of document.querySelectorAll(".bar nav a"))
    link.ariaCurrent = link.pathname === location.pathname ? "page" : null;
  fill(main, view.element);
  scrollTo(0, history.state?.scroll ?? 0);
  view.shown?.();
}

function failure(error) {
  const element = message(
    FAILURES[error.status] ?? "Something went wrong",
    h("pre", { role: "alert" }, sentence(error.message)),
    h("a", { href: "/" }, "Show all tracks"),
  );
  return { element, controller: loading };
}

function followLink(event) {
  const link = event.target.closest("a[href]:not([download])");
  if (!link || event.ctrlKey || event.metaKey || event.altKey || event.shiftKey) return;
  event.preventDefault();
  link.closest("[popover]")?.hidePopover();
  go(link.href);
}
