"""What each `field:value` term means. To add a field, add its parser to `FIELDS`."""

import os
from collections.abc import Callable
from functools import partial
from typing import get_args

from indexer.analysis.registry import METHOD_NAMES
from indexer.errors import UsageError
from indexer.keys import every_spelling, parse_key
from indexer.search import form_terms, ranges
from indexer.search.hints import one_of
from indexer.search.text_terms import regex_test, text_term
from indexer.store.query.filters import Among, AnyOf, AsWritten, Equals, Filter, Under
from indexer.track import CORRECTED, TAG_FIELDS, State, TagField

_ROLE_MEASURES = {"bars": ranges.whole_numbers, "length": ranges.times, "start": ranges.times}
_ROLES = tuple(r for r in form_terms.SOUNDING_ROLES if r not in form_terms.ROLE_SYNONYMS)


def field_name(written: str) -> str:
    """As in `FIELDS`, from a name in any case, with `_` for `-`, or with a role's synonym."""
    first, hyphen, rest = written.lower().replace("_", "-").partition("-")
    return (form_terms.ROLE_SYNONYMS.get(first, first) if hyphen else first) + hyphen + rest


def path_filter(value: str) -> Filter:
    # Roots are stored with links resolved, but links below a root are stored as they were met.
    path = os.fsencode(os.path.expanduser(value.replace("\0", "")))
    return AnyOf((Under(os.path.abspath(path)), Under(os.path.realpath(path))))


def _path_term(value: str) -> Filter:
    if value.startswith(":"):
        return AsWritten("path", regex_test(value[1:]))
    return path_filter(value if os.path.exists(value) else value.removeprefix("="))


def _tag_term(tag: TagField, value: str) -> Filter:
    field = field_name(tag.name)
    if tag.name == "tag_key" and (key := parse_key(value)):
        return AsWritten(field, lambda written: parse_key(written) == key)
    if tag.type is str or value.startswith(":"):
        return text_term(field, value)
    return (ranges.whole_numbers if tag.type is int else ranges.decimals)(field, value)


def _key_term(value: str) -> Filter:
    if not (key := parse_key(value.removeprefix("="))):
        raise UsageError(f'{value!r} is not a key; write C, F#m, "Bb minor" or 8A')
    return Among("key", tuple(other for other in every_spelling() if parse_key(other) == key))


FIELDS: dict[str, Callable[[str], Filter]] = {
    "text": partial(text_term, "text"),
    **{field_name(name): partial(_tag_term, tag) for name, tag in TAG_FIELDS.items()},
    "form": form_terms.form_filter,
    "form-name": form_terms.name_filter,
    "maybe": form_terms.maybe_filter,
    "phrases": partial(form_terms.letters_filter, "phrases"),
    "has": form_terms.trait_filter,
    **{name: partial(ranges.whole_numbers, name) for name in ("sections", "id", "bars")},
    "meter": ranges.meters,
    **{name: partial(ranges.fractions, name) for name in ("confidence", "section-confidence")},
    "length": partial(ranges.times, "length"),
    "bpm": partial(ranges.decimals, "bpm"),
    "key": _key_term,
    **{
        f"{role}-{measure}": partial(parser, f"{role}-{measure}")
        for role in _ROLES
        for measure, parser in _ROLE_MEASURES.items()
    },
    "path": _path_term,
    "method": lambda value: Equals("method", one_of(value, (*METHOD_NAMES, CORRECTED), "method")),
    "state": lambda value: Equals("state", one_of(value, get_args(State), "state")),
}
SORT_FIELDS = tuple(name for name in FIELDS if name not in ("text", "has", "maybe"))
