"""Starting a scan as quickly as possible."""

from __future__ import annotations

from contextlib import closing
from typing import TYPE_CHECKING

from indexer.crawl.workers import runners
from indexer.crawl.workers.mounts import parse_mount

if TYPE_CHECKING:
    from collections.abc import Callable, Mapping, Sequence

    from indexer.crawl.report import ScanReport
    from indexer.library import Library

__all__ = ["open_and_scan", "parse_mount"]


def open_and_scan(
    open_library: Callable[[], Library],
    paths: Sequence[str],
    *,
    jobs: int | None,
    method: str | None,
    retry: bool,
    scheduler: str | None,
    mounts: Mapping[str, str],
    progress: Callable[[ScanReport], None],
) -> ScanReport:
    """`Library.scan`, with the workers started first, so that they load while the library opens."""
    with closing(runners.start_runner(paths, jobs, scheduler, mounts)) as runner:
        return open_library()._scan_with(runner, paths, method, retry, progress)
