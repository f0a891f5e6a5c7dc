"""A clip for each track, cut by its stored analysis."""

import logging
import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

from indexer.audio.tags.reading import clip_comment
from indexer.errors import AudioError, UsageError
from indexer.render.clips.audio import comment_of, render_cut
from indexer.render.clips.copies import copy_with_chapters
from indexer.render.clips.cuts import ThumbnailOptions
from indexer.render.clips.fades import steady_span
from indexer.render.clips.passages import CutError
from indexer.render.exports.chapters import chapters_of
from indexer.render.output import OutputFolder, safe_stem
from indexer.store.engine.database import Database
from indexer.structure import Analysis, Span
from indexer.track import Track

_Match = tuple[Track, Analysis]
_log = logging.getLogger(__name__)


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


class Rendered(NamedTuple):
    spans: tuple[Span, ...]
    data: bytes
    suffix: str
    comment: str


def render(
    database: Database, track: Track, analysis: Analysis, options: ThumbnailOptions
) -> Rendered:
    comment, format_ = comment_of(database, track), options.audio_format
    if options.style == "full":
        data, suffix = copy_with_chapters(track, chapters_of(analysis, options.level), comment)
        return Rendered((Span(0.0, analysis.duration),), data, suffix, comment)
    cut = options.cut(analysis, lambda: steady_span(track))
    data = render_cut(track, cut, format_, comment, options.loudness)
    return Rendered(cut.spans, data, f".{format_.extension}", comment)


def clip_stem(track: Track, options: ThumbnailOptions) -> str:
    """Clips of different kinds do not replace one another."""
    kinds = [options.style != "chorus" and options.style, options.section, options.loop and "loop"]
    kind = " ".join(safe_stem(each)[:30] for each in kinds if each)
    return safe_stem(track.name) + f" ({kind})" * bool(kind)


def write_thumbnails(
    database: Database,
    matches: Iterable[_Match],
    out: str | os.PathLike[str] | BinaryIO,
    options: ThumbnailOptions,
    jobs: int,
) -> Iterator[Clip]:
    """In the order of the matches. A track that cannot be cut spoils only its own clip."""
    if jobs < 1:
        raise UsageError(f"jobs must be at least 1, not {jobs}")
    if options.loop and options.audio_format.bit_rate:
        _log.warning("a loop in %s may have a gap or a click; flac and wav do not", options.format)
    target = OutputFolder(out) if isinstance(out, str | os.PathLike) else out
    for track, outcome in _in_threads(lambda m: render(database, *m, options), matches, jobs):
        try:
            rendered = outcome.result()
        except (AudioError, CutError) as error:
            yield Clip(track, (), error=str(error))
        else:
            yield Clip(track, rendered.spans, _write(target, clip_stem(track, options), rendered))


def _write(target: OutputFolder | BinaryIO, stem: str, clip: Rendered) -> Path | None:
    if not isinstance(target, OutputFolder):
        target.write(clip.data)
        target.flush()
        return None
    # Only an earlier clip of the same audio is replaced, so never a source.
    return target.write(stem, clip.suffix, clip.data, lambda p: clip_comment(p) == clip.comment)


def _in_threads(
    work: Callable[[_Match], Rendered], matches: Iterable[_Match], jobs: int
) -> Iterator[tuple[Track, Future[Rendered]]]:
    """The codecs release Python's lock. Only a few clips are held in memory ahead of their turn."""
    pool, pending = ThreadPoolExecutor(jobs), deque[tuple[Track, Future[Rendered]]]()
    try:
        for match in matches:
            pending.append((match[0], pool.submit(work, match)))
            if len(pending) > 2 * jobs:
                yield pending.popleft()
        while pending:
            yield pending.popleft()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
