"""The spans of a summary: the start of one occurrence of each pattern, in order.

After Aucouturier and Sandler (2002), "Finding repeating patterns in acoustic musical signals".
"""

from collections.abc import Sequence
from itertools import count, takewhile

from indexer.render.clips.excerpts import bar_lines
from indexer.render.grid import BarLines
from indexer.render.levels import Part, parts_at
from indexer.structure import ROLES_OUTSIDE_FORM, SILENCE_LABEL, Analysis, Span

SUMMARY_SECONDS = 30.0
CROSSFADE_SECONDS = 0.5  # where there is no beat to join on
_SHORTEST_EXCERPT = 2.0  # any less, and it is mostly crossfade
_SHORTEST_INTRO = 4.0  # a count-in or a last chord is no pattern
_ROUNDING = 0.01


def summary_spans(analysis: Analysis, level: str, steady: Span, length: float | None) -> list[Span]:
    """Whole bars if the track has them. Given a `length`, the last is cut to make it exact."""
    lines, seconds = BarLines(analysis), length or SUMMARY_SECONDS
    room = max(1, int(seconds / max(_SHORTEST_EXCERPT, lines.usual_length)))
    parts = _occurrences(analysis, level, steady, room)
    if not lines:
        return _crossfaded(parts, seconds)
    runs = [_bars_of(part, lines, steady) for part in parts]
    spans = _spans(runs, _shared(runs, seconds))
    if length is not None:
        spans = _made_exact(runs, spans, length, analysis.duration)
    return _merged(spans, _ROUNDING)


def summary_of_bars(analysis: Analysis, level: str, steady: Span, bars: int) -> list[Span]:
    lines = bar_lines(analysis)
    runs = [_bars_of(part, lines, steady) for part in _occurrences(analysis, level, steady, bars)]
    counts = _shared([range(len(run)) for run in runs], bars, singly=True)
    return _merged(_spans(runs, counts), _ROUNDING)


def _occurrences(analysis: Analysis, level: str, steady: Span, room: int) -> list[Span]:
    """Where there is no room for every pattern, those that fill the most time."""
    outside = [section for section in analysis.sections if section.role in ROLES_OUTSIDE_FORM]

    def is_outside_form(part: Part) -> bool:
        return sum(map(part.overlap, outside)) > part.length / 2

    def is_pattern(part: Part) -> bool:
        if is_outside_form(part):
            return part.overlap(steady) >= _SHORTEST_INTRO
        return part.overlap(steady) >= min(part.length / 2, _SHORTEST_INTRO) >= CROSSFADE_SECONDS

    usable = [p for p in parts_at(analysis, level) if p.label != SILENCE_LABEL and is_pattern(p)]
    seconds: dict[str, float] = {}
    first: dict[str, Part] = {}
    for part in sorted(usable, key=is_outside_form):
        seconds[part.label] = seconds.get(part.label, 0.0) + part.length
        first.setdefault(part.label, part)
    kept = [first[label] for label in sorted(seconds, key=lambda label: -seconds[label])[:room]]
    heard = [Span(max(part.start, steady.start), min(part.end, steady.end)) for part in kept]
    return sorted(heard, key=lambda span: span.start) or [steady]


def _crossfaded(parts: Sequence[Span], length: float) -> list[Span]:
    share = _fair_share([p.length for p in parts], length + CROSSFADE_SECONDS * (len(parts) - 1))
    cut = [Span(part.start, min(part.end, part.start + share)) for part in parts]
    spans = _merged(cut, 2 * CROSSFADE_SECONDS)
    # What is played straight through has no crossfade to lose time in.
    excess = sum(span.length for span in spans) - CROSSFADE_SECONDS * (len(spans) - 1) - length
    longest = max(spans, key=lambda span: span.length)
    return [Span(s.start, s.end - max(0.0, excess)) if s is longest else s for s in spans]


def _fair_share(lengths: Sequence[float], total: float) -> float:
    """The cap at which the lengths add up to `total`: short parts leave more for the rest."""
    for index, length in enumerate(sorted(lengths)):
        share = total / (len(lengths) - index)
        if length >= share:
            return share
        total -= length
    return max(lengths)


def _bars_of(part: Span, lines: BarLines, steady: Span) -> list[float]:
    """Its bar lines. A part in free time is measured out in bars of the usual length."""
    start = part.start if part.start == steady.start else lines.snapped(part.start)
    run = lines.within(start, lines.snapped(part.end))
    if len(run) > 1:
        return run
    steps = takewhile(lambda time: time < part.end, count(part.start, lines.usual_length))
    return [*steps, part.end]


def _shared(runs: Sequence[Sequence[float]], total: float, *, singly: bool = False) -> list[int]:
    """How many bars each run gets. The shortest grows first, to even numbers where it can."""
    counts = [1] * len(runs)
    for step in (2, 1) if singly else (2,):
        while True:
            lengths = [run[n] - run[0] for run, n in zip(runs, counts, strict=True)]
            spare = total - sum(lengths) + _ROUNDING
            grown = {
                index: more
                for index, (run, n) in enumerate(zip(runs, counts, strict=True))
                if n < (more := min(n + step - n % step, len(run) - 1))
                and run[more] - run[n] <= spare
            }
            if not grown:
                break
            shortest = min(grown, key=lengths.__getitem__)
            counts[shortest] = grown[shortest]
    return counts


def _spans(runs: Sequence[Sequence[float]], counts: Sequence[int]) -> list[Span]:
    return [Span(run[0], run[bars]) for run, bars in zip(runs, counts, strict=True)]


def _made_exact(
    runs: Sequence[Sequence[float]], spans: Sequence[Span], length: float, duration: float
) -> list[Span]:
    """Only the last span may end off a bar line, as nothing is joined to it."""
    *earlier, last = spans
    length = min(length, sum(run[-1] - run[0] for run in runs))
    for index, run in enumerate(runs[:-1]):
        for line in (line for line in run if line > spans[index].end):
            if (
                length - sum(span.length for span in earlier)
                > runs[-1][-1] - last.start + _ROUNDING
            ):
                earlier[index] = Span(run[0], line)
    left = max(length - sum(span.length for span in earlier), min(length, CROSSFADE_SECONDS))
    return [*earlier, Span(last.start, min(last.start + left, duration))]


def _merged(spans: Sequence[Span], widest_gap: float) -> list[Span]:
    merged = [spans[0]]
    for span in spans[1:]:
        if span.start - merged[-1].end < widest_gap:
            merged[-1] = Span(merged[-1].start, max(span.end, merged[-1].end))
        else:
            merged.append(span)
    return merged
