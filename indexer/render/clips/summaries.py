"""Choosing the spans of a summary: the start of each distinct section or phrase, in order.

The idea is from Aucouturier and Sandler (2002), "Finding repeating patterns in acoustic musical
signals". In each function, `steady` is the span between the track's fades, and a run is the list of
bar lines of one section or phrase.
"""

from collections.abc import Sequence
from itertools import count, takewhile

from indexer.render.clips.excerpts import bar_lines
from indexer.render.grid import BarLines
from indexer.render.levels import Part, parts_at
from indexer.structure import ROLES_OUTSIDE_FORM, SILENCE_LABEL, Analysis, Span

SUMMARY_SECONDS = 30.0
CROSSFADE_SECONDS = 0.5  # for a track that has no bars
_MIN_EXCERPT_SECONDS = 2.0  # a shorter excerpt would be mostly crossfade
_MIN_INTRO_SECONDS = 4.0  # a shorter intro or coda is only a count-in or a last chord
_ROUNDING_SECONDS = 0.01


def summary_spans(analysis: Analysis, level: str, steady: Span, length: float | None) -> list[Span]:
    """The spans of a summary of up to 30 s, or of exactly `length` seconds.

    They are whole bars if the track has bars, except that the last is cut to make `length` exact.
    """
    lines, seconds = BarLines(analysis), length or SUMMARY_SECONDS
    limit = max(1, int(seconds / max(_MIN_EXCERPT_SECONDS, lines.usual_length)))
    parts = _occurrences(analysis, level, steady, limit)
    if not lines:
        return _spans_without_bars(parts, seconds)
    runs = [_bars_of(part, lines, steady) for part in parts]
    spans = _spans(runs, _share_bars(runs, seconds))
    if length is not None:
        spans = _with_exact_length(runs, spans, length, analysis.duration)
    return _merged(spans, _ROUNDING_SECONDS)


def summary_of_bars(analysis: Analysis, level: str, steady: Span, bars: int) -> list[Span]:
    """The spans of a summary of up to `bars` bars."""
    lines = bar_lines(analysis)
    runs = [_bars_of(part, lines, steady) for part in _occurrences(analysis, level, steady, bars)]
    counts = _share_bars([range(len(run)) for run in runs], bars, allow_odd=True)
    return _merged(_spans(runs, counts), _ROUNDING_SECONDS)


def _occurrences(analysis: Analysis, level: str, steady: Span, limit: int) -> list[Span]:
    """One occurrence of each letter, in order of time and without fades.

    If there are more than `limit` letters, those that fill the most time are kept.
    """
    outside = [section for section in analysis.sections if section.role in ROLES_OUTSIDE_FORM]

    def is_outside_form(part: Part) -> bool:
        return sum(map(part.overlap, outside)) > part.length / 2

    def is_usable(part: Part) -> bool:
        if is_outside_form(part):
            return part.overlap(steady) >= _MIN_INTRO_SECONDS
        return part.overlap(steady) >= min(part.length / 2, _MIN_INTRO_SECONDS) >= CROSSFADE_SECONDS

    usable = [p for p in parts_at(analysis, level) if p.label != SILENCE_LABEL and is_usable(p)]
    seconds: dict[str, float] = {}
    first: dict[str, Part] = {}
    for part in sorted(usable, key=is_outside_form):
        seconds[part.label] = seconds.get(part.label, 0.0) + part.length
        first.setdefault(part.label, part)
    kept = [first[label] for label in sorted(seconds, key=lambda label: -seconds[label])[:limit]]
    heard = [Span(max(part.start, steady.start), min(part.end, steady.end)) for part in kept]
    return sorted(heard, key=lambda span: span.start) or [steady]


def _spans_without_bars(parts: Sequence[Span], length: float) -> list[Span]:
    """The start of each part, adding up to `length` seconds once the spans are crossfaded."""
    share = _length_cap([p.length for p in parts], length + CROSSFADE_SECONDS * (len(parts) - 1))
    cut = [Span(part.start, min(part.end, part.start + share)) for part in parts]
    spans = _merged(cut, 2 * CROSSFADE_SECONDS)
    # Merged spans lose no time to a crossfade, so the total may be too long.
    excess = sum(span.length for span in spans) - CROSSFADE_SECONDS * (len(spans) - 1) - length
    longest = max(spans, key=lambda span: span.length)
    return [Span(s.start, s.end - max(0.0, excess)) if s is longest else s for s in spans]


def _length_cap(lengths: Sequence[float], total: float) -> float:
    """The cap at which the lengths add up to `total`. Short parts leave more for the others."""
    for index, length in enumerate(sorted(lengths)):
        share = total / (len(lengths) - index)
        if length >= share:
            return share
        total -= length
    return max(lengths)


def _bars_of(part: Span, lines: BarLines, steady: Span) -> list[float]:
    """The part's bar lines. A part in free time is divided into bars of the usual length."""
    start = part.start if part.start == steady.start else lines.snapped(part.start)
    run = lines.within(start, lines.snapped(part.end))
    if len(run) > 1:
        return run
    steps = takewhile(lambda time: time < part.end, count(part.start, lines.usual_length))
    return [*steps, part.end]


def _share_bars(
    runs: Sequence[Sequence[float]], total: float, *, allow_odd: bool = False
) -> list[int]:
    """How many bars each run gets, so that their lengths add up to no more than `total`.

    The shortest excerpt grows first, to the next even number of bars. With `allow_odd`, what is
    then left is handed out in single bars.
    """
    counts = [1] * len(runs)
    for step in (2, 1) if allow_odd else (2,):
        while True:
            lengths = [run[n] - run[0] for run, n in zip(runs, counts, strict=True)]
            spare = total - sum(lengths) + _ROUNDING_SECONDS
            grown = {
                index: more
                for index, (run, n) in enumerate(zip(runs, counts, strict=True))
                if n < (more := min(n + step - n % step, len(run) - 1))
                and run[more] - run[n] <= spare
            }
            if not grown:
                break
            shortest = min(grown, key=lambda index: lengths[index])
            counts[shortest] = grown[shortest]
    return counts


def _spans(runs: Sequence[Sequence[float]], counts: Sequence[int]) -> list[Span]:
    return [Span(run[0], run[bars]) for run, bars in zip(runs, counts, strict=True)]


def _with_exact_length(
    runs: Sequence[Sequence[float]], spans: Sequence[Span], length: float, duration: float
) -> list[Span]:
    """Adjust the spans so that they add up to `length`, if the runs are long enough.

    Earlier spans grow by whole bars. Only the last may end within a bar, as nothing follows it.
    """
    *earlier, last = spans
    length = min(length, sum(run[-1] - run[0] for run in runs))
    for index, run in enumerate(runs[:-1]):
        for line in (line for line in run if line > spans[index].end):
            needed = length - sum(span.length for span in earlier)
            if needed > runs[-1][-1] - last.start + _ROUNDING_SECONDS:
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
