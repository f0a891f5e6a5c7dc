"""Parsing a query: terms are ANDed, `,` is or, `^` negates, and `field+` or `field-` sorts."""

import os
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import partial
from typing import Any

from indexer.errors import UsageError
from indexer.search import forms
from indexer.search.hints import one_of, split_terms
from indexer.search.terms import FIELDS, SORT_FIELDS, field_name, path_filter
from indexer.search.text_terms import text_filter
from indexer.store.query.filters import AllOf, AnyOf, AnyReading, Filter, HasId, Not, Order
from indexer.text import fold, printable
from indexer.track import Track

TrackQuery = str | os.PathLike[str] | Iterable[str | os.PathLike[str]] | Track | Iterable[Track]
"""A choice of tracks. It is a string in the query language, a list of that language's terms, a
path, a `Track` or a list of tracks. A list of tracks keeps its order. Tracks are looked up again
by id, so corrections made since they were listed are used. The exception is tracks that
were listed with a method other than the default, as by `ls(method="cens")`: they keep that method.

An empty query, such as `""` or `[]`, matches every track. An empty result of `ls` matches none.
"""

# Within these limits, a query stays under those of SQLite and Postgres.
_MOST_TERMS = 2000
_MOST_SORTS = 100
_LONGEST_TERM = 5000

_FIELD = re.compile(r"([A-Za-z][A-Za-z_-]*):(.*)", re.DOTALL)
_SORT = re.compile(r"([a-z][a-z_-]*[a-z])([+-])")
_NEAREST = re.compile(r"(\^?)(form|phrases):~(.*)", re.IGNORECASE | re.DOTALL)
_LIKE = re.compile(r"(\^?)like:(.*)", re.IGNORECASE | re.DOTALL)
_NOT = re.compile(r"^not:")  # for cmd.exe, which eats ^
_DRIVE = re.compile(r"[A-Za-z]:[\\/]")
_OR = ","
_SEPARATORS = tuple(filter(None, (os.sep, os.altsep)))


class QueryError(UsageError):
    """A query has a term that cannot be read. The message shows the query and underlines it."""

    def __init__(self, terms: list[str], index: int, reason: str) -> None:
        shown = [printable(term) for term in terms]
        indent = sum(len(term) + 1 for term in shown[:index])
        marker = " " * indent + "^" * max(1, len(shown[index]))
        super().__init__(f"bad query term: {reason}\n  {' '.join(shown)}\n  {marker}")


class Matches(list[Track]):
    """The tracks that `ls` found. As a query, an empty one matches nothing.

    A plain `[]` is a query with no terms, so passing on an empty result as one would export or
    cut the whole library.
    """

    def __getitem__(self, index: Any) -> Any:
        item = super().__getitem__(index)
        return Matches(item) if isinstance(item, list) else item


@dataclass
class ParsedQuery:
    """A query as filters and sort orders.

    `like` names a track to rank by, which only the database can resolve. `likeliest` is the first
    `maybe:` term, whose probability orders the tracks. `tracks` is set if the query was a list of
    tracks, whose order the result must keep.
    """

    filters: list[Filter] = field(default_factory=list)
    orders: list[Order] = field(default_factory=list)
    like: str | None = None
    likeliest: AnyReading | None = None
    tracks: list[Track] | None = None


def is_empty(query: TrackQuery) -> bool:
    """Whether the query has no terms, and so matches every track."""
    return not query and not isinstance(query, Matches)


def parse(query: TrackQuery) -> ParsedQuery:
    """One string is split at spaces outside double quotes, unless it is an existing path."""
    if isinstance(query, str) and not _is_existing_path(query):
        return _parse_words(split_terms(query))
    items = [query] if isinstance(query, str | os.PathLike | Track) else list(query)
    tracks = [item for item in items if isinstance(item, Track)]
    terms = [item for item in items if not isinstance(item, Track)]
    if tracks and terms:
        raise UsageError("a query is a list of terms or a list of tracks, and cannot mix the two")
    if tracks or isinstance(query, Matches):
        return ParsedQuery([HasId(tuple(track.id for track in tracks))], tracks=tracks)
    return _parse_words([t if isinstance(t, str) else os.path.abspath(t) for t in terms])


def _parse_words(words: list[str]) -> ParsedQuery:
    _check_size(words)
    query = ParsedQuery()
    alternatives: list[Filter] = []
    for index, word in enumerate(words):
        if word == _OR:
            alternatives.append(_end_alternative(query, words, index))
            continue
        try:
            _add(query, _NOT.sub("^", word))
        except UsageError as error:
            raise QueryError(words, index, str(error)) from None
    if alternatives:
        last_comma = max(index for index, word in enumerate(words) if word == _OR)
        alternatives.append(_end_alternative(query, words, last_comma))
        query.filters.append(AnyOf(tuple(alternatives)))
    if len(query.orders) > _MOST_SORTS:
        raise UsageError(f"the query is too large: it may sort by at most {_MOST_SORTS} terms")
    return query


def _check_size(words: list[str]) -> None:
    terms = [word for word in words if word != _OR]
    if len(terms) > _MOST_TERMS:
        raise UsageError(
            f"the query is too large: it has {len(terms):,} terms, and the limit is "
            f"{_MOST_TERMS:,}; divide it into several queries"
        )
    # Text is searched for as it is folded, which can make one character into many.
    if any(max(len(term), len(fold(term))) > _LONGEST_TERM for term in terms):
        raise UsageError(f"the query is too large: a term has at most {_LONGEST_TERM:,} characters")


def _end_alternative(query: ParsedQuery, words: list[str], comma: int) -> Filter:
    if not query.filters:
        raise QueryError(words, comma, "a comma means or, so it needs a term on each side")
    alternative, query.filters = AllOf(tuple(query.filters)), []
    return alternative


def _add(query: ParsedQuery, term: str) -> None:
    if nearest := _NEAREST.fullmatch(term):
        if nearest[1]:
            raise UsageError("~ ranks tracks, so it cannot be negated")
        name, pattern = nearest[2].lower(), forms.checked(nearest[3])
        rank, shortlists = forms.nearness(pattern), partial(forms.nearest, pattern)
        query.orders.insert(0, Order(name, rank=rank, shortlists=shortlists))
    elif like := _LIKE.fullmatch(term):
        if like[1] or query.like is not None:
            raise UsageError("like: ranks by one track, so it cannot be negated or repeated")
        if not like[2].strip():
            raise UsageError("like: needs a track, as in like:misery or like:id:42")
        query.like = like[2]
    elif order := _order(term):
        query.orders.append(order)
    elif term.startswith("^"):
        if _order(term[1:]):
            raise UsageError("a sort cannot be negated; swap + and - instead")
        query.filters.append(Not(_filter(term[1:])))
    else:
        query.filters.append(condition := _filter(term))
        if isinstance(condition, AnyReading):
            query.likeliest = query.likeliest or condition


def _order(term: str) -> Order | None:
    match = _SORT.fullmatch(term)
    # A near miss is taken for a typing error; anything else, such as "blink-", is text.
    if not match or not get_close_matches(match[1], FIELDS, cutoff=0.75):
        return None
    name = one_of(field_name(match[1]), SORT_FIELDS, "sort field")
    return Order(name, descending=match[2] == "-")


def _filter(term: str) -> Filter:
    if not term.strip():
        raise UsageError("the term is empty")
    match = _FIELD.fullmatch(term)
    if match and not _DRIVE.match(term) and _is_field(*match.groups()):
        name = one_of(field_name(match[1]), [*FIELDS, "like"], "field")
        if name == "like":
            raise UsageError("like: ranks by one track, so it cannot be negated or repeated")
        if match[2] in ("", ":", "="):
            raise UsageError(f"{name}:{match[2]} needs a value")
        return FIELDS[name](match[2])
    if _is_path(term):
        return path_filter(term)
    if os.path.exists(term):  # a folder that happens to be here must not hide other matches
        return AnyOf((path_filter(term), text_filter("text", term)))
    return text_filter("text", term)


def _is_field(name: str, value: str) -> bool:
    """Titles such as "Live:1" and "act one: dawn" are text."""
    if field_name(name) in FIELDS:
        return True
    return name.islower() and not value.startswith(" ") and not os.path.exists(f"{name}:{value}")


def _is_path(term: str) -> bool:
    """One that starts like a path need not exist: its drive may be offline."""
    starts = tuple(start + separator for start in (".", "..", "~") for separator in _SEPARATORS)
    is_absolute = os.path.isabs(term) or bool(_DRIVE.match(term))
    return term in (".", "..") or is_absolute or term.startswith(starts) or _is_existing_path(term)


def _is_existing_path(text: str) -> bool:
    return any(separator in text for separator in _SEPARATORS) and os.path.exists(text)
