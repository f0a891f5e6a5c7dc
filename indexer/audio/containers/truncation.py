"""Telling a file that has been cut off from one whose header overstates its length."""

import re

from indexer.audio.containers.tag_blocks import Stretch

_EBML = b"\x1a\x45\xdf\xa3"
_SEGMENT = b"\x18\x53\x80\x67"
_XING = re.compile(rb"\xff.{12,37}(?:Xing|Info)\0\0\0[\1\3\5\7\x09\x0b\x0d\x0f](....)", re.DOTALL)
_MPEG1_KILOBITS = (0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 0)
_MPEG2_KILOBITS = (0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160, 0)


def lacks_matroska_end(data: Stretch) -> bool:
    head = data.head(256)
    if not head.startswith(_EBML) or not (size := head.partition(_SEGMENT)[2]):
        return False
    width = 9 - size[0].bit_length()  # the first bit that is set ends the size's own length
    unknown = (1 << 7 * width) - 1
    stated = int.from_bytes(size[:width]) & unknown
    return len(data) < stated < unknown


def mp3_header_samples(data: Stretch) -> int | None:
    """By its Xing header. FFmpeg guesses instead, if the file is much larger than that says."""
    head = data.head(60)
    if not (header := _XING.match(head)):
        return None
    return int.from_bytes(header[1]) * (1152 if head[1] & 8 else 576)


def is_whole_mp3_frame(frame: bytes, rate: int) -> bool:
    """The decoder makes do with a part of one."""
    if len(frame) < 4 or frame[0] != 0xFF:
        return False
    is_mpeg1, is_padded = frame[1] & 8, frame[2] >> 1 & 1
    kilobits = (_MPEG1_KILOBITS if is_mpeg1 else _MPEG2_KILOBITS)[frame[2] >> 4]
    return len(frame) == (144_000 if is_mpeg1 else 72_000) * kilobits // rate + is_padded
