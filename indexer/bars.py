"""Counting the bars of sections."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise
from statistics import median

from indexer.structure import Section


def with_bars(sections: Iterable[Section], downbeats: Sequence[float]) -> tuple[Section, ...]:
    """Each bar belongs to the section that holds its middle. With no bar, `bars` is None."""
    lengths = [end - start for start, end in pairwise(downbeats)]
    half_bar = median(lengths) / 2 if lengths else 0.0
    middles = [time + half_bar for time in downbeats]

    def bars(section: Section) -> int | None:
        count = bisect_left(middles, section.end) - bisect_left(middles, section.start)
        return count if count and section.role != "silence" else None

    return tuple(replace(section, bars=bars(section)) for section in sections)
