"""The frames of an MP3 file, and the Xing header that an encoder may put in the first one."""

import re
from typing import NamedTuple

from indexer.audio.containers.byte_range import ByteRange

MAX_FRAME_BYTES = 1441
_MPEG1_FLAG = 8
_MPEG1_KILOBITS = (0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 0)
_MPEG2_KILOBITS = (0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160, 0)
# The Xing header follows side information of one of three sizes. The group holds its flags.
_HEADER_FRAME = re.compile(rb"\xff[\xe2-\xfb]..(?:.{9}|.{17}|.{32})(?:Xing|Info)...(.)", re.DOTALL)
# The lowest flag says that the count of frames comes next.
_FRAME_COUNT = re.compile(
    rb"\xff.{12,37}(?:Xing|Info)\0\0\0[\1\3\5\7\x09\x0b\x0d\x0f](....)", re.DOTALL
)
_OPTIONAL_FIELD_BYTES = (4, 4, 100, 4)  # one for each flag
_LAME_TAG_BYTES = 36
_CRC_POLYNOMIAL = 0xA001


class HeaderFrame(NamedTuple):
    """A frame that holds a Xing header in place of audio."""

    has_lame_tag: bool


def find_header_frame(data: bytes) -> HeaderFrame | None:
    """The first header frame in `data`. A LAME tag counts only if its checksum is right."""
    if not (header := _HEADER_FRAME.search(data)):
        return None
    flags = header[1][0]
    start = header.end() + sum(n for bit, n in enumerate(_OPTIONAL_FIELD_BYTES) if flags >> bit & 1)
    end = start + _LAME_TAG_BYTES
    checksum = int.from_bytes(data[end - 2 : end])
    is_lame = data.startswith(b"LAME", start) and _crc(data[header.start() : end - 2]) == checksum
    return HeaderFrame(has_lame_tag=is_lame)


def stated_samples(data: ByteRange) -> int | None:
    """The length that a Xing header at the start of `data` states, if there is one.

    FFmpeg reports a guess instead when the file is much larger than its header says.
    """
    head = data.head(60)
    if not (count := _FRAME_COUNT.match(head)):
        return None
    return int.from_bytes(count[1]) * (1152 if head[1] & _MPEG1_FLAG else 576)


def is_whole_frame(frame: bytes, rate: int) -> bool:
    """Whether a frame is as long as its header says. The decoder accepts one that is cut off."""
    if len(frame) < 4 or frame[0] != 0xFF:
        return False
    is_mpeg1, padding = frame[1] & _MPEG1_FLAG, frame[2] >> 1 & 1
    kilobits = (_MPEG1_KILOBITS if is_mpeg1 else _MPEG2_KILOBITS)[frame[2] >> 4]
    return len(frame) == (144_000 if is_mpeg1 else 72_000) * kilobits // rate + padding


def _crc(data: bytes) -> int:
    crc = 0
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ (_CRC_POLYNOMIAL if crc & 1 else 0)
    return crc
