// Asking the server. Every failure becomes an Error with a message for the user.

let about;

export function apiUrl(path, parameters = {}) {
  return `/api/${path}?${new URLSearchParams(parameters)}`.replace(/\?$/, "");
}

export async function request(path, parameters = {}, options = {}) {
  const response = await reach(apiUrl(path, parameters), options);
  return response.json();
}

export async function reach(url, options = {}) {
  const response = await fetch(url, options).catch((error) => {
    throw error.name === "AbortError"
      ? error
      : new Error("songform is not answering. Is it still running?");
  });
  if (response.ok) return response;
  const body = await response.json().catch(() => ({}));
  const error = new Error(body.error ?? "songform failed. Its terminal may say why.");
  throw Object.assign(error, { status: response.status });
}

/** Has the server make a file ready, or say why it cannot. */
export function prepare(url) {
  return reach(url, { headers: { Range: "bytes=0-0" }, cache: "no-store" });
}

export function posting(value) {
  const headers = { "Content-Type": "application/json" };
  return { method: "POST", headers, body: JSON.stringify(value) };
}

/** The library's `key`, and its `fields`, `form_names` and export `formats`. */
export function aboutLibrary() {
  about ??= request("library").catch((error) => {
    about = null;
    throw error;
  });
  return about;
}

export function timesOf(span) {
  return { from: span.start.toFixed(3), to: span.end.toFixed(3) };
}

export function searchUrl(query, page = 1, path = "/") {
  const parameters = new URLSearchParams({ ...(query && { q: query }), ...(page > 1 && { page }) });
  return `${path}?${parameters}`.replace(/\?$/, "");
}
