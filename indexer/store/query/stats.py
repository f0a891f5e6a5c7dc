"""Counting forms, and timing intros and choruses, in groups of tracks."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from statistics import median
from typing import Any

from sqlalchemy import Connection, Row, null

from indexer.stats import Stats
from indexer.store.query.fields import field_column
from indexer.store.query.filters import Filter
from indexer.store.query.listing import select_matches
from indexer.store.schema import analyses, tracks
from indexer.store.structures import words_of
from indexer.text import fold

_Rows = list[Row[Any]]
_GROUPED_BY: dict[str | None, Any] = {
    None: null(),
    "year": tracks.c.year,
    "decade": tracks.c.year // 10 * 10,
    "genre": tracks.c.genre,
    "artist": tracks.c.artist,
}


def gather_stats(
    connection: Connection, conditions: Sequence[Filter], by: str | None, *, preferred_method: str
) -> list[Stats]:
    """Years come in order, and genres and artists the largest first. Tracks with none come last."""
    columns = (
        _GROUPED_BY[by].label("value"),
        analyses.c.form_names,
        field_column("intro-length", connection.dialect.name).label("intro"),
        field_column("chorus-start", connection.dialect.name).label("chorus"),
    )
    by_value: defaultdict[Any, _Rows] = defaultdict(list)
    for row in connection.execute(
        select_matches(connection, conditions, preferred_method, *columns)
    ):
        by_value[row.value].append(row)
    untagged = [(None, by_value.pop(None))] if None in by_value else []
    groups = _by_name(by_value) if by in ("genre", "artist") else sorted(by_value.items())
    return [_stats(by, group, rows) for group, rows in (*groups, *untagged)]


def _by_name(by_value: dict[str, _Rows]) -> list[tuple[str, _Rows]]:
    """A track counts under each of its values, and "rock" under "Rock" if that is commoner."""
    spellings: defaultdict[str, Counter[str]] = defaultdict(Counter)
    members: defaultdict[str, _Rows] = defaultdict(list)
    for value, rows in sorted(by_value.items()):
        for key, name in {fold(name): name for name in value.split("; ")}.items():
            spellings[key][name] += len(rows)
            members[key] += rows
    largest_first = sorted(members, key=lambda key: (-len(members[key]), key))
    return [(spellings[key].most_common(1)[0][0], members[key]) for key in largest_first]


def _stats(by: str | None, group: str | int | None, rows: _Rows) -> Stats:
    counts = Counter(name for row in rows for name in words_of(row.form_names))
    names = sorted(counts, key=lambda name: (-counts[name], name))
    shares = {name: counts[name] / len(rows) for name in names}
    intro, chorus = _median(row.intro for row in rows), _median(row.chorus for row in rows)
    return Stats(by, group, len(rows), shares, intro, chorus)


def _median(seconds: Iterable[float | None]) -> float | None:
    known = [each for each in seconds if each is not None]
    return median(known) if known else None
