"""How much time spans that may overlap fill together."""

from collections.abc import Iterable

from indexer.structure import Span


def seconds_covered(whole: Span, parts: Iterable[Span]) -> float:
    seconds, reached = 0.0, whole.start
    for part in sorted(parts, key=lambda part: part.start):
        seconds += part.overlap(Span(reached, whole.end))
        reached = max(reached, part.end)
    return seconds
