"""A form chart on one page of A4: each section with its name, its bars and its times.

Lengths are in inches, from the top left corner.
"""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import median
from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from indexer.render.captions import distinct_name, musical_facts
from indexer.render.plots.colours import colour_of
from indexer.render.plots.fonts import FittedText
from indexer.structure import ROLES_OUTSIDE_FORM, Analysis, Section
from indexer.text import format_time, printable
from indexer.track import CORRECTED, Track

_WIDTH, _HEIGHT, _MARGIN = 8.27, 11.69, 0.7
_TEXT_WIDTH = _WIDTH - 2 * _MARGIN
_OVERVIEW_TOP, _TABLE_TOP, _TABLE_BOTTOM = 2.15, 3.3, 10.75
_MAX_ROW_HEIGHT, _MIN_ROW_HEIGHT = 0.56, 0.23
_NAME, _BARS, _TIMES, _STRIP = 0.48, 2.3, 3.05, 4.2  # where each column starts
_MAX_COLUMNS, _GUTTER = 12, 0.05  # the gutter is a share of a column
_INK, _GREY, _RULE = "#1b1e23", "#5d6470", "#cfd2d6"
_PALE = "55"  # a colour's opacity, in hexadecimal


def draw(track: Track, analysis: Analysis) -> Figure:
    figure = Figure(figsize=(_WIDTH, _HEIGHT), dpi=200)
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, _WIDTH), ylim=(_HEIGHT, 0))
    axes.set_axis_off()
    page, music = _Pen(axes, _MARGIN), [s for s in analysis.sections if s.role != "silence"]
    _heading(page, track, analysis)
    _overview(page, music, analysis.duration)
    _table(axes, music, analysis)
    source = f"Estimated by songform, with {analysis.confidence:.0%} confidence"
    source = "Corrected in songform" if analysis.method == CORRECTED else source
    page.text(0, _TABLE_BOTTOM + 0.25, source, 7.5, color=_GREY)
    return figure


@dataclass(frozen=True)
class _Pen:
    """Draws on the page in its own coordinates, which are moved and scaled from the page's."""

    axes: Axes
    left: float
    top: float = 0.0
    scale: float = 1.0

    def text(
        self, x: float, y: float, words: str, size: float, max_width: float = math.inf, **style: Any
    ) -> None:
        style.setdefault("color", _INK)
        x, y = self._at(x, y + 0.36 * size / 72)  # so that y is the middle of a capital
        line = FittedText(x, y, printable(words), size=size * self.scale, **style)
        line.set(parse_math=False, usetex=False)
        line.max_width = max_width * self.scale
        self.axes.add_artist(line)

    def block(self, left: float, right: float, top: float, bottom: float, section: Section) -> None:
        """Draw a box in the section's colour, paler for an intro or a coda."""
        opacity = _PALE if section.role in ROLES_OUTSIDE_FORM else ""
        self.boxes([left, right], top, bottom, colour_of(section) + opacity)

    def boxes(self, edges: Sequence[float], top: float, bottom: float, colour: str) -> None:
        """Draw a row of boxes, one from each edge to the next."""
        corners = [
            [self._at(*corner) for corner in ((a, top), (b, top), (b, bottom), (a, bottom))]
            for a, b in pairwise(edges)
        ]
        boxes = PolyCollection(corners, facecolor=colour, edgecolor=_INK, lw=0.4 * self.scale)
        self.axes.add_collection(boxes, autolim=False)

    def rule(self, y: float, colour: str = _RULE) -> None:
        xs, ys = zip(self._at(0, y), self._at(_TEXT_WIDTH, y), strict=True)
        self.axes.plot(xs, ys, color=colour, linewidth=0.6 * self.scale, scalex=False, scaley=False)

    def _at(self, x: float, y: float) -> tuple[float, float]:
        return self.left + x * self.scale, self.top + y * self.scale


def _heading(page: _Pen, track: Track, analysis: Analysis) -> None:
    tags = track.tags
    credits_ = dict.fromkeys((tags.composer, tags.artist, tags.album, tags.year))
    facts = [*musical_facts(analysis), format_time(analysis.duration)]
    page.text(0, 0.85, tags.title or track.name, 21, _TEXT_WIDTH, weight="bold")
    page.text(0, 1.2, " · ".join(map(str, filter(None, credits_))), 11, _TEXT_WIDTH, color=_GREY)
    page.text(0, 1.6, " ".join(analysis.form), 13, _TEXT_WIDTH, weight="bold")
    page.text(0, 1.87, " · ".join(facts), 9.5, _TEXT_WIDTH, color=_GREY)


def _overview(page: _Pen, music: Sequence[Section], duration: float) -> None:
    """Draw the timeline of the whole track."""
    top, last_time = _OVERVIEW_TOP, -math.inf
    for section in music:
        left, right = (_TEXT_WIDTH * time / duration for time in (section.start, section.end))
        page.block(left, right, top, top + 0.42, section)
        if right - left > 0.13:
            page.text((left + right) / 2, top + 0.21, section.label, 10, ha="center", weight="bold")
        if last_time + 0.42 < left < _TEXT_WIDTH - 0.25:
            page.text(left, top + 0.54, format_time(section.start), 7, color=_GREY)
            last_time = left


def _table(axes: Axes, music: Sequence[Section], analysis: Analysis) -> None:
    """Draw a row for each section. Many rows are shrunk, and set in the columns that fit best."""
    height = _TABLE_BOTTOM - _TABLE_TOP
    layouts = ((n, math.ceil(len(music) / n) or 1) for n in range(1, _MAX_COLUMNS + 1))
    scale, columns, rows = max(
        (min(1 / (n + _GUTTER * (n - 1)), height / rows / _MIN_ROW_HEIGHT), n, rows)
        for n, rows in layouts
    )
    row_height = min(_MAX_ROW_HEIGHT, height / scale / rows)
    longest = max((section.length for section in music), default=1.0)
    for column in range(columns):
        pen = _Pen(axes, _MARGIN + column * _TEXT_WIDTH * scale * (1 + _GUTTER), _TABLE_TOP, scale)
        _column_headings(pen, any(section.bars for section in music), bool(analysis.phrases))
        for row, section in enumerate(music[column * rows : (column + 1) * rows]):
            _row(pen, (row + 0.5) * row_height, row_height, section, analysis)
            _phrase_strip(pen, (row + 0.5) * row_height, row_height, section, analysis, longest)
            pen.rule((row + 1) * row_height)


def _column_headings(pen: _Pen, has_bars: bool, has_phrases: bool) -> None:
    heads = {0.0: "Section", _BARS: "Bars" if has_bars else "", _TIMES: "Time"}
    for x, head in (heads | {_STRIP: "Phrases" if has_phrases else "Length"}).items():
        pen.text(x, -0.13, head, 8, color=_GREY)
    pen.rule(0, _INK)


def _row(pen: _Pen, middle: float, row_height: float, section: Section, analysis: Analysis) -> None:
    half = min(0.17, 0.4 * row_height)
    pen.block(0, 0.34, middle - half, middle + half, section)
    pen.text(0.17, middle, section.label, min(12, 44 * row_height), ha="center", weight="bold")
    name = distinct_name(section)
    role = section.role if name and section.role != "part" else ""
    key_change = f"key {section.transposition:+}" if section.transposition else ""
    notes = ", ".join(filter(None, (role, key_change)))
    times = "\N{EN DASH}".join(map(format_time, (section.start, section.end)))
    cells = [
        (_NAME, _BARS, name or section.role.capitalize(), notes),
        (_BARS, _TIMES, *_bar_numbers(section, analysis.downbeats)),
        (_TIMES, _STRIP, times, format_time(section.length)),
    ]
    for x, end, main, detail in cells:
        max_width, has_two_lines = end - x - 0.08, bool(detail) and row_height >= 0.36
        aside = f" ({detail})" if x == _NAME and detail and not has_two_lines else ""
        pen.text(x, middle - 0.075 if has_two_lines else middle, main + aside, 10, max_width)
        if has_two_lines:
            pen.text(x, middle + 0.095, detail, 7.5, max_width, color=_GREY)


def _bar_numbers(section: Section, downbeats: Sequence[float]) -> tuple[str, str]:
    """The section's range of bars and their count, as text. Bar 1 starts at the first downbeat."""
    if not section.bars:
        return "", ""
    first = _bars_before(section, downbeats) + 1
    if section.bars == 1:
        return str(first), "1 bar"
    return f"{first}\N{EN DASH}{first + section.bars - 1}", f"{section.bars} bars"


def _bars_before(section: Section, downbeats: Sequence[float]) -> int:
    """The number of bars before the section. A bar belongs to the section that holds its middle."""
    half_bar = median([b - a for a, b in pairwise(downbeats)] or [0.0]) / 2
    return bisect_left(downbeats, section.start - half_bar)


def _phrase_strip(
    pen: _Pen,
    middle: float,
    row_height: float,
    section: Section,
    analysis: Analysis,
    longest: float,
) -> None:
    """Draw the section to scale, with a box for each bar and the letter of each phrase."""

    def place(time: float) -> float:
        return _STRIP + (_TEXT_WIDTH - _STRIP) * (time - section.start) / longest

    bars = analysis.downbeats[_bars_before(section, analysis.downbeats) :][: section.bars or 0]
    is_legible = 0 < len(bars) * 0.03 < place(section.end) - _STRIP
    starts = [max(time, section.start) for time in bars] if is_legible else [section.start]
    edges = [*starts, section.end]
    pen.boxes([*map(place, edges)], middle + 0.01, middle + min(0.14, 0.36 * row_height), "none")
    for phrase in analysis.phrases:
        left, right = place(max(phrase.start, section.start)), place(min(phrase.end, section.end))
        if phrase.overlap(section) > phrase.length / 2:
            top = middle - min(0.16, 0.42 * row_height)
            pen.boxes([left, right], top, middle + 0.01, colour_of(phrase))
            if right - left > 0.09:
                pen.text((left + right) / 2, (top + middle) / 2, phrase.label, 7, ha="center")
