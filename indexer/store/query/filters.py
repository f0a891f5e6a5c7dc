"""Conditions on tracks, by field name. Queries are parsed into these, and these become SQL."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Contains:
    field: str
    text: str


@dataclass(frozen=True)
class Equals:
    field: str
    value: str


@dataclass(frozen=True)
class Among:
    field: str
    values: tuple[str, ...]


@dataclass(frozen=True)
class Between:
    """Both ends count, and None leaves an end open."""

    field: str
    low: float | None
    high: float | None


@dataclass(frozen=True)
class Satisfies:
    """For what SQL cannot test. `test` is called once for each distinct value of the field.

    `lengths`, if given, are the only ones that can pass, which spares reading the other values.
    """

    field: str
    test: Callable[[str], object]
    lengths: range | None = None


@dataclass(frozen=True)
class AsWritten:
    """`test` is given a tag or the path as it is written, not as its search key has it."""

    field: str
    test: Callable[[str], object]


@dataclass(frozen=True)
class AnyReading:
    """As `Satisfies`, for the form or any of its alternatives."""

    test: Callable[[str], object]
    lengths: range | None = None


@dataclass(frozen=True)
class Under:
    """The file at this path, or the files in the folder there."""

    path: bytes


@dataclass(frozen=True)
class AnyOf:
    filters: tuple["Filter", ...]


@dataclass(frozen=True)
class AllOf:
    filters: tuple["Filter", ...]


@dataclass(frozen=True)
class Not:
    filter: "Filter"


@dataclass(frozen=True)
class Order:
    """By the field, or by its `rank`, which is called once for each distinct value.

    `shortlists` quickly picks ever more of the values, and at last all. Any that a list leaves out
    ranks after all those in it. With `around`, a number is ordered by its distance from that.
    """

    field: str
    descending: bool = False
    rank: Callable[[str], int] | None = None
    shortlists: Callable[[list[str]], Iterable[list[str]]] | None = None
    around: float | None = None


Filter = (
    Contains
    | Equals
    | Among
    | Between
    | Satisfies
    | AsWritten
    | AnyReading
    | Under
    | AnyOf
    | AllOf
    | Not
)
