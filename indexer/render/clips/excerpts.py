"""Choosing where a clip of a passage starts and ends, on bar lines and boundaries if possible.

In each function, `bounds` is the part of the track within which the clip should stay.
"""

from collections.abc import Mapping

from indexer.render.clips.passages import LONGEST_SECONDS, SHORTEST_SECONDS, CutError
from indexer.render.grid import BarLines, nearest_index
from indexer.structure import Analysis, Span
from indexer.text import counted

# The cost of cutting at each kind of boundary, in seconds. A clip ends where this cost, plus the
# distance from the end of its passage, is least.
_BOUNDARY_COSTS = {"section": 0.0, "phrase": 3.0, "four bars": 5.0, "two bars": 10.0, "bar": 12.0}


def default_span(
    analysis: Analysis, passage: Span, bounds: Span, *, whole_bars: bool = False
) -> Span:
    """A span of 15 to 30 s from the passage's downbeat. It starts earlier if `bounds` require."""
    lines = bar_lines(analysis) if whole_bars else BarLines(analysis)
    if analysis.duration <= SHORTEST_SECONDS:
        whole = Span(0.0, analysis.duration)
        return snapped_to_bars(analysis, whole) if whole_bars else whole
    downbeat = _first_downbeat(analysis, lines, passage)
    start = _start_within(downbeat, bounds, SHORTEST_SECONDS, _start_costs(analysis, lines))
    if whole_bars:
        start = _bars_from(lines, start, passage)[0]
    elif _is_pickup(analysis, passage.start, start, lines):
        start = passage.start
    earliest = start + SHORTEST_SECONDS
    latest = min(start + LONGEST_SECONDS, bounds.end)
    wanted = min(max(passage.end, earliest), latest)
    ends = _end_costs(analysis, lines, start, whole_bars)
    usable = [end for end in ends if earliest <= end <= latest]
    if whole_bars and not usable:
        return snapped_to_bars(analysis, Span(start, latest))
    return Span(start, min(usable, key=lambda e: abs(e - wanted) + ends[e], default=wanted))


def span_of_length(analysis: Analysis, passage: Span, bounds: Span, length: float) -> Span:
    """A span of exactly `length` seconds, or less if the track is shorter."""
    lines = BarLines(analysis)
    downbeat = _first_downbeat(analysis, lines, passage)
    start = _start_within(downbeat, bounds, length, dict.fromkeys(lines.times, 0.0))
    return Span(start, min(start + length, analysis.duration))


def span_of_bars(analysis: Analysis, passage: Span, bounds: Span, count: int) -> Span:
    """A span of `count` bars from the passage's downbeat, or from earlier if too few follow."""
    lines = bar_lines(analysis)
    downbeat = _first_downbeat(analysis, lines, passage)
    start = _start_within(
        downbeat, bounds, count * lines.usual_length, _start_costs(analysis, lines)
    )
    earlier = [time for time in lines.times if time <= lines.snapped(start)]
    for first in earlier[::-1][:count]:
        if len(run := lines.within(first, analysis.duration)) > count:
            return Span(run[0], run[count])
    return first_bars(analysis, Span(start, analysis.duration), count)


def first_bars(analysis: Analysis, span: Span, count: int) -> Span:
    """The first `count` bars from the start of `span`. They may run past its end."""
    lines = _bars_from(bar_lines(analysis), span.start, span)
    if len(lines) <= count:
        raise CutError(f"it has only {counted(len(lines) - 1, 'bar')} in a row there, not {count}")
    return Span(lines[0], lines[count])


def snapped_to_bars(analysis: Analysis, span: Span, *, length: float | None = None) -> Span:
    """The whole bars that best match `span`, or that best match `length` seconds from its start."""
    lines = _bars_from(bar_lines(analysis), span.start, span)
    end = span.end if length is None else lines[0] + length
    return Span(lines[0], lines[max(1, nearest_index(lines, end))])


def bar_lines(analysis: Analysis) -> BarLines:
    """The track's bar lines. Raises `CutError` if it has none."""
    if lines := BarLines(analysis):
        return lines
    raise CutError(
        "no bars are stored for it: it has no steady beat, or needs a new scan by the method auto"
    )


def _bars_from(lines: BarLines, start: float, passage: Span) -> list[float]:
    """The unbroken run of bar lines that begins nearest to `start`."""
    following = lines.within(lines.snapped(start), lines.times[-1])
    if len(following) < 2 or following[0] >= max(passage.end, start + lines.usual_length):
        raise CutError("that part of it has no whole bar with a steady beat")
    return following


def _first_downbeat(analysis: Analysis, lines: BarLines, passage: Span) -> float:
    """The bar line nearest to the passage's start, or after a pickup, the one that it leads to."""
    starts = (lines.snapped(section.start) for section in analysis.sections)
    following = (time for time in starts if _is_pickup(analysis, passage.start, time, lines))
    return next(following, lines.snapped(passage.start))


def _start_within(start: float, bounds: Span, length: float, costs: Mapping[float, float]) -> float:
    """`start` if a clip of `length` then fits in `bounds`, or else a good start nearby.

    `costs` gives the cost of starting at each boundary.
    """
    latest = max(0.0, bounds.end - length)
    if bounds.start <= start <= latest:
        return start
    wanted = min(max(start, bounds.start), latest)
    near = [t for t in costs if bounds.start <= t <= latest and abs(t - wanted) < length / 2]
    return min(near, key=lambda time: abs(time - wanted) + costs[time] / 2, default=wanted)


def _start_costs(analysis: Analysis, lines: BarLines) -> dict[float, float]:
    return dict.fromkeys(lines.times, _BOUNDARY_COSTS["bar"]) | _section_and_phrase_costs(
        analysis, lines
    )


def _is_pickup(analysis: Analysis, time: float, downbeat: float, lines: BarLines) -> bool:
    """Whether `time` is less than a bar before `downbeat`, and is not the start of a section."""
    is_section_start = any(abs(section.start - time) < 0.1 for section in analysis.sections)
    return 0.1 < downbeat - time < lines.usual_length and not is_section_start


def _section_and_phrase_costs(analysis: Analysis, lines: BarLines) -> dict[float, float]:
    return {
        lines.snapped(time): _BOUNDARY_COSTS[kind]
        for kind, parts in (("phrase", analysis.phrases), ("section", analysis.sections))
        for part in parts
        for time in (part.start, part.end)
    }


def _end_costs(
    analysis: Analysis, lines: BarLines, start: float, whole_bars: bool
) -> dict[float, float]:
    bars = {
        line: _cost_after_bars(count)
        for count, line in enumerate(lines.within(start, start + LONGEST_SECONDS))
    }
    ends = bars | _section_and_phrase_costs(analysis, lines)
    return {end: cost for end, cost in ends.items() if end in bars or not whole_bars}


def _cost_after_bars(count: int) -> float:
    if count % 4 == 0:
        return _BOUNDARY_COSTS["four bars"]
    return _BOUNDARY_COSTS["two bars" if count % 2 == 0 else "bar"]
