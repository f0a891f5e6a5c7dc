"""Terms on numbers: `4..6`, `4..`, `..6` and `4`."""

import re
from collections.abc import Callable

from indexer.errors import UsageError
from indexer.store.query.filters import Between, Filter
from indexer.text import parse_time


def whole_numbers(field: str, value: str) -> Filter:
    return _range(field, value, _whole_number, lambda _: 0)


def meters(value: str) -> Filter:
    """Beats in a bar. A signature in quarters or halves says as much, but 6/8 may be 2 or 6."""
    if signature := re.fullmatch("([0-9]+)/([0-9]+)", value):
        if signature[2] not in ("2", "4"):
            raise UsageError("write the number of beats in a bar, as in meter:3")
        value = signature[1]
    return whole_numbers("meter", value)


def fractions(field: str, value: str) -> Filter:
    return _range(field, value, _fraction, lambda _: 0.0005)


def decimals(field: str, value: str) -> Filter:
    """As rounded to the places written, so that 120..128 holds a tempo of 128.2."""
    return _range(field, value, _decimal, lambda end: 0.5 / 10 ** len(end.partition(".")[2]))


def times(field: str, value: str) -> Filter:
    return _range(field, value, parse_time, lambda _: 0 if ".." in value else 0.5)


def _range(
    field: str, value: str, parse: Callable[[str], float], slack: Callable[[str], float]
) -> Filter:
    """`slack` widens each end, so that a value matches as it is printed."""
    first, dots, last = value.removeprefix("=").partition("..")
    last = last if dots else first
    low, high = (parse(end) if end else None for end in (first, last))
    if low is None and high is None:
        raise UsageError("a range needs at least one end, as in 3.. or ..5")
    if low is not None and high is not None and low > high:
        raise UsageError("the range ends before it starts")
    return Between(
        field,
        None if low is None else low - slack(first),
        None if high is None else high + slack(last),
    )


def _whole_number(text: str) -> int:
    if not re.fullmatch("[0-9]{1,9}", text):
        raise UsageError(f"{text!r} is not a whole number; write 6, 6.., ..6 or 4..6")
    return int(text)


def _fraction(text: str) -> float:
    if not re.fullmatch(r"0|1(\.0*)?|0?\.[0-9]+", text):
        raise UsageError(f"{text!r} is not a number from 0 to 1; write, say, 0.8..")
    return float(text)


def _decimal(text: str) -> float:
    if not re.fullmatch(r"[0-9]{1,9}(\.[0-9]{1,9})?", text):
        raise UsageError(f"{text!r} is not a number; write 120, 120.., ..97.5 or 120..128")
    return float(text)
