// Changing a query's text, term by term, as the server splits it.

const TERM = /(?:"[^"]*"?|[^\s"])+/g;
const OR = ",";

export function termsOf(query) {
  return query.match(TERM) ?? [];
}

/** A query cannot hold a double quote, but a plain term ignores punctuation. */
export function exactly(field, text) {
  return text.includes('"') ? `${field}:"${text.replaceAll('"', "")}"` : `${field}:="${text}"`;
}

/** With the term added to each side of every comma. */
export function narrowed(query, term) {
  return [...termsOf(query).flatMap((each) => (each === OR ? [term, OR] : [each])), term].join(" ");
}

export function without(query, isUnwanted) {
  return termsOf(query)
    .filter((term) => !isUnwanted(term))
    .join(" ");
}

/** The `field` and `sign` of a term such as `bpm-`, if it sorts by one of the fields. */
export function sortOf(term, fields) {
  const [, field, sign] = term.match(/^(.+)([+-])$/) ?? [];
  return fields.includes(field) ? { field, sign } : null;
}

/** The term that ends at the caret, with its place in the text. */
export function termAt(text, caret) {
  const last = [...text.slice(0, caret).matchAll(TERM)].at(-1);
  const isAtCaret = last && last.index + last[0].length === caret;
  return isAtCaret ? { text: last[0], start: last.index } : { text: "", start: caret };
}
