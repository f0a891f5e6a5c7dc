"""Comparing forms regardless of which letters spell them."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cache, lru_cache
from itertools import count, groupby

from indexer.errors import UsageError

_LONGEST_PATTERN = 200
_LATEST_START = 3
_MOST_BACKTRACKING = 1_000_000


def matcher(pattern: str, *, whole: bool = False) -> Callable[[str], bool]:
    """A test for forms that contain `pattern`, or are all of it, under a one-to-one renaming.

    `?` stands for any one section, and `*` for any run of them, even an empty one.
    """
    pattern = re.sub(r"\*+", "*", checked(pattern, wildcards="?*"))
    if not whole:
        pattern = pattern.strip("*")
    expression, stars = re.compile(_as_regex(pattern)), pattern.count("*")
    search = expression.fullmatch if whole else expression.search

    def test(form: str) -> bool:
        if len(form) ** stars > _MOST_BACKTRACKING:
            return _matches_runs(pattern if whole else f"*{pattern}*", form)
        return search(form) is not None

    return test


def checked(pattern: str, wildcards: str = "") -> str:
    """The pattern in capitals, if it is one."""
    if not pattern or not all(char.isalpha() or char in wildcards for char in pattern):
        advice = "a form is letters, as in AABA"
        raise UsageError(f"{advice}, with ? and *" if wildcards else advice)
    if len(pattern) > _LONGEST_PATTERN:
        raise UsageError(f"a form has at most {_LONGEST_PATTERN} letters")
    # Forms of over 26 kinds of section use both cases, which must then stay apart.
    return pattern if len(set(pattern) - set("?*")) > 26 else pattern.upper()


def distance(first: str, second: str) -> int:
    """The edits between two forms, under the best of a few renamings.

    Lettering by first appearance alone would put CAABA far from AABA, so the longer form is also
    lettered as if it began at each later section.
    """
    from rapidfuzz.distance import Levenshtein

    short, long = (first, second) if len(first) <= len(second) else (second, first)
    target, surplus = _lettered(short), len(long) - len(short)
    best = len(long)
    for start in range(min(surplus, _LATEST_START) + 1):
        best = min(best, Levenshtein.distance(target, _lettered(long, start)))
        if best == surplus:  # no renaming can do better
            break
    return best


def nearness(pattern: str) -> Callable[[str], int]:
    """A rank for forms: by distance, and then those that contain the pattern first."""
    contains = matcher(pattern)
    return lambda form: 2 * distance(pattern, form) + (not contains(form))


def nearest(pattern: str, forms: Iterable[str]) -> Iterator[list[str]]:
    """The forms within no edits, then those within one, and so on, each time that adds any.

    An edit changes a form's length, and its number of kinds, by at most one. So most forms are
    known to be too far without measuring them.
    """
    by_least_edits: defaultdict[int, list[str]] = defaultdict(list)
    for length, group in groupby(sorted(forms, key=len), key=len):
        by_least_edits[abs(length - len(pattern))] += group
    by_edits: defaultdict[int, list[str]] = defaultdict(list)
    found: list[str] = []
    edits, kinds = 0, len(set(pattern))
    while by_least_edits or by_edits:
        for form in by_least_edits.pop(edits, ()):
            if (least := abs(len(set(form)) - kinds)) > edits:
                by_least_edits[least].append(form)
            else:
                by_edits[distance(pattern, form)].append(form)
        if edits in by_edits:
            found = found + by_edits.pop(edits)
            yield found
        edits += 1


def _as_regex(pattern: str) -> str:
    groups: dict[str, str] = {}
    pieces = []
    for char in pattern:
        if char in "?*":
            pieces.append("." if char == "?" else ".*")
        elif char in groups:
            pieces.append(f"(?P={groups[char]})")
        else:
            taken = "".join(f"(?!(?P={name}))" for name in groups.values())
            groups[char] = f"g{len(groups)}"
            pieces.append(f"{taken}(?P<{groups[char]}>.)")
    return "".join(pieces)


def _matches_runs(pattern: str, form: str) -> bool:
    """As the regular expression, but without its exponential time where `*` is used often."""

    @cache
    def match(at: int, position: int, named: tuple[tuple[str, str], ...]) -> bool:
        if at == len(pattern):
            return position == len(form)
        char = pattern[at]
        if char == "*":
            return any(match(at + 1, later, named) for later in range(position, len(form) + 1))
        if position == len(form):
            return False
        pair = (char, form[position])
        if char == "?" or pair in named:
            return match(at + 1, position + 1, named)
        clashes = any(char == letter or form[position] == label for letter, label in named)
        return not clashes and match(at + 1, position + 1, (*named, pair))

    return match(0, 0, ())


@lru_cache(maxsize=16)  # one side of many comparisons is the same
def _lettered(form: str, start: int = 0) -> str:
    """The form renamed in order of first appearance, counting from section `start`."""
    order = dict.fromkeys(form[start:] + form)
    return form.translate(dict(zip(map(ord, order), count())))
