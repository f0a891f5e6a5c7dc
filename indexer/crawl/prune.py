"""Forgetting files that have gone. Nothing else ever takes a recording out of the library."""

import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from indexer.crawl.roots import PathArgument, Roots, real_path
from indexer.crawl.walk import is_within
from indexer.errors import SongformError
from indexer.store import catalog, recordings
from indexer.store.catalog import KnownFile
from indexer.store.engine.database import Database
from indexer.track import CLIP_OUTCOME, CUE_OUTCOME

_NOT_MUSIC = (CLIP_OUTCOME, CUE_OUTCOME)


@dataclass(frozen=True)
class PruneReport:
    """`paths` have gone, and were `removed` or only listed. `offline_roots` were left alone.

    `kept_corrections` counts the corrected recordings that no file holds, after a removal.
    """

    paths: list[str]
    offline_roots: list[str]
    removed: bool
    kept_corrections: int = 0


def prune(
    database: Database,
    paths: Iterable[PathArgument],
    confirm: Callable[[list[str]], bool] | None,
    dry_run: bool,
) -> PruneReport:
    named = [real_path(path) for path in paths]
    gone, offline_roots = _find_gone(database, named)
    shown = [os.fsdecode(file.path) for file in gone if file.outcome not in _NOT_MUSIC]
    removing = not dry_run and (not shown or confirm is None or confirm(shown))
    kept = 0
    if removing:
        with database.write() as connection:
            # A drive may have come back while the question was open.
            catalog.delete_files(connection, [f for f in gone if not os.path.exists(f.path)])
            kept = recordings.delete_unused(connection)
            for root in named:
                catalog.delete_empty_root(connection, root)
    return PruneReport(shown, sorted(map(os.fsdecode, offline_roots)), removing, kept)


def _find_gone(database: Database, named: Sequence[bytes]) -> tuple[list[KnownFile], set[bytes]]:
    gone, offline_roots = [], set()
    with database.read() as connection:
        for path in named:
            if not catalog.is_known(connection, path):
                raise SongformError(f"{os.fsdecode(path)}: not in the library")
        roots = Roots(catalog.root_paths(connection))
        for file in catalog.files_under(connection):
            if named and not any(is_within(file.path, path) for path in named):
                continue
            state, root = roots.state_of(file.path), roots.containing(file.path)[0]
            # Naming a folder above an offline root is not naming that root.
            is_named = any(is_within(file.path, p) and is_within(p, root) for p in named)
            if state == "missing" or (state == "offline" and is_named):
                gone.append(file)
            elif state == "offline":
                offline_roots.add(root)
    return gone, offline_roots
