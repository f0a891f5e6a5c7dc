// Asking the server. Every failure becomes an Error with a message for the user.

export const PAGE_SIZE = 50;

let about;

export function apiUrl(path, parameters = {}) {
  return `/api/v1/${path}?${new URLSearchParams(parameters)}`.replace(/\?$/, "");
}

export async function request(path, parameters = {}, options = {}) {
  const response = await reach(apiUrl(path, { display: true, ...parameters }), options);
  return response.json();
}

export function requestPage(q, page, options) {
  const range = { limit: PAGE_SIZE, offset: (page - 1) * PAGE_SIZE };
  return request("tracks", { q, ...range, with_total: false, with_sections: true }, options);
}

export async function requestTrack(id, options) {
  const [track, { roles }] = await Promise.all([
    request(`tracks/${id}`, { with_corrections: true }, options),
    aboutLibrary(),
  ]);
  return { ...track, roles };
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
  return { start: span.start.toFixed(3), end: span.end.toFixed(3) };
}

export function searchUrl(query, page = 1, path = "/") {
  const parameters = new URLSearchParams({ ...(query && { q: query }), ...(page > 1 && { page }) });
  return `${path}?${parameters}`.replace(/\?$/, "");
}
