"""Parsing a query: terms are ANDed, `,` is or, `^` negates, and `field+` or `field-` sorts."""

import os
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import partial

from indexer.errors import UsageError
from indexer.search import forms
from indexer.search.hints import one_of
from indexer.search.terms import FIELDS, SORT_FIELDS, field_name, path_filter
from indexer.search.text_terms import text_filter
from indexer.store.query.filters import AllOf, AnyOf, AnyReading, Filter, Not, Order
from indexer.text import printable

Terms = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]

_WORD = re.compile(r'(?:"[^"]*"?|[^\s"])+')
_FIELD = re.compile(r"([A-Za-z][A-Za-z_-]*):(.*)", re.DOTALL)
_SORT = re.compile(r"([a-z][a-z_-]*[a-z])([+-])")
_NEAREST = re.compile(r"(\^?)(form|phrases):~(.*)", re.IGNORECASE | re.DOTALL)
_LIKE = re.compile(r"(\^?)like:(.*)", re.IGNORECASE | re.DOTALL)
_NOT = re.compile(r"^not:")  # for cmd.exe, which eats ^
_DRIVE = re.compile(r"[A-Za-z]:[\\/]")
_OR = ","
_SEPARATORS = tuple(filter(None, (os.sep, os.altsep)))


class QueryError(UsageError):
    """Its message shows the query, with the faulty term underlined."""

    def __init__(self, terms: list[str], index: int, reason: str) -> None:
        shown = [printable(term) for term in terms]
        indent = sum(len(term) + 1 for term in shown[:index])
        marker = " " * indent + "^" * max(1, len(shown[index]))
        super().__init__(f"bad query term: {reason}\n  {' '.join(shown)}\n  {marker}")


@dataclass
class Query:
    """`like` names a track to rank by, which only the database can resolve.

    `likeliest` is the first `maybe:` term, whose probability orders the tracks.
    """

    filters: list[Filter] = field(default_factory=list)
    orders: list[Order] = field(default_factory=list)
    like: str | None = None
    likeliest: AnyReading | None = None


def parse(terms: Terms) -> Query:
    """One string is split at spaces outside double quotes, unless it is an existing path."""
    query, words = Query(), split_terms(terms)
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
    return query


def _end_alternative(query: Query, words: list[str], comma: int) -> Filter:
    if not query.filters:
        raise QueryError(words, comma, "a comma means or, so it needs a term on each side")
    alternative, query.filters = AllOf(tuple(query.filters)), []
    return alternative


def split_terms(terms: Terms) -> list[str]:
    if isinstance(terms, str) and not _is_existing_path(terms):
        return [word.replace('"', "") for word in _WORD.findall(terms)]
    if isinstance(terms, str | os.PathLike):
        terms = [terms]
    return [term if isinstance(term, str) else os.path.abspath(term) for term in terms]


def _add(query: Query, term: str) -> None:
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
