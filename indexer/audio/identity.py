"""Recognising a recording again after a move or new tags, without decoding it."""

import hashlib
import os
from dataclasses import dataclass

from indexer.audio.container import AnyPath, EmptyFileError, open_audio, read_packets
from indexer.errors import AudioError, UsageError

_LIMIT_VARIABLE = "SONGFORM_MAX_HOURS"
_DEFAULT_LIMIT_HOURS = 4.0


class TooLongError(AudioError):
    outcome = "too-long"


@dataclass(frozen=True)
class Identity:
    """`digest` covers the coded audio alone. `duration` is summed from packets, so it is rough."""

    digest: str
    duration: float


def identify(path: AnyPath, *, max_hours: float | None = None) -> Identity:
    max_hours = max_hours or length_limit_hours()
    with open_audio(path) as (container, stream):
        codec = stream.codec_context
        digest = hashlib.sha256(f"{codec.sample_rate} {codec.channels} ".encode())
        tick = float(stream.time_base or 0)
        seconds, size = 0.0, 0
        for packet in read_packets(container, stream, []):
            digest.update(packet)
            size += packet.size
            seconds += (packet.duration or 0) * tick
            if seconds > max_hours * 3600:
                raise TooLongError(
                    f"longer than the limit of {max_hours:g} hours, which {_LIMIT_VARIABLE} sets"
                )
    if size == 0:
        raise EmptyFileError("the file holds no samples")
    return Identity(digest.hexdigest(), seconds)


def length_limit_hours() -> float:
    setting = os.environ.get(_LIMIT_VARIABLE) or str(_DEFAULT_LIMIT_HOURS)
    if not setting.replace(".", "", 1).isdecimal() or float(setting) == 0:
        raise UsageError(f"{_LIMIT_VARIABLE} must be a positive number of hours, not {setting!r}")
    return float(setting)
