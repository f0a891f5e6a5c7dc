"""From a passage to a span that starts and ends as music does."""

from collections.abc import Mapping

from indexer.render.clips.passages import LONGEST_SECONDS, SHORTEST_SECONDS, CutError
from indexer.render.grid import BarLines, nearest_index
from indexer.structure import Analysis, Span
from indexer.text import counted

# In seconds: how far from its passage's end a clip will go, in order to end at a better place.
_END_COSTS = {"section": 0.0, "phrase": 3.0, "four bars": 5.0, "two bars": 10.0, "bar": 12.0}


def fitted(analysis: Analysis, passage: Span, bounds: Span, *, whole_bars: bool = False) -> Span:
    """15 to 30 s from the passage's downbeat, or from earlier if `bounds` would end first."""
    lines = bar_lines(analysis) if whole_bars else BarLines(analysis)
    if analysis.duration <= SHORTEST_SECONDS:
        whole = Span(0.0, analysis.duration)
        return on_bars(analysis, whole) if whole_bars else whole
    downbeat = _downbeat(analysis, lines, passage)
    start = _start(downbeat, bounds, SHORTEST_SECONDS, _edges(analysis, lines))
    if whole_bars:
        start = _bars_from(lines, start, passage)[0]
    elif _is_pickup(analysis, passage.start, start, lines):
        start = passage.start
    earliest = start + SHORTEST_SECONDS
    latest = min(start + LONGEST_SECONDS, bounds.end)
    wanted = min(max(passage.end, earliest), latest)
    ends = _ends(analysis, lines, start, whole_bars)
    usable = [end for end in ends if earliest <= end <= latest]
    if whole_bars and not usable:
        return on_bars(analysis, Span(start, latest))
    return Span(start, min(usable, key=lambda e: abs(e - wanted) + ends[e], default=wanted))


def of_length(analysis: Analysis, passage: Span, bounds: Span, length: float) -> Span:
    """Exactly so long, unless the track is shorter."""
    lines = BarLines(analysis)
    downbeat = _downbeat(analysis, lines, passage)
    start = _start(downbeat, bounds, length, dict.fromkeys(lines.times, 0.0))
    return Span(start, min(start + length, analysis.duration))


def of_bars(analysis: Analysis, passage: Span, bounds: Span, count: int) -> Span:
    """It starts earlier where too few bars follow."""
    lines = bar_lines(analysis)
    downbeat = _downbeat(analysis, lines, passage)
    start = _start(downbeat, bounds, count * lines.usual_length, _edges(analysis, lines))
    earlier = [time for time in lines.times if time <= lines.snapped(start)]
    for first in earlier[::-1][:count]:
        if len(run := lines.within(first, analysis.duration)) > count:
            return Span(run[0], run[count])
    return first_bars(analysis, Span(start, analysis.duration), count)


def first_bars(analysis: Analysis, span: Span, count: int) -> Span:
    """They may run on past the span's end."""
    lines = _bars_from(bar_lines(analysis), span.start, span)
    if len(lines) <= count:
        raise CutError(f"it has only {counted(len(lines) - 1, 'bar')} in a row there, not {count}")
    return Span(lines[0], lines[count])


def on_bars(analysis: Analysis, span: Span, *, length: float | None = None) -> Span:
    """The whole bars that come nearest to the span, or to `length` from its start."""
    lines = _bars_from(bar_lines(analysis), span.start, span)
    end = span.end if length is None else lines[0] + length
    return Span(lines[0], lines[max(1, nearest_index(lines, end))])


def bar_lines(analysis: Analysis) -> BarLines:
    if lines := BarLines(analysis):
        return lines
    raise CutError(
        "no bars are stored for it: it has no steady beat, or needs a new scan by the method auto"
    )


def _bars_from(lines: BarLines, start: float, passage: Span) -> list[float]:
    following = lines.within(lines.snapped(start), lines.times[-1])
    if len(following) < 2 or following[0] >= max(passage.end, start + lines.usual_length):
        raise CutError("that part of it has no whole bar with a steady beat")
    return following


def _downbeat(analysis: Analysis, lines: BarLines, passage: Span) -> float:
    """The bar line that a pickup leads to, which need not be the nearest."""
    starts = (lines.snapped(section.start) for section in analysis.sections)
    following = (time for time in starts if _is_pickup(analysis, passage.start, time, lines))
    return next(following, lines.snapped(passage.start))


def _start(start: float, bounds: Span, length: float, costs: Mapping[float, float]) -> float:
    """`start`, or if that leaves no room, one of the nearby places in `costs`."""
    latest = max(0.0, bounds.end - length)
    if bounds.start <= start <= latest:
        return start
    wanted = min(max(start, bounds.start), latest)
    near = [t for t in costs if bounds.start <= t <= latest and abs(t - wanted) < length / 2]
    return min(near, key=lambda time: abs(time - wanted) + costs[time] / 2, default=wanted)


def _edges(analysis: Analysis, lines: BarLines) -> dict[float, float]:
    return dict.fromkeys(lines.times, _END_COSTS["bar"]) | _part_edges(analysis, lines)


def _is_pickup(analysis: Analysis, time: float, downbeat: float, lines: BarLines) -> bool:
    """A passage that starts a beat or two before its section does so on purpose."""
    is_section_start = any(abs(section.start - time) < 0.1 for section in analysis.sections)
    return 0.1 < downbeat - time < lines.usual_length and not is_section_start


def _part_edges(analysis: Analysis, lines: BarLines) -> dict[float, float]:
    return {
        lines.snapped(time): _END_COSTS[kind]
        for kind, parts in (("phrase", analysis.phrases), ("section", analysis.sections))
        for part in parts
        for time in (part.start, part.end)
    }


def _ends(
    analysis: Analysis, lines: BarLines, start: float, whole_bars: bool
) -> dict[float, float]:
    bars = {
        line: _END_COSTS["bar" if count % 2 else "two bars" if count % 4 else "four bars"]
        for count, line in enumerate(lines.within(start, start + LONGEST_SECONDS))
    }
    ends = bars | _part_edges(analysis, lines)
    return {end: cost for end, cost in ends.items() if end in bars or not whole_bars}
