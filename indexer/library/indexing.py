"""The methods of `Library` that bring files in and take them out."""

from __future__ import annotations

import os
from contextlib import closing
from typing import TYPE_CHECKING

from indexer.library.queries import Queries
from indexer.options import DEFAULT_METHOD
from indexer.store.engine.location import data_folder

if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Mapping

    from indexer.crawl.prune import PruneReport
    from indexer.crawl.report import ScanReport
    from indexer.crawl.roots import PathArgument
    from indexer.crawl.workers.local import Runner
    from indexer.options import MethodName
    from indexer.store.engine.database import Database
    from indexer.store.health import Status
    from indexer.track import Track


class Indexing(Queries):
    """Indexing"""

    def scan(
        self,
        *paths: PathArgument,
        jobs: int | None = None,
        method: MethodName | None = None,
        retry: bool = False,
        scheduler: str | None = None,
        mounts: Mapping[str, str] | None = None,
        progress: Callable[[ScanReport], None] | None = None,
    ) -> ScanReport:
        """Index new and changed audio in these folders or files, or else in the known folders.

        `jobs` is the number of worker processes, by default one for each core. `retry` also tries
        the files that failed before. `progress` is called with the report after each file.
        `scheduler` is the address of a Dask cluster to work on, and `mounts` then maps folders
        here to their paths on its workers.

        >>> report = library.scan("music")
        >>> report.analysed, report.unchanged, report.failures
        (0, 4, [])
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

    def folders(self) -> list[str]:
        """List the folders that have been scanned."""
        from indexer.store import catalog

        with self._database.read() as connection:
            return [os.fsdecode(path) for path in catalog.root_paths(connection)]

    def status(self) -> Status:
        """Report what the library holds, and which files failed."""
        from indexer.store import health

        with self._database.read() as connection:
            return health.status(connection, self._database.name, DEFAULT_METHOD)

    def prune(
        self,
        *paths: PathArgument,
        dry_run: bool = False,
        confirm: Callable[[list[str]], bool] | None = None,
    ) -> PruneReport:
        """Forget the files that have gone, or only those under `paths`. Corrections are kept.

        A folder whose drive is offline is left alone unless `paths` names it. `dry_run` only
        lists the files. `confirm` is called with their paths, and returns whether to go on.
        """
        from indexer.crawl.prune import prune

        report = prune(self._database, paths, confirm, dry_run)
        if report.removed and report.paths:
            _index_themes(self._database, is_pruned=True)
        return report

    def demo(self, out: str | os.PathLike[str] | None = None) -> list[Track]:
        """Synthesise four pieces, index them, and return their tracks.

        They are written into the folder `out`, by default `demo` in songform's data folder.
        """
        from indexer.demo.pieces import write_pieces

        paths = write_pieces(out or data_folder() / "demo")
        self.scan(paths[0].parent)
        return self.ls([paths[0].parent])


def _index_themes(database: Database, *, is_pruned: bool = False) -> None:
    """A scan or a prune updates the theme index, so that the first search need not wait for it."""
    from indexer.themes.index import update_index

    update_index(database, is_pruned=is_pruned)
