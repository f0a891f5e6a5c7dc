// Asking the server. Every failure becomes an Error with a message for the user.

export async function request(path, parameters = {}, options = {}) {
  const response = await reach(`/api/${path}?${new URLSearchParams(parameters)}`, options);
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

export function audioUrl(track) {
  return `/api/tracks/${track.id}/audio`;
}

export function thumbnailUrl(track, style) {
  return `/api/tracks/${track.id}/thumbnail?style=${style}`;
}

export function searchUrl(query, page = 1) {
  const parameters = new URLSearchParams({ ...(query && { q: query }), ...(page > 1 && { page }) });
  return `/?${parameters}`.replace(/\?$/, "");
}
