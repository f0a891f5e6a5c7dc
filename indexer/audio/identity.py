"""Recognising a recording again after a move or new tags, without decoding it."""

import hashlib
import math
from dataclasses import dataclass
from itertools import islice
from typing import Self

import av

from indexer.audio.container import (
    AnyPath,
    EmptyFileError,
    ProtectedError,
    open_audio,
    read_packets,
)
from indexer.errors import AudioError
from indexer.settings import LIMIT_VARIABLE, length_limit_hours

_PACKETS_PAST_A_SEEK = 2000  # a seek lands some way before its target


class TooLongError(AudioError):
    outcome = "too-long"

    @classmethod
    def beyond(cls, hours: float) -> Self:
        return cls(f"longer than the limit of {hours:g} hours, which {LIMIT_VARIABLE} sets")


@dataclass(frozen=True)
class Identity:
    """`digest` covers the coded audio alone. `duration` is summed from packets, so it is rough."""

    digest: str
    duration: float


def identify(path: AnyPath, *, max_hours: float | None = None) -> Identity:
    max_hours = max_hours or length_limit_hours()
    with open_audio(path) as (container, stream):
        claimed = (container.duration or 0) / av.time_base
        if claimed > max_hours * 3600 and _reaches(path, max_hours * 3600):
            raise TooLongError.beyond(max_hours)
        codec = stream.codec_context
        digest = hashlib.sha256(f"{codec.sample_rate} {codec.channels} ".encode())
        tick = float(stream.time_base or 0)
        seconds, size = 0.0, 0
        for packet in read_packets(container, stream, []):
            if not size and packet.has_sidedata("encryption_info"):
                raise ProtectedError
            digest.update(packet)
            size += packet.size
            seconds += (packet.duration or 0) * tick
            if seconds > max_hours * 3600:
                raise TooLongError.beyond(max_hours)
    if size == 0:
        raise EmptyFileError("the file holds no samples")
    return Identity(digest.hexdigest(), seconds)


def has_digest(path: AnyPath, digest: str) -> bool:
    """Whether the file holds the audio of that digest."""
    return identify(path, max_hours=math.inf).digest == digest


def _reaches(path: AnyPath, seconds: float) -> bool:
    """Whether there is audio past that time. A header's word is not enough: it can be far off."""
    with open_audio(path) as (container, stream):
        if not stream.time_base:
            return False
        target = (stream.start_time or 0) + int(seconds / stream.time_base)
        try:
            container.seek(target, stream=stream)
        except av.FFmpegError:
            return False
        packets = islice(read_packets(container, stream, []), _PACKETS_PAST_A_SEEK)
        return any(packet.size and (packet.pts or 0) > target for packet in packets)
