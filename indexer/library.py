"""`Library`: everything that the commands do. The work itself is in the layers below.

Those that handle audio are imported when first used, so that a query stays quick.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import closing
from typing import TYPE_CHECKING, BinaryIO, Self

from indexer.analysis.registry import DEFAULT_METHOD
from indexer.errors import UsageError
from indexer.search.find import find, only_track, stats, with_analyses
from indexer.store import health
from indexer.store.engine import migrate
from indexer.store.engine.database import Database
from indexer.store.engine.location import Location, data_folder

if TYPE_CHECKING:
    from pathlib import Path

    from indexer.crawl.prune import PruneReport
    from indexer.crawl.report import ScanReport
    from indexer.crawl.roots import PathArgument
    from indexer.crawl.workers.local import Runner
    from indexer.render.clips.thumbnails import Clip
    from indexer.search.query import Terms
    from indexer.stats import Stats
    from indexer.structure import Analysis
    from indexer.themes.discovery import Theme
    from indexer.themes.hits import Hit
    from indexer.themes.versions import Version
    from indexer.track import Track


class Library:
    """The index at `url`: a path or a URL, else `SONGFORM_DB`, else the user's default.

    Opening it creates or upgrades the database.
    """

    def __init__(self, url: Location = None) -> None:
        self._database = Database(url)
        try:
            self.upgrade()
        except BaseException:
            self.close()
            raise

    def scan(
        self,
        *paths: PathArgument,
        jobs: int | None = None,
        method: str | None = None,
        retry: bool = False,
        scheduler: str | None = None,
        mounts: Mapping[str, str] | None = None,
        progress: Callable[[ScanReport], None] | None = None,
    ) -> ScanReport:
        """Index new and changed audio in these folders or files, else in the known folders.

        `retry` redoes failures too. With a Dask `scheduler`, `mounts` maps folders here to their
        paths on its workers.
        """
        from indexer.crawl.workers.runners import start_runner

        with closing(start_runner(paths, jobs, scheduler, mounts or {})) as runner:
            return self._scan_with(runner, paths, method, retry, progress)

    def _scan_with(
        self,
        runner: Runner,
        paths: Iterable[PathArgument],
        method: str | None,
        retry: bool,
        progress: Callable[[ScanReport], None] | None,
    ) -> ScanReport:
        """The command starts its workers before it opens the library, which takes as long."""
        from indexer.corrections.history import rebuild
        from indexer.crawl.scan import scan

        return scan(
            self._database,
            paths,
            runner,
            method=method or DEFAULT_METHOD,
            retry=retry,
            progress=progress,
            follow_up=_index_themes,
            after_analysis=rebuild,
        )

    def ls(
        self, query: Terms = (), *, method: str | None = None, limit: int | None = None
    ) -> list[Track]:
        """The tracks that match."""
        return find(self._database, query, method, limit)

    def show(
        self, query: Terms = (), *, method: str | None = None
    ) -> Iterator[tuple[Track, Analysis]]:
        """Each track that matches, with its stored analysis."""
        return with_analyses(self._database, self.ls(query, method=method))

    def stats(
        self,
        query: Terms = (),
        *,
        by: str | None = None,
        method: str | None = None,
        plot: str | os.PathLike[str] | None = None,
    ) -> list[Stats]:
        """What forms the matches hold, `by` year, decade, genre or artist. `plot` names a file."""
        groups = stats(self._database, query, by, method)
        if plot is not None:
            from indexer.render.plots.stats import write_stats_plot

            write_stats_plot(groups, plot)
        return groups

    def thumbnail(
        self,
        query: Terms = (),
        *,
        out: str | os.PathLike[str] | BinaryIO = "thumbnails",
        style: str = "chorus",
        length: float | None = None,
        bars: int | None = None,
        section: str | None = None,
        loop: bool = False,
        loudness: float | None = None,
        format: str | None = None,  # noqa: A002 - as the command's option
        level: str = "sections",
        method: str | None = None,
        jobs: int | None = None,
        progress: Callable[[Clip], None] | None = None,
    ) -> list[Clip]:
        """Write a clip of each match into the folder `out`. Check each clip's `error`.

        `out` may also be an open binary file, for a query that matches one track.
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

    def theme(
        self,
        source: str | os.PathLike[str] | Track | None = None,
        *,
        start: float | None = None,
        end: float | None = None,
        section: str | None = None,
        notes: str | None = None,
        within: Terms = (),
        limit: int | None = None,
        export: str | os.PathLike[str] | None = None,
        doubtful: int = 0,
    ) -> list[Hit]:
        """Every occurrence of a passage of a track or a file, or of typed notes, best first.

        If there is none, the nearest match in each of `doubtful` recordings.
        """
        from indexer.themes.find import find_theme
        from indexer.themes.passage import Passage

        passage = Passage(source, start, end, section, notes)
        return find_theme(
            self._database, passage, within=within, limit=limit, export=export, doubtful=doubtful
        )

    def themes(self, track: str | os.PathLike[str] | Track, *, within: Terms = ()) -> list[Theme]:
        """A track's own themes, each once, with their occurrences there and across the library."""
        from indexer.themes.discovery import find_themes

        return find_themes(self._database, track, within=within)

    def versions(
        self, track: str | os.PathLike[str] | Track, *, within: Terms = ()
    ) -> list[Version]:
        """Other recordings of the same piece, best first, with the sections that correspond."""
        from indexer.themes.versions import find_versions

        return find_versions(self._database, track, within=within)

    def export(
        self,
        query: Terms = (),
        *,
        format: str,  # noqa: A002 - as the command's option
        out: str | os.PathLike[str],
        level: str = "sections",
        method: str | None = None,
        overwrite: bool = False,
        bom: bool = False,
    ) -> list[Path]:
        """Write the matches into the folder `out` in another tool's format."""
        from indexer.render.exports.files import write_exports

        if isinstance(query, str | os.PathLike):
            title = os.fspath(query)
        else:
            title = " ".join(query := [os.fspath(term) for term in query])
        matches = self.show(query, method=method)
        return list(write_exports(matches, out, format, level, overwrite, bom, title or "songform"))

    def plot(
        self,
        query: Terms = (),
        *,
        out: str | os.PathLike[str] = "plots",
        format: str = "png",  # noqa: A002 - as the command's option
        style: str = "matrix",
        method: str | None = None,
    ) -> list[Path]:
        """Write a picture of each match into the folder `out`: its "matrix" or its "chart"."""
        from indexer.render.plots.files import write_plots

        matches = self.show(query, method=method)
        return list(write_plots(self._database, matches, out, format, style))

    def import_labels(
        self,
        file: str | os.PathLike[str],
        track: Track | Terms = (),
        *,
        annotation: int | None = None,
    ) -> Track:
        """Correct a track, by default the file's namesake, from a file of labels."""
        from indexer.corrections.importing import import_labels

        return import_labels(self._database, file, track, annotation)

    def undo(self, track: Track | Terms, *, everything: bool = False) -> Track:
        """Take back the last correction of one track, or all of them."""
        from indexer.corrections.history import undo

        return undo(self._database, only_track(self._database, track), everything)

    def status(self) -> health.Status:
        """What the library holds, and which files failed."""
        with self._database.read() as connection:
            return health.status(connection, self._database.name, DEFAULT_METHOD)

    def prune(
        self,
        *paths: PathArgument,
        dry_run: bool = False,
        confirm: Callable[[list[str]], bool] | None = None,
    ) -> PruneReport:
        """Forget files that have gone, under `paths` if given. An offline root must be named."""
        from indexer.crawl.prune import prune

        report = prune(self._database, paths, confirm, dry_run)
        if report.removed and report.paths:
            _index_themes(self._database, is_pruned=True)
        return report

    def demo(self, out: str | os.PathLike[str] | None = None) -> list[Track]:
        """Synthesise a few pieces into the folder `out`, index them, and return their tracks."""
        from indexer.demo.pieces import write_pieces

        paths = write_pieces(out or data_folder() / "demo")
        self.scan(paths[0].parent)
        return self.ls([paths[0].parent])

    def upgrade(self) -> str:
        """Bring the schema up to date, and return its revision."""
        return migrate.upgrade(self._database)

    def close(self) -> None:
        self._database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def _index_themes(database: Database, *, is_pruned: bool = False) -> None:
    """As part of a scan or a prune, so that the first search does not wait for it."""
    from indexer.themes.index import update_index

    update_index(database, is_pruned=is_pruned)
