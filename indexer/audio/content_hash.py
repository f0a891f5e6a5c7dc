"""The content hash, which recognises a recording after it has been moved or tagged again.

It is the SHA-256 of each stream's sample rate, channel count and packets. Nothing is decoded.
"""

import hashlib
import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from operator import attrgetter
from typing import Any, Self

import av
from av.container import InputContainer

from indexer.audio.containers.opening import (
    AnyPath,
    EmptyFileError,
    OpenStream,
    ProtectedError,
    UnreadableError,
    open_audio,
    open_bytes,
    open_streams,
    read_packets,
)
from indexer.audio.containers.streams import legacy_streams
from indexer.audio.decoding import packet_cache
from indexer.config import LIMIT_VARIABLE, length_limit_hours
from indexer.errors import AudioError

_PACKETS_PAST_A_SEEK = 2000  # a seek lands some way before its target
_PACKETS_AT_ONCE = 64
_DURATION, _PTS = attrgetter("duration"), attrgetter("pts")


class TooLongError(AudioError):
    outcome = "too-long"

    @classmethod
    def beyond(cls, hours: float) -> Self:
        return cls(f"longer than the limit of {hours:g} hours, which {LIMIT_VARIABLE} sets")


@dataclass(frozen=True)
class Identity:
    """A file's content hash, and its duration in seconds, which is only estimated from packets.

    `is_joined_or_resized` says that the file has several streams, or that the length in its header
    was wrong. Version 1 of the hash may have covered only a part of such a file.
    """

    digest: str
    duration: float
    is_joined_or_resized: bool = False


def identify(path: AnyPath, *, max_hours: float | None = None, keep: bool = False) -> Identity:
    """Hash the file's audio. Raises `TooLongError` if it lasts longer than `max_hours`.

    With `keep`, the packets are cached, so that this thread can decode them without a second read.
    """
    packet_cache.take(path)  # frees the packets of the previous file
    version = packet_cache.version_of(path)
    max_hours = max_hours or length_limit_hours()
    # Finding the streams may read the whole file, so an overlong one is refused first.
    _check_stated_length(path, max_hours)
    skipped: list[str] = []
    cache_bytes = packet_cache.MAX_BYTES if keep else 0
    identity, packets = _hash_streams(open_streams(path, skipped), max_hours, cache_bytes)
    if packets and not skipped:
        packet_cache.store(version, packets)
    return identity


def legacy_digests(path: AnyPath) -> Iterator[str]:
    """The digests under which version 1 of the hash may have stored this file.

    That version included some trailing tags. The first digest is for the file as it is, and each
    later one for the file with one more of those tags removed.
    """
    with open_bytes(path) as file:
        streams = legacy_streams(file)
    for stream in streams:
        with suppress(UnreadableError, EmptyFileError), open_audio(path, stream) as opened:
            yield _hash_streams([(stream, *opened)], math.inf)[0].digest


def has_digest(path: AnyPath, digest: str) -> bool:
    """Whether the file holds the audio of that digest, by any version of the hash."""
    return identify(path, max_hours=math.inf).digest == digest or digest in legacy_digests(path)


def _check_stated_length(path: AnyPath, max_hours: float) -> None:
    with suppress(UnreadableError), open_audio(path) as (container, av_stream):
        stated = (container.duration or 0) / av.time_base
        if stated > max_hours * 3600 and _reaches(container, av_stream, max_hours * 3600):
            raise TooLongError.beyond(max_hours)


def _hash_streams(
    streams: Iterable[OpenStream], max_hours: float, cache_bytes: int = 0
) -> tuple[Identity, packet_cache.CachedPackets | None]:
    """Also returns the packets, if they are of one intact stream and fit in `cache_bytes`."""
    digest, seconds, size, is_joined_or_resized = hashlib.sha256(), 0.0, 0, False
    held: list[Any] = []
    read_errors: list[str] = []
    for number, (stream, container, av_stream) in enumerate(streams):
        codec = av_stream.codec_context
        digest.update(f"{codec.sample_rate} {codec.channels} ".encode())
        tick = float(av_stream.time_base or 0)
        earlier, last_pts = seconds, None
        packets = read_packets(container, av_stream, read_errors)
        while batch := list(islice(packets, _PACKETS_AT_ONCE if size else 1)):
            if not size and _is_encrypted(batch[0]):
                raise ProtectedError
            digest.update(data := b"".join(batch))
            size += len(data)
            seconds += sum(filter(None, map(_DURATION, batch))) * tick
            last_pts = next(filter(None, map(_PTS, reversed(batch))), last_pts)
            if seconds > max_hours * 3600:
                raise TooLongError.beyond(max_hours)
            cache_bytes -= len(data) + len(batch) * packet_cache.PACKET_OVERHEAD_BYTES
            held += batch
            if cache_bytes < 0:
                held.clear()
        # The durations of Vorbis packets add up to a few percent too little. Timestamps are right.
        seconds = max(seconds, earlier + ((last_pts or 0) - (av_stream.start_time or 0)) * tick)
        is_joined_or_resized |= bool(number or stream.options)
    if size == 0:
        raise EmptyFileError("the file holds no samples")
    is_cacheable = held and not (is_joined_or_resized or read_errors)
    cached = packet_cache.CachedPackets(stream, held) if is_cacheable else None
    return Identity(digest.hexdigest(), seconds, is_joined_or_resized), cached


def _is_encrypted(packet: Any) -> bool:
    # PyAV 15 has no has_sidedata.
    return hasattr(packet, "has_sidedata") and packet.has_sidedata("encryption_info")


def _reaches(container: InputContainer, av_stream: av.AudioStream, seconds: float) -> bool:
    """Whether there really is audio after `seconds`. The length in a header can be far off."""
    if not av_stream.time_base:
        return False
    target = (av_stream.start_time or 0) + int(seconds / av_stream.time_base)
    try:
        container.seek(target, stream=av_stream)
    except av.FFmpegError:
        return False
    packets = islice(read_packets(container, av_stream, []), _PACKETS_PAST_A_SEEK)
    return any(packet.size and (packet.pts or 0) > target for packet in packets)
