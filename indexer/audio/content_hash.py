"""Recognising a recording again after a move or new tags, without decoding it."""

import hashlib
import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from operator import attrgetter
from typing import Any, Self

import av
from av.audio.stream import AudioStream
from av.container import InputContainer

from indexer.audio import packet_cache
from indexer.audio.containers.opening import (
    AnyPath,
    EmptyFileError,
    OpenLink,
    ProtectedError,
    UnreadableError,
    open_audio,
    open_bytes,
    open_links,
    read_packets,
)
from indexer.audio.containers.streams import untrimmed_links
from indexer.errors import AudioError
from indexer.settings import LIMIT_VARIABLE, length_limit_hours

_PACKETS_PAST_A_SEEK = 2000  # a seek lands some way before its target
_PACKETS_AT_ONCE = 64
_DURATION, _TIME = attrgetter("duration"), attrgetter("pts")


class TooLongError(AudioError):
    outcome = "too-long"

    @classmethod
    def beyond(cls, hours: float) -> Self:
        return cls(f"longer than the limit of {hours:g} hours, which {LIMIT_VARIABLE} sets")


@dataclass(frozen=True)
class Identity:
    """`digest` covers the coded audio alone. `duration` is summed from packets, so it is rough.

    A file `is_pieced` if it has several links, or a header whose length had to be overruled.
    """

    digest: str
    duration: float
    is_pieced: bool = False


def identify(path: AnyPath, *, max_hours: float | None = None, keep: bool = False) -> Identity:
    """With `keep`, this thread can decode the file next without reading it again."""
    packet_cache.take(path)  # frees those of the last file
    version = packet_cache.version_of(path)
    max_hours = max_hours or length_limit_hours()
    # Finding the links may read the whole file, which an audiobook is spared.
    _check_claimed_length(path, max_hours)
    skipped: list[str] = []
    identity, whole = _identity(
        open_links(path, skipped), max_hours, packet_cache.MOST_BYTES * keep
    )
    if whole and not skipped:
        packet_cache.keep(version, whole)
    return identity


def former_digests(path: AnyPath) -> Iterator[str]:
    """What version 1 of the hash, which took in some tags, makes of the file or made of it."""
    with open_bytes(path) as file:
        links = untrimmed_links(file)
    for link in links:
        with suppress(UnreadableError, EmptyFileError), open_audio(path, link) as opened:
            yield _identity([(link, *opened)], math.inf)[0].digest


def has_digest(path: AnyPath, digest: str) -> bool:
    """Whether the file holds the audio of that digest, by any version of the hash."""
    return identify(path, max_hours=math.inf).digest == digest or digest in former_digests(path)


def _check_claimed_length(path: AnyPath, max_hours: float) -> None:
    with suppress(UnreadableError), open_audio(path) as (container, stream):
        claimed = (container.duration or 0) / av.time_base
        if claimed > max_hours * 3600 and _reaches(container, stream, max_hours * 3600):
            raise TooLongError.beyond(max_hours)


def _identity(
    links: Iterable[OpenLink], max_hours: float, room: int = 0
) -> tuple[Identity, packet_cache.Kept | None]:
    """Also gives the packets, if they can be kept and fit in `room` bytes."""
    digest, seconds, size, is_pieced = hashlib.sha256(), 0.0, 0, False
    held: list[Any] = []
    breaks: list[str] = []
    for number, (link, container, stream) in enumerate(links):
        codec = stream.codec_context
        digest.update(f"{codec.sample_rate} {codec.channels} ".encode())
        tick = float(stream.time_base or 0)
        earlier, last = seconds, None
        packets = read_packets(container, stream, breaks)
        while batch := list(islice(packets, _PACKETS_AT_ONCE if size else 1)):
            if not size and _is_encrypted(batch[0]):
                raise ProtectedError
            digest.update(data := b"".join(batch))
            size += len(data)
            seconds += sum(filter(None, map(_DURATION, batch))) * tick
            last = next(filter(None, map(_TIME, reversed(batch))), last)
            if seconds > max_hours * 3600:
                raise TooLongError.beyond(max_hours)
            room -= len(data) + len(batch) * packet_cache.PACKET_OVERHEAD_BYTES
            held += batch
            if room < 0:
                held.clear()
        # The durations of Vorbis packets fall short by some percent, and their times do not.
        seconds = max(seconds, earlier + ((last or 0) - (stream.start_time or 0)) * tick)
        is_pieced |= bool(number or link.options)
    if size == 0:
        raise EmptyFileError("the file holds no samples")
    whole = packet_cache.Kept(link, held) if held and not (is_pieced or breaks) else None
    return Identity(digest.hexdigest(), seconds, is_pieced), whole


def _is_encrypted(packet: Any) -> bool:
    return hasattr(packet, "has_sidedata") and packet.has_sidedata("encryption_info")  # not in 15


def _reaches(container: InputContainer, stream: AudioStream, seconds: float) -> bool:
    """Whether there is audio past that time. A header's word is not enough: it can be far off."""
    if not stream.time_base:
        return False
    target = (stream.start_time or 0) + int(seconds / stream.time_base)
    try:
        container.seek(target, stream=stream)
    except av.FFmpegError:
        return False
    packets = islice(read_packets(container, stream, []), _PACKETS_PAST_A_SEEK)
    return any(packet.size and (packet.pts or 0) > target for packet in packets)
