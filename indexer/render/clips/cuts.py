"""What a user asks of a clip, and the spans of a track that answer it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import get_args

from indexer.audio.formats import Format, get_format
from indexer.errors import UsageError
from indexer.options import ClipStyle
from indexer.render.clips import excerpts, passages
from indexer.render.clips.summaries import summary_of_bars, summary_spans
from indexer.render.grid import BarLines
from indexer.render.levels import check_level
from indexer.structure import Analysis, Span

STYLES = get_args(ClipStyle)
_SHORTEST_CLIP = 0.1
_QUIETEST_LUFS, _LOUDEST_LUFS = -60.0, -5.0


@dataclass(frozen=True)
class Cut:
    """The spans that make up a clip. `kind` goes into its title, as in "Misery (chorus)"."""

    spans: tuple[Span, ...]
    kind: str = "excerpt"
    joins_on_beats: bool = False
    is_loop: bool = False


@dataclass(frozen=True)
class ThumbnailOptions:
    style: str = "chorus"
    level: str = "sections"
    length: float | None = None
    format: str | None = None
    bars: int | None = None
    section: str | None = None
    loop: bool = False
    loudness: float | None = None

    def __post_init__(self) -> None:
        check_level(self.level)
        get_format(self.format or "mp3")
        if self.style not in STYLES:
            raise UsageError(f"unknown style {self.style!r}; choose from {', '.join(STYLES)}")
        self._check_ranges()
        if self.length is not None and self.bars is not None:
            raise UsageError("give a length or a number of bars, not both")
        if self.style != "chorus" and (self.loop or self.section is not None):
            raise UsageError(f"the style {self.style} cannot be a loop or one section")
        changes = (self.length, self.bars, self.format, self.loudness)
        if self.style == "full" and any(change is not None for change in changes):
            raise UsageError("the style full is a copy, so it has no length, format or loudness")

    def _check_ranges(self) -> None:
        if self.length is not None and not _SHORTEST_CLIP <= self.length < math.inf:
            raise UsageError(f"the length must be at least {_SHORTEST_CLIP} s, not {self.length}")
        if self.bars is not None and not (isinstance(self.bars, int) and self.bars >= 1):
            raise UsageError(f"bars must be a whole number from 1, not {self.bars}")
        if self.loudness is not None and not _QUIETEST_LUFS <= self.loudness <= _LOUDEST_LUFS:
            limits = f"{_QUIETEST_LUFS:g} to {_LOUDEST_LUFS:g} LUFS"
            raise UsageError(
                f"the loudness must be from {limits}, as in -14, not {self.loudness:g}"
            )
        if self.section is not None and not self.section.strip():
            raise UsageError("name a section by its letter or its role, as in B2 or bridge")

    @property
    def audio_format(self) -> Format:
        # Lossy formats pad and smear a file's ends, which would leave a gap in a loop.
        return get_format(self.format or ("flac" if self.loop else "mp3"))

    def cut(self, analysis: Analysis, steady: Callable[[], Span]) -> Cut:
        """`steady()` gives the span between the track's fades, for which it reads the audio."""
        if self.loop or self.bars:
            excerpts.bar_lines(analysis)
        if self.style == "summary":
            return Cut(self._summary(analysis, steady()), "summary", bool(BarLines(analysis)))
        if self.section is not None:
            kind = self.section.strip()
            span = self._of_section(analysis, passages.section_named(analysis.sections, kind))
        else:
            span = self._of_main_passage(analysis, steady())
            role = passages.section_of(analysis, span).role
            kind = "excerpt" if role in ("part", "silence", "intro", "coda") else role
        return Cut((span,), f"{kind} loop" if self.loop else kind, is_loop=self.loop)

    def _summary(self, analysis: Analysis, steady: Span) -> tuple[Span, ...]:
        if self.bars:
            return tuple(summary_of_bars(analysis, self.level, steady, self.bars))
        return tuple(summary_spans(analysis, self.level, steady, self.length))

    def _of_section(self, analysis: Analysis, section: Span) -> Span:
        if self.bars:
            return excerpts.first_bars(analysis, section, self.bars)
        if self.loop:
            return excerpts.snapped_to_bars(analysis, section, length=self.length)
        end = section.end if self.length is None else section.start + self.length
        return Span(section.start, min(end, analysis.duration))

    def _of_main_passage(self, analysis: Analysis, steady: Span) -> Span:
        passage = passages.main_passage(analysis, steady)
        if self.level == "phrases":
            passage = passages.most_repeated_phrase(analysis, passage)
        lines = BarLines(analysis)
        length = self.length or (self.bars or 0) * lines.usual_length or passages.SHORTEST_SECONDS
        bounds = passages.clip_bounds(analysis, steady, length)
        if self.bars:
            return excerpts.span_of_bars(analysis, passage, bounds, self.bars)
        if self.length:
            span = excerpts.span_of_length(analysis, passage, bounds, self.length)
        elif self.level == "phrases":
            span = Span(passage.start, passage.end)
        else:
            return excerpts.default_span(analysis, passage, bounds, whole_bars=self.loop)
        return excerpts.snapped_to_bars(analysis, span) if self.loop else span
