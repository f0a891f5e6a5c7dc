// Building elements. Strings only ever become text nodes, so a tag can never be markup.

/** `h("a.one.two", {href, onclick, style: {left}}, ...children)`; false and null are left out. */
export function h(selector, attributes = {}, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  element.classList.add(...classes);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (name === "style") Object.assign(element.style, value);
    else if (value !== false && value != null)
      element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...present(children));
  return element;
}

/** Replaces the children. The focus, and any typing, moves to the one with the same `data-key`. */
export function fill(parent, ...children) {
  const focused = parent.contains(document.activeElement) && document.activeElement;
  const typed = focused && ["text", "select-one"].includes(focused.type) && takeTyping(focused);
  parent.replaceChildren(...present(children));
  if (!focused) return;
  const key = CSS.escape(focused.dataset.key);
  const heir = focused.isConnected
    ? focused
    : parent.querySelector(`[data-key="${key}"]:not(:disabled)`);
  (heir ?? parent.closest("[tabindex]"))?.focus({ preventScroll: true });
  if (!heir || !typed) return;
  if (typed.isNew) heir.value = typed.value;
  heir.setSelectionRange?.(typed.start, typed.end);
}

/** The box is reset, or its removal would save half a word. */
function takeTyping(input) {
  const { value, selectionStart: start, selectionEnd: end } = input;
  const saved = input.dataset.saved ?? input.defaultValue ?? value;
  input.value = saved;
  return { value, start, end, isNew: value !== saved };
}

/** One SVG path, stretched over its box. */
export function drawing(viewBox, outline) {
  const create = (tag) => document.createElementNS("http://www.w3.org/2000/svg", tag);
  const [svg, path] = [create("svg"), create("path")];
  svg.setAttribute("viewBox", viewBox);
  svg.setAttribute("preserveAspectRatio", "none");
  svg.setAttribute("aria-hidden", "true");
  path.setAttribute("d", outline);
  svg.append(path);
  return svg;
}

export function message(title, ...details) {
  return h("div.message", {}, h("h2", {}, title), ...details);
}

let noticeTimer;

export function notify(text) {
  const notice = document.getElementById("notice");
  notice.textContent = sentence(text);
  clearTimeout(noticeTimer);
  noticeTimer = setTimeout(() => notice.replaceChildren(), 5000 + 30 * text.length);
}

export function sentence(text) {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

export function problem(error) {
  return h("span.problem", { role: "alert" }, sentence(error.message));
}

/** Calls `move` until the pointer of this event is lifted, and then `finish`, or else `cancel`. */
export function drag(event, move, finish, cancel) {
  const target = event.currentTarget;
  const dragging = new AbortController();
  const options = { signal: dragging.signal };
  target.setPointerCapture(event.pointerId);
  target.addEventListener("pointermove", move, options);
  target.addEventListener("pointerup", finish, options);
  target.addEventListener("pointercancel", cancel, options);
  target.addEventListener("lostpointercapture", () => dragging.abort(), options);
}

/** Calls `draw` with the element's width whenever that changes, until the signal aborts. */
export function onResize(element, draw, signal) {
  const observer = new ResizeObserver(() => element.clientWidth && draw(element.clientWidth));
  observer.observe(element);
  signal.addEventListener("abort", () => observer.disconnect());
}

function present(children) {
  return children.flat(Infinity).filter((child) => child || child === 0);
}
