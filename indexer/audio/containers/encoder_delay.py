"""What a lossy file holds before its first sample. FFmpeg drops it, and some players do not."""

import re
from typing import NamedTuple

from indexer.audio.containers.opening import open_audio, read_packets

# The header frame of an MP3 has a tag in place of audio, after one of these sizes of side info.
_HEADER_FRAME = re.compile(rb"\xff[\xe2-\xfb]..(?:.{9}|.{17}|.{32})(?:Xing|Info)...(.)", re.DOTALL)
_OPTIONAL_FIELD_BYTES = (4, 4, 100, 4)
_LAME_TAG_BYTES = 36
_LONGEST_FRAME_BYTES = 1441
_CRC_POLYNOMIAL = 0xA001


class Delay(NamedTuple):
    """In seconds. `has_lame_tag` is for a header frame by LAME itself, with the right checksum."""

    codec: str
    priming: float = 0.0
    header_frame: float = 0.0
    has_lame_tag: bool = False


def delay_of(path: str) -> Delay:
    with open_audio(path) as (container, stream):
        codec, first = (
            stream.codec_context.codec.canonical_name,
            next(read_packets(container, stream, [])),
        )
        ticks = (stream.start_time or 0) - min(first.pts or 0, 0)
        priming, frame = (float(n * first.time_base) for n in (ticks, first.duration or 0))
        if container.format.name != "mp3":
            return Delay(codec, priming if codec == "aac" else 0.0)
    before = _bytes_before(path, bytes(first), first.pos or 0)
    header = _HEADER_FRAME.search(before)
    return Delay(codec, priming, frame, _is_lames(before, header)) if header else Delay(codec)


def _bytes_before(path: str, packet: bytes, position: int) -> bytes:
    """The packet's position may be counted from the end of the tags."""
    with open(path, "rb") as file:
        while (head := file.read(10)).startswith(b"ID3"):
            file.seek(sum(byte << 7 * n for n, byte in enumerate(head[:5:-1])), 1)
        file.seek(-len(head), 1)
        start = file.read(min(position, 1 << 20) + len(packet) + _LONGEST_FRAME_BYTES)
    end = max(start.find(packet), 0)
    return start[max(0, end - _LONGEST_FRAME_BYTES) : end]


def _is_lames(data: bytes, header: re.Match[bytes]) -> bool:
    flags = header[1][0]
    start = header.end() + sum(n for bit, n in enumerate(_OPTIONAL_FIELD_BYTES) if flags >> bit & 1)
    end = start + _LAME_TAG_BYTES
    stated = int.from_bytes(data[end - 2 : end])
    return data.startswith(b"LAME", start) and _crc(data[header.start() : end - 2]) == stated


def _crc(data: bytes) -> int:
    crc = 0
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ (_CRC_POLYNOMIAL if crc & 1 else 0)
    return crc
