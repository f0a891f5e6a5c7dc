"""A cache of the packets that this thread has just hashed, so that a scan reads a file once."""

import os
import threading
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from indexer.audio.containers.opening import AnyPath
from indexer.audio.containers.streams import AudioStream
from indexer.track import Stamp

MAX_BYTES = 32 << 20
PACKET_OVERHEAD_BYTES = 600

_thread = threading.local()


class FileVersion(NamedTuple):
    """Identifies a file in one state. It compares unequal once the file has changed."""

    path: bytes
    stamp: Stamp


class CachedPackets(NamedTuple):
    """All the packets of a file that has one stream and could be read to its end."""

    stream: AudioStream
    packets: list[Any]

    def drain(self) -> Iterator[Any]:
        """The packets in order, each freed once it has been used."""
        self.packets.reverse()
        while self.packets:
            yield self.packets.pop()


def version_of(path: AnyPath) -> FileVersion | None:
    with suppress(OSError):
        return FileVersion(os.fsencode(path), Stamp.of(os.stat(path)))
    return None


def store(version: FileVersion | None, packets: CachedPackets) -> None:
    _thread.cached = version, packets


def take(path: AnyPath) -> CachedPackets | None:
    """Empty the cache. Returns its packets if they are of this file, and it has not changed."""
    version, packets = vars(_thread).pop("cached", (None, None))
    return packets if version and version == version_of(path) else None
