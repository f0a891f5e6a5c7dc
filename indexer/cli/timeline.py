"""An analysis drawn in the terminal. It reads as well without colour."""

import shutil
from collections.abc import Iterator, Sequence

import typer

from indexer import Analysis, Cluster, Occurrence, Section, Span
from indexer.library.support.text import (
    SILENCE_LABEL,
    Part,
    camelot,
    counted,
    distinct_name,
    format_time,
    parts_at,
)

# Near Okabe and Ito's palette, whose colours colour-blind readers can tell apart.
_COLOURS = (74, 214, 36, 175, 227, 166, 32, 250)
_MARGIN = 10
_MOST_CLUSTERS = 6


def describe(analysis: Analysis, level: str) -> Iterator[str]:
    """The lines that `show` and `analyze` print under a track's name."""
    width = max(20, min(shutil.get_terminal_size().columns, 120) - _MARGIN - 1)
    scale = width / analysis.duration
    yield (
        f"form {typer.style(analysis.form or '-', bold=True)}"
        f"  confidence {analysis.confidence:.2f}  length {format_time(analysis.duration)}"
        f"  method {analysis.method}"
    )
    yield from _details(analysis)
    yield ""
    yield from _timeline(analysis, scale, width)
    yield ""
    has_bars = any(section.bars for section in analysis.sections)
    yield from (_part_line(part, has_bars) for part in parts_at(analysis, level))
    if analysis.clusters:
        yield ""
    for number, cluster in enumerate(analysis.clusters[:_MOST_CLUSTERS], 1):
        yield _cluster_line(number, cluster)
    if (more := len(analysis.clusters) - _MOST_CLUSTERS) > 0:
        yield f"  and {more} more, which --json lists"


def _details(analysis: Analysis) -> Iterator[str]:
    bars = sum(section.bars or 0 for section in analysis.sections)
    facts = [
        analysis.bpm and f"{analysis.bpm:.1f} bpm",
        analysis.meter and f"meter {analysis.meter}",
        bars and counted(bars, "bar"),
        analysis.key and f"key {analysis.key} ({camelot(analysis.key)})",
    ]
    if analysis.form_names:
        yield f"named {', '.join(analysis.form_names)}"
    if analysis.alternatives:
        readings = [(analysis.form, analysis.form_probability)]
        readings += [(other.form, other.probability) for other in analysis.alternatives]
        listed = (f"{form or '-'} {p:.2f}" for form, p in readings if p is not None)
        yield f"readings {', '.join(listed)}"
    if any(facts):
        yield "  ".join(str(fact) for fact in facts if fact)


def _timeline(analysis: Analysis, scale: float, width: int) -> Iterator[str]:
    rows = [("sections", _strip(analysis.sections, scale))]
    if analysis.phrases:
        rows.append(("phrases", _strip(analysis.phrases, scale)))
    rows.append(("thumbnail", _marks([analysis.thumbnail], scale)))
    shown = enumerate(analysis.clusters[:_MOST_CLUSTERS], 1)
    rows += [(f"repeat {n}", _marks(cluster.occurrences, scale)) for n, cluster in shown]
    rows.append(("", "0:00" + format_time(analysis.duration).rjust(width - 4)))
    return (f"{name:{_MARGIN}}{row}" for name, row in rows)


def _cells(spans: Sequence[Span], scale: float) -> Iterator[tuple[str, int]]:
    """For each span, the blank before it and its own width in characters."""
    column = 0
    for span in spans:
        start = max(column, round(span.start * scale))
        end = max(start, round(span.end * scale))
        yield " " * (start - column), end - start
        column = end


def _strip(parts: Sequence[Part], scale: float) -> str:
    return "".join(
        gap + _paint(part.label, _block(part.label, width))
        for part, (gap, width) in zip(parts, _cells(parts, scale), strict=True)
    )


def _block(label: str, width: int) -> str:
    return f"|{label}".ljust(width) if width > 1 else label * width


def _marks(spans: Sequence[Span], scale: float) -> str:
    return "".join(
        gap + (f"[{'=' * (width - 2)}]" if width > 1 else "=" * width)
        for gap, width in _cells(spans, scale)
    )


def _paint(label: str, text: str) -> str:
    if label == SILENCE_LABEL:
        return typer.style(text, dim=True)
    colour = _COLOURS[(ord(label.upper()[0]) - ord("A")) % len(_COLOURS)]
    return typer.style(text, fg=16, bg=colour)


def _part_line(part: Part, has_bars: bool) -> str:
    times = " ".join(f"{format_time(t, tenths=True):>7}" for t in (part.start, part.end))
    line = f"  {_paint(part.label, f' {part.label} ')} {times}"
    if not isinstance(part, Section):
        return line
    notes = [f"{part.role:10}", f"{part.confidence:.2f}"]
    if has_bars:
        notes.append(f"{part.bars:3} bar{'s' if part.bars > 1 else ' '}" if part.bars else " " * 8)
    if part.sung is not None:
        notes.append("sung" if part.sung else "instrumental")
    if part.transposition:
        notes.append(f"key {part.transposition:+}")
    if name := distinct_name(part):
        notes.append(f'"{name}"')
    return "  ".join([line, *notes]).rstrip()


def _cluster_line(number: int, cluster: Cluster) -> str:
    length = cluster.occurrences[0].length
    return f"  repeat {number}: {length:.0f} s at {', '.join(map(_place, cluster.occurrences))}"


def _place(occurrence: Occurrence) -> str:
    changes = []
    if occurrence.transposition:
        changes.append(f"key {occurrence.transposition:+}")
    if abs(occurrence.tempo - 1) >= 0.05:
        changes.append(f"tempo {occurrence.tempo:.2f}")
    return format_time(occurrence.start) + (f" ({', '.join(changes)})" if changes else "")
