"""Extends the parts that repeat, and adds others, so that parts cover all of the music."""

from collections import defaultdict
from dataclasses import replace
from itertools import count, pairwise
from statistics import median, median_low

import numpy as np

from indexer.analysis.explanation.parsing import Part
from indexer.structure import Span

ENDING_SHARE = 0.4
UPBEAT_SHARE = 0.2
EVEN_SHARE = 0.15


def fill_gaps(parts: list[Part], music: Span, *, ending_share: float = ENDING_SHARE) -> list[Part]:
    """The parts with no gaps between them.

    A gap of up to `ending_share` of the part before it is taken as that part's varied ending. A
    longer gap becomes a part with a new label.
    """
    if not parts:
        return [Part(music.start, music.end, 0)]
    tiles: list[Part] = []
    next_starts = [*(part.start for part in parts[1:]), music.end]
    lengths = _usual_lengths(parts, next_starts, ending_share)
    for part, next_start in zip(parts, next_starts, strict=True):
        end = min(max(part.end, part.start + lengths[part.label]), next_start)
        if next_start - end <= ENDING_SHARE * (end - part.start):
            end = next_start
        tiles.append(replace(part, end=end))
        if next_start - end > 0:
            tiles.append(Part(end, next_start, -len(tiles) - 1))
    if tiles[0].start - music.start <= UPBEAT_SHARE * tiles[0].length:
        return [replace(tiles[0], start=music.start), *tiles[1:]]
    return [Part(music.start, tiles[0].start, -1), *tiles]


def join_inseparable(parts: list[Part]) -> list[Part]:
    """Where one label is always followed by the same other label, make the two one part."""
    followers = defaultdict(set)
    for part, following in pairwise([*parts, parts[-1]]):
        followers[part.label].add(following.label)
    joined = parts[:1]
    open_ended = True
    for part in parts[1:]:
        last = joined[-1]
        inseparable = followers[last.label] == {part.label} and part.label != last.label
        if open_ended and inseparable and last.matched and part.matched:
            joined[-1] = replace(last, end=part.end, matched=last.matched + part.matched)
            open_ended = False
        else:
            joined.append(part)
            open_ended = True
    return joined


def divide_unrepeated(parts: list[Part]) -> list[Part]:
    """If the repeated parts all have one length, cut the music between them into that length.

    No repeat can show the boundary between B and C in AABCDDED, but the other lengths suggest it.
    """
    repeated = [part for part in parts if part.matched]
    if len({part.label for part in repeated}) < 2:
        return parts
    unit = median(part.length for part in repeated)
    if any(abs(part.length / unit - 1) > EVEN_SHARE for part in repeated):
        return parts
    divided, unused = parts[:1], count(min(part.label for part in parts) - 1, -1)
    for part in parts[1:-1]:
        units = round(part.length / unit)
        if part.matched or units < 2 or abs(part.length / unit - units) > EVEN_SHARE:
            divided.append(part)
        else:
            edges = np.linspace(part.start, part.end, units + 1).tolist()
            divided += [Part(start, end, next(unused)) for start, end in pairwise(edges)]
    return [*divided, parts[-1]]


def _usual_lengths(parts: list[Part], next_starts: list[float], share: float) -> dict[int, float]:
    """Each label's length with its ending, from the statements that the next part soon follows."""
    closed, matched = defaultdict(list), defaultdict(list)
    for part, next_start in zip(parts, next_starts, strict=True):
        matched[part.label].append(part.length)
        if next_start - part.end <= share * part.length:
            closed[part.label].append(next_start - part.start)
    return {label: median_low(closed[label] or matched[label]) for label in matched}
