"""A clip for each track, cut by its stored analysis."""

import logging
import os
import tempfile
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

from indexer.audio.segments import AudioSegment, read_segment
from indexer.audio.tags.reading import clip_comment
from indexer.errors import AudioError, UsageError
from indexer.render.clips.audio import clip_marker, render_cut, without_corrected_tags
from indexer.render.clips.copies import copy_with_chapters
from indexer.render.clips.cuts import ThumbnailOptions
from indexer.render.clips.fade_detection import span_between_fades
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
    """A piece of audio cut from `track`. `spans` are the passages that it holds, in order.

    `thumbnail` writes the clip at `path`, or else sets `error` to say why it could not. `clip`
    writes nothing: it puts the bytes of the audio file in `data`, and a name for it in `filename`.
    """

    track: Track
    spans: tuple[Span, ...]
    path: Path | None = None
    error: str | None = None
    data: bytes | None = field(default=None, repr=False)
    filename: str | None = None

    def to_audio_segment(self) -> AudioSegment:
        """The clip as a pydub `AudioSegment`, in 16-bit stereo. This needs no ffmpeg program."""
        if self.path:
            return read_segment(self.path)
        if self.data is None:
            raise AudioError(self.error or "the clip went to a stream, and was not kept")
        with tempfile.TemporaryDirectory(prefix="songform-") as folder:
            path = Path(folder, "clip")
            path.write_bytes(self.data)
            return read_segment(path)

    def to_dict(self) -> dict[str, Any]:
        """The object that `thumbnail --json` prints."""
        return {
            "path": str(self.path) if self.path else None,
            "source": self.track.path,
            "spans": [{"start": round(s.start, 3), "end": round(s.end, 3)} for s in self.spans],
            "error": self.error,
        }


class _Rendered(NamedTuple):
    spans: tuple[Span, ...]
    data: bytes
    suffix: str
    comment: str


def clip_in_memory(
    database: Database, track: Track, analysis: Analysis, options: ThumbnailOptions
) -> Clip:
    rendered = _render(database, track, analysis, options)
    filename = _stem(track, options) + rendered.suffix
    return Clip(track, rendered.spans, data=rendered.data, filename=filename)


def _render(
    database: Database, track: Track, analysis: Analysis, options: ThumbnailOptions
) -> _Rendered:
    comment, format_ = clip_marker(database, track), options.audio_format
    if options.style == "full":
        data, suffix = copy_with_chapters(track, chapters_of(analysis, options.level), comment)
        return _Rendered((Span(0.0, analysis.duration),), data, suffix, comment)
    cut = options.cut(analysis, lambda: span_between_fades(track))
    data = render_cut(
        without_corrected_tags(database, track), cut, format_, comment, options.loudness
    )
    return _Rendered(cut.spans, data, f".{format_.extension}", comment)


def _stem(track: Track, options: ThumbnailOptions) -> str:
    """The name says what kind of clip it is, so that different kinds do not replace each other."""
    kinds = [options.style != "chorus" and options.style, options.section, options.loop and "loop"]
    kind = " ".join(safe_stem(each)[:30] for each in kinds if each)
    return f"{safe_stem(track.name)} ({kind})" if kind else safe_stem(track.name)


def write_thumbnails(
    database: Database,
    matches: Iterable[_Match],
    out: str | os.PathLike[str] | BinaryIO,
    options: ThumbnailOptions,
    jobs: int,
) -> Iterator[Clip]:
    """Yield a clip for each match, in order. One that fails has an `error`, and the rest go on."""
    if jobs < 1:
        raise UsageError(f"jobs must be at least 1, not {jobs}")
    if options.loop and options.audio_format.bit_rate:
        _log.warning("a loop in %s may have a gap or a click; flac and wav do not", options.format)
    target = OutputFolder(out) if isinstance(out, str | os.PathLike) else out
    for track, outcome in _in_threads(lambda m: _render(database, *m, options), matches, jobs):
        try:
            rendered = outcome.result()
        except (AudioError, CutError) as error:
            yield Clip(track, (), error=str(error))
        else:
            yield Clip(track, rendered.spans, _write(target, _stem(track, options), rendered))


def _write(target: OutputFolder | BinaryIO, stem: str, clip: _Rendered) -> Path | None:
    if not isinstance(target, OutputFolder):
        target.write(clip.data)
        target.flush()
        return None
    # Only an earlier clip of the same audio is replaced, so a source file never is.
    return target.write(stem, clip.suffix, clip.data, lambda p: clip_comment(p) == clip.comment)


def _in_threads(
    work: Callable[[_Match], _Rendered], matches: Iterable[_Match], jobs: int
) -> Iterator[tuple[Track, Future[_Rendered]]]:
    """The codecs release Python's lock. Only a few clips are held in memory ahead of their turn."""
    pool, pending = ThreadPoolExecutor(jobs), deque[tuple[Track, Future[_Rendered]]]()
    try:
        for match in matches:
            pending.append((match[0], pool.submit(work, match)))
            if len(pending) > 2 * jobs:
                yield pending.popleft()
        while pending:
            yield pending.popleft()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
