// What the browser remembers between visits, where it is allowed to.

export function recall(name, otherwise) {
  try {
    return JSON.parse(localStorage.getItem(`songform ${name}`)) ?? otherwise;
  } catch {
    return otherwise;
  }
}

export function remember(name, value) {
  try {
    localStorage.setItem(`songform ${name}`, JSON.stringify(value));
  } catch {
    // It then lasts as long as the page.
  }
}
