"""What each `field:value` term means. To add a field, add its parser to `FIELDS`."""

import os
import re
from collections.abc import Callable, Collection
from difflib import get_close_matches
from functools import partial
from typing import get_args

from indexer.analysis.registry import METHOD_NAMES
from indexer.errors import UsageError
from indexer.search import forms
from indexer.store.filters import AnyOf, Between, Contains, Equals, Filter, Satisfies, Under
from indexer.store.structures import word_list
from indexer.structure import ROLES
from indexer.text import fold, parse_time
from indexer.track import CORRECTED, State

_TRAITS = (*ROLES, "key-change", "vocals", "instrumental")
_SOUNDING_ROLES = tuple(role for role in ROLES if role != "silence")


def one_of(word: str, choices: Collection[str], kind: str) -> str:
    if word.lower() in choices:
        return word.lower()
    close = get_close_matches(word.lower(), choices, n=1)
    advice = f"did you mean {close[0]}?" if close else f"choose from {', '.join(choices)}"
    raise UsageError(f"unknown {kind} {word!r}; {advice}")


def text_filter(field: str, value: str) -> Filter:
    return Contains(field, fold(value))


def path_filter(value: str) -> Filter:
    # Roots are stored with links resolved, but links below a root are stored as they were met.
    path = os.fsencode(os.path.expanduser(value.replace("\0", "")))
    return AnyOf((Under(os.path.abspath(path)), Under(os.path.realpath(path))))


def _form_filter(field: str, value: str) -> Filter:
    whole = value.startswith("=")
    pattern = value.removeprefix("=")
    if field == "form" and ("," in pattern or pattern.lower() in ROLES):
        roles = word_list(one_of(r.strip(), _SOUNDING_ROLES, "role") for r in pattern.split(","))
        return Satisfies("roles", partial(_is_body, roles)) if whole else Contains("roles", roles)
    test = forms.matcher(pattern, whole=whole)
    size = len(forms.checked(pattern, wildcards="?*"))
    return Satisfies(field, test, range(size, size + 1) if whole and "*" not in pattern else None)


def _is_body(wanted: str, roles: str) -> bool:
    """Whether `roles` are just those wanted, but for an intro or a coda that went unmentioned."""
    return re.fullmatch(f"(,intro)*{re.escape(wanted)}(coda,)*", roles) is not None


def _range_filter(field: str, parse: Callable[[str], float], slack: float, value: str) -> Filter:
    """`slack` widens each end, so that a value matches as it is printed."""
    first, dots, last = value.partition("..")
    low, high = (parse(end) if end else None for end in (first, last if dots else first))
    if low is None and high is None:
        raise UsageError("a range needs at least one end, as in 3.. or ..5")
    if low is not None and high is not None and low > high:
        raise UsageError("the range ends before it starts")
    return Between(
        field, None if low is None else low - slack, None if high is None else high + slack
    )


def _whole_number(text: str) -> int:
    if not re.fullmatch("[0-9]{1,9}", text):
        raise UsageError(f"{text!r} is not a whole number; write 6, 6.., ..6 or 4..6")
    return int(text)


def _fraction(text: str) -> float:
    if not re.fullmatch(r"0|1(\.0*)?|0?\.[0-9]+", text):
        raise UsageError(f"{text!r} is not a number from 0 to 1; write, say, 0.8..")
    return float(text)


def _length_filter(value: str) -> Filter:
    return _range_filter("length", parse_time, 0 if ".." in value else 0.5, value)


FIELDS: dict[str, Callable[[str], Filter]] = {
    **{name: partial(text_filter, name) for name in ("text", "title", "artist", "album", "genre")},
    **{name: partial(_form_filter, name) for name in ("form", "phrases")},
    **{
        name: partial(_range_filter, name, _whole_number, 0)
        for name in ("year", "track", "disc", "sections", "id")
    },
    **{
        name: partial(_range_filter, name, _fraction, 0.0005)
        for name in ("confidence", "section-confidence")
    },
    "length": _length_filter,
    "path": path_filter,
    "has": lambda value: Contains("traits", word_list([one_of(value, _TRAITS, "trait")])),
    "method": lambda value: Equals("method", one_of(value, (*METHOD_NAMES, CORRECTED), "method")),
    "state": lambda value: Equals("state", one_of(value, get_args(State), "state")),
}
SORT_FIELDS = tuple(name for name in FIELDS if name not in ("text", "has"))
