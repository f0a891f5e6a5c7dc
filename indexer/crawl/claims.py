"""Making copies of one recording wait for each other, so that only the first is analysed."""

import threading
from collections.abc import Iterable

from indexer.crawl.workers.local import WorkerError


class Claims:
    """A digest is taken when its file has been hashed, and released when that is recorded."""

    def __init__(self) -> None:
        self._taken: set[str] = set()
        self._changed = threading.Condition()
        self._is_closed = False

    def take(self, digest: str) -> None:
        with self._changed:
            self._changed.wait_for(lambda: self._is_closed or digest not in self._taken)
            if self._is_closed:
                raise WorkerError("the scan was stopped")
            self._taken.add(digest)

    def release(self, digests: Iterable[str]) -> None:
        with self._changed:
            self._taken.difference_update(digests)
            self._changed.notify_all()

    def close(self) -> None:
        """Ends all waiting."""
        with self._changed:
            self._is_closed = True
            self._changed.notify_all()
