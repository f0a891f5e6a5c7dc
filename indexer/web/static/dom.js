// Building elements. Strings only ever become text nodes, so a tag can never be markup.

const ICONS = {
  play: "M5 3l9 5-9 5z",
  pause: "M4 3h3v10H4zM9 3h3v10H9z",
  download: "M7 2h2v5h3l-4 4-4-4h3zM3 12h10v2H3z",
};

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

/** Replaces the children. The focus moves to the new element with the same `data-key`. */
export function fill(parent, ...children) {
  const hadFocus = parent.contains(document.activeElement);
  const key = document.activeElement?.dataset.key;
  parent.replaceChildren(...present(children));
  if (!hadFocus || parent.contains(document.activeElement)) return;
  const heir = parent.querySelector(`[data-key="${key}"]:not(:disabled)`);
  (heir ?? parent.closest("[tabindex]"))?.focus({ preventScroll: true });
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

export function icon(name) {
  const svg = drawing("0 0 16 16", ICONS[name]);
  svg.classList.add("icon", `icon-${name}`);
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
  noticeTimer = setTimeout(() => notice.replaceChildren(), 7000);
}

export function sentence(text) {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** Calls `move` until the pointer of this event is lifted, and then `finish`. */
export function drag(event, move, finish) {
  const target = event.currentTarget;
  const dragging = new AbortController();
  const options = { signal: dragging.signal };
  target.setPointerCapture(event.pointerId);
  target.addEventListener("pointermove", move, options);
  target.addEventListener("pointerup", finish, options);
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
