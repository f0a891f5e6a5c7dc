// The search box, which searches as the user types.

import { searchUrl } from "../api.js";
import { go, preview, settle } from "../router.js";
import { attachSuggestions } from "./suggestions.js";

const PAUSE_MS = 180;

const form = document.getElementById("search");
const input = form.q;

export function focusSearch() {
  input.focus();
  input.select();
}

export function startSearchBox() {
  const { complain, close } = attachSuggestions(input, form.querySelector(".popup"));
  let [timer, isWanted, isSearching] = [0, false, false];

  /** One search at a time, as the server finishes even those that nobody waits for. */
  async function search() {
    isWanted = true;
    if (isSearching) return;
    isSearching = true;
    while (isWanted) {
      isWanted = false;
      const typed = input.value;
      await preview(urlOfSearch()).then(
        () => complain(""),
        (error) => input.value === typed && complain(error.message.split("\n")[0]),
      );
    }
    isSearching = false;
  }

  input.addEventListener("input", (event) => {
    clearTimeout(timer);
    complain("");
    if (!event.isComposing) timer = setTimeout(search, PAUSE_MS);
  });
  input.addEventListener("compositionend", () => (timer = setTimeout(search, PAUSE_MS)));
  input.addEventListener("blur", settle);
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    go(urlOfSearch(), { isTyped: true });
    document.querySelector("main").focus({ preventScroll: true });
  });
  addEventListener("routing", () => {
    clearTimeout(timer);
    isWanted = false;
    close();
    if (["/", "/review"].includes(location.pathname))
      input.value = new URLSearchParams(location.search).get("q") ?? "";
  });
}

function urlOfSearch() {
  return searchUrl(input.value.trim(), 1, location.pathname === "/review" ? "/review" : "/");
}
