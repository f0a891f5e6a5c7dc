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
    """The range includes both ends. None leaves an end open."""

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
    """`test` is called with a tag or the path as it is written, and not with its search key."""

    field: str
    test: Callable[[str], object]


@dataclass(frozen=True)
class AnyReading:
    """As `Satisfies`, for the form or any of its alternatives."""

    test: Callable[[str], object]
    lengths: range | None = None


@dataclass(frozen=True)
class HasId:
    """The tracks with these ids, of which there may be any number."""

    ids: tuple[int, ...]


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
    """A sort by the field, or by its `rank`, which is called once for each distinct value.

    Ranking is slow, so `shortlists` yields growing lists of the values, the last of which has them
    all. A value that a list leaves out ranks after every value in it. With `around`, numbers are
    sorted by their distance from that number.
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
    | HasId
    | Under
    | AnyOf
    | AllOf
    | Not
)
