"""Parsing a query: terms are ANDed, `^` negates, and `field+` or `field-` sorts."""

import os
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import partial

from indexer.errors import UsageError
from indexer.search import forms
from indexer.search.terms import FIELDS, SORT_FIELDS, one_of, path_filter, text_filter
from indexer.store.filters import AnyOf, Filter, Not, Order
from indexer.text import printable

Terms = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]

_WORD = re.compile(r'(?:"[^"]*"?|[^\s"])+')
_FIELD = re.compile(r"([A-Za-z][A-Za-z_-]*):(.*)", re.DOTALL)
_SORT = re.compile(r"([a-z][a-z-]*[a-z])([+-])")
_NEAREST = re.compile(r"(\^?)(form|phrases):~(.*)", re.IGNORECASE | re.DOTALL)
_LIKE = re.compile(r"(\^?)like:(.*)", re.IGNORECASE | re.DOTALL)


class QueryError(UsageError):
    """Its message shows the query, with the faulty term underlined."""

    def __init__(self, terms: list[str], index: int, reason: str) -> None:
        shown = [printable(term) for term in terms]
        indent = sum(len(term) + 1 for term in shown[:index])
        marker = " " * indent + "^" * max(1, len(shown[index]))
        super().__init__(f"bad query term: {reason}\n  {' '.join(shown)}\n  {marker}")


@dataclass
class Query:
    """`like` names a track to rank by, which only the database can resolve."""

    filters: list[Filter] = field(default_factory=list)
    orders: list[Order] = field(default_factory=list)
    like: str | None = None


def parse(terms: Terms) -> Query:
    """One string is split at spaces outside double quotes, unless it is an existing path."""
    query, words = Query(), _split(terms)
    for index, word in enumerate(words):
        try:
            _add(query, word)
        except UsageError as error:
            raise QueryError(words, index, str(error)) from None
    return query


def _split(terms: Terms) -> list[str]:
    if isinstance(terms, str) and not (os.sep in terms and os.path.exists(terms)):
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
        query.filters.append(_filter(term))


def _order(term: str) -> Order | None:
    match = _SORT.fullmatch(term)
    # A near miss is taken for a typing error; anything else, such as "blink-", is text.
    if not match or not get_close_matches(match[1], FIELDS, cutoff=0.75):
        return None
    return Order(one_of(match[1], SORT_FIELDS, "sort field"), descending=match[2] == "-")


def _filter(term: str) -> Filter:
    if not term.strip():
        raise UsageError("the term is empty")
    match = _FIELD.fullmatch(term)
    if match and _is_field(*match.groups()):
        name = one_of(match[1], [*FIELDS, "like"], "field")
        if not match[2]:
            raise UsageError(f"{name}: needs a value")
        return FIELDS[name](match[2])
    if _is_path(term):
        return path_filter(term)
    if os.path.exists(term):  # a folder that happens to be here must not hide other matches
        return AnyOf((path_filter(term), text_filter("text", term)))
    return text_filter("text", term)


def _is_field(name: str, value: str) -> bool:
    """Titles such as "Live:1" and "act one: dawn" are text."""
    if name.lower() in FIELDS:
        return True
    return name.islower() and not value.startswith(" ") and not os.path.exists(f"{name}:{value}")


def _is_path(term: str) -> bool:
    """One that starts like a path need not exist: its drive may be offline."""
    if term in (".", "..") or os.path.isabs(term) or term.startswith(("./", "../", "~/")):
        return True
    return os.sep in term and os.path.exists(term)
