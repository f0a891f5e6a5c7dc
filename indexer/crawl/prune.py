"""Removing the files that have gone from the library. A scan only marks them."""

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
    """What a prune removed from the library, or would remove.

    - `paths` lists the audio files that have gone from the disk.
    - `offline_roots` lists the scanned folders that are out of reach, such as those on an unplugged
      drive. Their tracks were kept. To remove them, prune such a folder by name.
    - `removed` is true if the files in `paths` were removed from the library. It is false after a
      dry run, or if the removal was not confirmed.
    - `kept_corrections` is the number of corrected recordings that no file in the library contains.
      Their corrections are kept, in case the audio comes back. It is 0 unless `removed` is true.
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
    """Remove the files that have gone, below `paths` or in the whole library.

    `confirm` is given their paths, and returns whether to remove them. Files in an offline root are
    removed only if `paths` names that root, or something within it.
    """
    named = [real_path(path) for path in paths]
    gone, offline_roots = _find_gone(database, named)
    shown = [os.fsdecode(file.path) for file in gone if file.outcome not in _NOT_MUSIC]
    removing = not dry_run and (not shown or confirm is None or confirm(shown))
    kept = 0
    if removing:
        with database.write() as connection:
            # A drive may have come back while the user was asked to confirm.
            catalog.delete_files(connection, [f for f in gone if not os.path.exists(f.path)])
            kept = recordings.delete_unused(connection)
            for root in named:
                catalog.delete_empty_root(connection, root)
    return PruneReport(shown, sorted(map(os.fsdecode, offline_roots)), removing, kept)


def _find_gone(database: Database, named: Sequence[bytes]) -> tuple[list[KnownFile], set[bytes]]:
    """Return the files to remove, and the offline roots whose files are kept."""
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
            # Naming a folder above an offline root does not prune that root.
            is_named = any(is_within(file.path, p) and is_within(p, root) for p in named)
            if state == "missing" or (state == "offline" and is_named):
                gone.append(file)
            elif state == "offline":
                offline_roots.add(root)
    return gone, offline_roots
