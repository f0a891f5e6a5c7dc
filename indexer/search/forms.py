"""Comparing forms regardless of which letters spell them."""

import re
from collections.abc import Callable
from functools import cache

from indexer.errors import UsageError

_LONGEST_PATTERN = 200


def matcher(pattern: str, *, whole: bool = False) -> Callable[[str], bool]:
    """A test for forms that contain `pattern`, or are all of it, under a one-to-one renaming.

    `?` stands for any one section, and `*` for any run of them, even an empty one.
    """
    pattern = re.sub(r"\*+", "*", checked(pattern, wildcards="?*"))
    if not whole:
        pattern = pattern.strip("*")
    if pattern.count("*") > 1:
        return lambda form: _matches_runs(pattern if whole else f"*{pattern}*", form)
    expression = re.compile(_as_regex(pattern))
    test = expression.fullmatch if whole else expression.search
    return lambda form: test(form) is not None


def checked(pattern: str, wildcards: str = "") -> str:
    """The pattern in capitals, if it is one."""
    if not pattern or not all(char.isalpha() or char in wildcards for char in pattern):
        raise UsageError("a form is letters, as in AABA" + ", with ? and *" * bool(wildcards))
    if len(pattern) > _LONGEST_PATTERN:
        raise UsageError(f"a form has at most {_LONGEST_PATTERN} letters")
    # Forms of over 26 kinds of section use both cases, which must then stay apart.
    return pattern if len(set(pattern) - set("?*")) > 26 else pattern.upper()


def distance(first: str, second: str) -> int:
    """The edits between two forms, under the best of a few renamings.

    Lettering by first appearance alone would put CAABA far from AABA, so the longer form is also
    lettered as if it began at each later section.
    """
    short, long = sorted((first, second), key=len)
    target = _numbered(short, short)
    starts = range(min(len(long) - len(short), 3) + 1)
    return min(_edits(target, _numbered(long, long[n:] + long[:n])) for n in starts)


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
    """As the regular expression, which takes exponential time once there are several `*`."""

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


def _numbered(form: str, order: str) -> tuple[int, ...]:
    numbers = {letter: number for number, letter in enumerate(dict.fromkeys(order))}
    return tuple(numbers[letter] for letter in form)


def _edits(first: tuple[int, ...], second: tuple[int, ...]) -> int:
    """Levenshtein's distance."""
    row = list(range(len(second) + 1))
    for i, a in enumerate(first, 1):
        above, row = row, [i]
        for j, b in enumerate(second):
            row.append(min(above[j + 1] + 1, row[j] + 1, above[j] + (a != b)))
    return row[-1]
