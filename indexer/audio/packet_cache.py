"""The packets of the file that this thread has just hashed, so that it is read only once."""

import os
import threading
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from indexer.audio.containers.opening import AnyPath
from indexer.audio.containers.streams import Link
from indexer.track import Stamp

MOST_BYTES = 32 << 20
PACKET_OVERHEAD_BYTES = 600

_thread = threading.local()


class Version(NamedTuple):
    """Tells one file from another, and from itself once it has changed."""

    path: bytes
    stamp: Stamp


class Kept(NamedTuple):
    """Of a file with one link, which could be read to its end."""

    link: Link
    packets: list[Any]

    def drain(self) -> Iterator[Any]:
        """The packets in order, each freed once it has been used."""
        self.packets.reverse()
        while self.packets:
            yield self.packets.pop()


def version_of(path: AnyPath) -> Version | None:
    with suppress(OSError):
        return Version(os.fsencode(path), Stamp.of(os.stat(path)))
    return None


def keep(version: Version | None, kept: Kept) -> None:
    _thread.last = version, kept


def take(path: AnyPath) -> Kept | None:
    """What was kept, if it is of this file as it is now. Either way it is kept no longer."""
    version, kept = vars(_thread).pop("last", (None, None))
    return kept if version and version == version_of(path) else None
