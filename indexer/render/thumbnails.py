"""A clip for each track, cut by its stored analysis."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from indexer.audio.formats import get_format
from indexer.audio.tags import clip_comment
from indexer.errors import AudioError, UsageError
from indexer.render.clips import render_clip
from indexer.render.excerpts import STYLES, chorus_span, summary_spans
from indexer.render.levels import check_level
from indexer.render.output import OutputFolder, safe_stem
from indexer.store.database import Database
from indexer.structure import Analysis, Span
from indexer.track import Track

_SHORTEST_CLIP = 0.1


@dataclass(frozen=True)
class Clip:
    """The `spans` of `track` at `path`, or else the `error` that says why they are not."""

    track: Track
    spans: tuple[Span, ...]
    path: Path | None = None
    error: str | None = None

    def to_dict(self) -> dict[str, Any]:
        """The object that `thumbnail --json` prints."""
        return {
            "path": str(self.path) if self.path else None,
            "source": self.track.path,
            "spans": [{"start": round(s.start, 3), "end": round(s.end, 3)} for s in self.spans],
            "error": self.error,
        }


@dataclass(frozen=True)
class ThumbnailOptions:
    style: str
    level: str
    length: float | None
    format: str

    def __post_init__(self) -> None:
        check_level(self.level)
        get_format(self.format)
        if self.style not in STYLES:
            raise UsageError(f"unknown style {self.style!r}; choose from {', '.join(STYLES)}")
        if self.length is not None and not _SHORTEST_CLIP <= self.length < math.inf:
            raise UsageError(f"the length must be at least {_SHORTEST_CLIP} s, not {self.length}")

    def spans(self, analysis: Analysis) -> tuple[Span, ...]:
        if self.style == "summary":
            return tuple(summary_spans(analysis, self.level, self.length))
        return (chorus_span(analysis, self.level, self.length),)


def write_thumbnails(
    database: Database,
    matches: Iterable[tuple[Track, Analysis]],
    folder: OutputFolder,
    options: ThumbnailOptions,
) -> Iterator[Clip]:
    """A source that has changed or gone spoils only its own clip."""
    for track, analysis in matches:
        spans = options.spans(analysis)
        try:
            yield Clip(track, spans, path=_write(database, track, spans, folder, options))
        except AudioError as error:
            yield Clip(track, spans, error=str(error))


def _write(
    database: Database,
    track: Track,
    spans: tuple[Span, ...],
    folder: OutputFolder,
    options: ThumbnailOptions,
) -> Path:
    format_ = get_format(options.format)
    data, comment = render_clip(database, track, spans, format_)
    stem = safe_stem(track.name) + " (summary)" * (options.style == "summary")
    # Only an earlier clip of the same audio is replaced, so never a source.
    return folder.write(stem, f".{format_.extension}", data, lambda p: clip_comment(p) == comment)
