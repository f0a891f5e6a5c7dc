"""Recognising files and folders that have moved, so that their tracks are not listed twice."""

import os
from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from itertools import takewhile
from operator import eq
from typing import Any

from indexer.crawl.path_spelling import fold_name, is_same_entry
from indexer.crawl.roots import Roots
from indexer.crawl.walk import is_within
from indexer.store import catalog
from indexer.store.catalog import FileRecord, KnownFile
from indexer.store.engine.retry import RetryingDatabase


def follow_roots(connection: Any, folders: Sequence[bytes]) -> None:
    """Update the path of each root that has become a link, or whose spelling has changed.

    Only the roots that overlap the scanned `folders` are updated.
    """
    for root in catalog.root_paths(connection):
        real = os.path.realpath(root)
        now = next((folder for folder in folders if is_same_entry(folder, real)), real)
        if now != root and any(is_within(now, f) or is_within(f, now) for f in folders):
            catalog.move_folder(connection, root, now)


class MoveDetector:
    """Matches new files with known files that have gone from their old paths.

    `vacated` collects the offline roots from which files were found to have moved.
    """

    def __init__(self, database: RetryingDatabase, roots: Roots) -> None:
        self._database, self._roots = database, roots
        self.vacated: set[bytes] = set()

    def find(self, records: Sequence[FileRecord]) -> dict[int, bytes]:
        """Map the id of each known file that has moved to its new path among `records`."""
        moves: dict[int, bytes] = {}
        for record, candidates in self._database.read(self._candidates, records) if records else ():
            candidates.sort(key=partial(self._rank, record=record))
            origins = (c for c in candidates if c.id not in moves and self._has_moved(c, record))
            if origin := next(origins, None):
                moves[origin.id] = record.path
        return moves

    def _candidates(
        self, connection: Any, records: Sequence[FileRecord]
    ) -> list[tuple[FileRecord, list[KnownFile]]]:
        """Pair each new file with the known files that it may have been moved from."""
        by_digest: dict[str | None, list[KnownFile]] = defaultdict(list)
        digests = {digest for record in records for digest in _digests(record)}
        for file in catalog.files_with_digest(connection, *digests):
            by_digest[file.digest].append(file)
        return [
            (record, [file for digest in _digests(record) for file in by_digest[digest]])
            if record.digest
            else (record, self._with_same_name_and_size(connection, record))
            for record in records
        ]

    def _with_same_name_and_size(self, connection: Any, record: FileRecord) -> list[KnownFile]:
        """Find candidates for an unreadable file, which has no digest to match by."""
        below = os.path.relpath(record.path, record.root)
        paths = [os.path.join(root, below) for root in self._roots.paths]
        return [f for f in catalog.files_at(connection, paths) if f.stamp.size == record.stamp.size]

    def _rank(self, candidate: KnownFile, record: FileRecord) -> tuple[bool, bool, int]:
        """A sort key that puts the likeliest origin of a moved file first."""
        is_offline = self._roots.state_of(candidate.path) == "offline"
        is_other_file = candidate.stamp.inode != record.stamp.inode
        return is_other_file, is_offline, -_common_suffix_length(candidate.path, record.path)

    def _has_moved(self, candidate: KnownFile, record: FileRecord) -> bool:
        state = self._roots.state_of(candidate.path)
        if state != "offline":
            return state == "missing" or is_same_entry(candidate.path, record.path)
        # A file on an offline drive may be a second copy. It counts as moved only if it has the
        # same inode and mtime, or the same relative path. If its drive comes back, a scan lists
        # it again with no new analysis.
        old, new = candidate.stamp, record.stamp
        roots = self._roots.containing(candidate.path)
        is_renamed = (old.inode, old.mtime_ns) == (new.inode, new.mtime_ns)
        if not (
            is_renamed or any(_has_same_relative_path(candidate.path, r, record) for r in roots)
        ):
            return False
        self.vacated.add(roots[0])
        return True


def _digests(record: FileRecord) -> list[str]:
    legacy_digests = (track.legacy.file_digest for track in record.tracks if track.legacy)
    return list(dict.fromkeys([record.digest, *legacy_digests])) if record.digest else []


def _has_same_relative_path(path: bytes, root: bytes, record: FileRecord) -> bool:
    """Whether `path` and the record's path end alike.

    They must share all of the path below the old `root`, or else all of the path below the new
    root, including at least one folder.
    """
    old_depth = len(_reversed_parts(os.path.relpath(path, root)))
    new_depth = len(_reversed_parts(os.path.relpath(record.path, record.root)))
    return _common_suffix_length(path, record.path) >= min(old_depth, max(new_depth, 2))


def _common_suffix_length(first: bytes, second: bytes) -> int:
    """How many names two paths share at their ends."""
    matches = map(eq, _reversed_parts(first), _reversed_parts(second))
    return sum(takewhile(bool, matches))


def _reversed_parts(path: bytes) -> list[str]:
    """The folded names in a path, from the file's name up to the top folder."""
    return fold_name(path).split(os.sep)[::-1]
