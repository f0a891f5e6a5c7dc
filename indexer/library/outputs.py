"""The methods of `Library` that make clips, exports and pictures."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, BinaryIO

from indexer.errors import UsageError
from indexer.library.queries import Queries
from indexer.search.find import analysis_of, with_analyses
from indexer.track import Track

if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from pathlib import Path

    from indexer.options import (
        AudioFormat,
        ClipStyle,
        ExportFormat,
        Level,
        MethodName,
        PlotFormat,
        PlotStyle,
    )
    from indexer.render.clips.thumbnails import Clip
    from indexer.search.query import TrackQuery
    from indexer.stats import Stats


class Outputs(Queries):
    """Clips, exports and pictures"""

    def thumbnail(
        self,
        query: TrackQuery = (),
        *,
        out: str | os.PathLike[str] | BinaryIO = "thumbnails",
        style: ClipStyle = "chorus",
        length: float | None = None,
        bars: int | None = None,
        section: str | None = None,
        loop: bool = False,
        loudness: float | None = None,
        format: AudioFormat | None = None,
        level: Level = "sections",
        method: MethodName | None = None,
        jobs: int | None = None,
        progress: Callable[[Clip], None] | None = None,
    ) -> list[Clip]:
        """Write a clip of each match into the folder `out`.

        A track that cannot be cut does not stop the others, so check each clip's `error`. For a
        query with one match, `out` may also be an open binary file.

        `length` is in seconds, or `bars` gives it in bars. `section` cuts a section by its letter,
        role or name, such as "B2" or "bridge". `loop` cuts whole bars with no fades. `loudness` is
        a level in LUFS to normalise to. The default `format` is MP3, or FLAC for a loop. `jobs`
        clips are made at a time, and `progress` is called with each.

        >>> [clip.path.name for clip in library.thumbnail("anthem", out="clips", length=10)]
        ['Songform Demo - Anthem.mp3']
        """
        from indexer.crawl.workers.local import available_cores
        from indexer.render.clips.cuts import ThumbnailOptions
        from indexer.render.clips.thumbnails import write_thumbnails

        options = ThumbnailOptions(style, level, length, format, bars, section, loop, loudness)
        tracks, clips = self.ls(query, method=method), []
        if len(tracks) > 1 and not isinstance(out, str | os.PathLike):
            raise UsageError(f"{len(tracks)} tracks match, and a stream takes one clip")
        matches = with_analyses(self._database, tracks)
        jobs = available_cores() if jobs is None else jobs
        for clip in write_thumbnails(self._database, matches, out, options, jobs):
            clips.append(clip)
            if progress:
                progress(clip)
        return clips

    def clip(
        self,
        track: TrackQuery,
        *,
        style: ClipStyle = "chorus",
        length: float | None = None,
        bars: int | None = None,
        section: str | None = None,
        loop: bool = False,
        loudness: float | None = None,
        format: AudioFormat | None = None,
        level: Level = "sections",
        method: MethodName | None = None,
    ) -> Clip:
        """Cut a clip of one track in memory. The options are those of `thumbnail`.

        Raises `CutError` if the track has no such passage, and `AudioError` if its file has gone
        or changed.

        >>> segment = library.clip("anthem", length=10, format="wav").to_audio_segment()
        >>> segment.duration_seconds
        10.0
        """
        from indexer.render.clips.cuts import ThumbnailOptions
        from indexer.render.clips.thumbnails import clip_in_memory

        options = ThumbnailOptions(style, level, length, format, bars, section, loop, loudness)
        found = self.track(track, method=method)
        return clip_in_memory(self._database, found, analysis_of(self._database, found), options)

    def export(
        self,
        query: TrackQuery = (),
        *,
        format: ExportFormat,
        out: str | os.PathLike[str],
        level: Level = "sections",
        method: MethodName | None = None,
        overwrite: bool = False,
        bom: bool = False,
        title: str | None = None,
    ) -> list[Path]:
        """Write the matches into the folder `out` in another tool's format. Returns the files.

        To export a playlist in an order of your own, pass a list of tracks. `title` names the
        playlist, which is otherwise named after the query. A file that exists and differs is
        kept, and the new one gets a number, unless you pass `overwrite`. `bom` starts CSV or M3U8
        with a byte-order mark, for Excel.

        >>> tracks = [library.track("rondo"), library.track("anthem")]
        >>> (playlist,) = library.export(tracks, format="m3u8", out="party", title="Friday")
        >>> playlist.name
        'playlist.m3u8'
        """
        from indexer.render.exports.files import write_exports

        if not isinstance(query, str | os.PathLike | Track | list):
            query = list(query)  # type: ignore[assignment]  # an iterator can be read only once
        matches = self.show(query, method=method)
        title = title or _title_of(query) or "songform"
        return list(
            write_exports(self._database, matches, out, format, level, overwrite, bom, title)
        )

    def plot(
        self,
        query: TrackQuery = (),
        *,
        out: str | os.PathLike[str] = "plots",
        format: PlotFormat = "png",
        style: PlotStyle = "matrix",
        method: MethodName | None = None,
    ) -> list[Path]:
        """Write a picture of each match into the folder `out`. Returns the files."""
        from indexer.render.plots.files import write_plots

        matches = self.show(query, method=method)
        with self._drawing:
            return list(write_plots(self._database, matches, out, format, style))

    def plot_stats(self, groups: Sequence[Stats], file: str | os.PathLike[str]) -> Path:
        """Draw groups from `stats` in a PNG or SVG file, and return its path.

        An earlier plot of that name is replaced. Any other file is kept, and the plot's name gets
        a number.
        """
        from indexer.render.plots.stats import write_stats_plot

        with self._drawing:
            return write_stats_plot(list(groups), file)


def _title_of(query: TrackQuery) -> str:
    """The query as text. A list of tracks has none."""
    terms = [query] if isinstance(query, str | os.PathLike | Track) else query
    return " ".join(os.fspath(term) for term in terms if not isinstance(term, Track))
