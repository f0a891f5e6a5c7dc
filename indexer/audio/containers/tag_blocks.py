"""Where the tags at either end of a file lie. Taggers add any of them to any format."""

import os
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import BinaryIO

ID3V2_HEADER = re.compile(rb"ID3[\x02-\x04][^\xff].[\x00-\x7f]{4}", re.DOTALL)
_ID3V2_HEADER_BYTES = 10
_ID3V2_FOOTER_FLAG = 0x10
# Zeros before a tag or an MPEG frame, as a tagger leaves that wipes a tag in place.
_BLANKED_TAG = re.compile(rb"\0++(?=ID3|\xff[\xe0-\xff])")
_ID3V1_BYTES = 128
_ID3V1_EXTENSIONS = {b"TAG+": 227, b"EXT": 128}
_APE = b"APETAGEX"
_APE_HEADER_BYTES = 32
_APE_HEADER_FLAG = 0x20  # else it is the footer of another tag
_LYRICS = b"LYRICSBEGIN"
_LONGEST_LYRICS3V1 = 5120
_SEARCHED_BYTES = 1 << 20
_LONGEST_PATTERN = 32
_LONGEST_PADDING = 1 << 16
_LONGEST_UNMARKED_TAG = 8 << 20


@dataclass(frozen=True)
class Stretch:
    """The bytes of an open file from `start` to `end`."""

    file: BinaryIO
    start: int
    end: int

    @classmethod
    def of(cls, file: BinaryIO) -> "Stretch":
        return cls(file, 0, os.fstat(file.fileno()).st_size)

    def __len__(self) -> int:
        return self.end - self.start

    def read(self, position: int, count: int) -> bytes:
        """From a position in the file. Nothing is read from outside the stretch."""
        if not self.start <= position < self.end:
            return b""
        self.file.seek(position)
        return self.file.read(min(count, self.end - position))

    def head(self, count: int) -> bytes:
        return self.read(self.start, count)

    def tail(self, count: int) -> bytes:
        return self.read(max(self.start, self.end - count), count)

    def find_all(self, pattern: re.Pattern[bytes]) -> Iterator[int]:
        """The positions of a short pattern, in bounded memory."""
        for start in range(self.start, self.end, _SEARCHED_BYTES):
            matches = pattern.finditer(self.read(start, _SEARCHED_BYTES + _LONGEST_PATTERN))
            yield from (start + m.start() for m in matches if m.start() < _SEARCHED_BYTES)

    def starting_at(self, start: int) -> "Stretch":
        return Stretch(self.file, start, self.end)

    def ending_at(self, end: int) -> "Stretch":
        return Stretch(self.file, self.start, end)


TagLength = Callable[[Stretch], int]  # of the tag with which the stretch ends, or 0


def after_leading_tags(data: Stretch) -> Stretch:
    data = _after_blanked_tag(data)
    while 0 < (length := id3v2_length(data.head(10)) or _leading_ape(data)) < len(data):
        data = _after_blanked_tag(data.starting_at(data.start + length))
        head = data.head(_LONGEST_PADDING)
        padding = len(head) - len(head.lstrip(b"\0"))
        box = head.find(b"ftyp", 4, padding + 8)  # an MP4 file begins with zeros of its own
        data = data.starting_at(data.start + (padding if box < 0 else box - 4))
    return data


def shedding_trailing_tags(data: Stretch, others: Sequence[TagLength] = ()) -> Iterator[Stretch]:
    """The stretch, and then what is left as each tag comes off its end."""
    kinds = (_trailing_ape, _id3v2_with_footer, _lyrics3, _id3v1, *others, _id3v2_without_footer)
    yield data
    while length := next((n for kind in kinds if 0 < (n := kind(data)) < len(data)), 0):
        data = data.ending_at(data.end - length)
        yield data


def before_trailing_tags(data: Stretch, others: Sequence[TagLength] = ()) -> Stretch:
    *_, bare = shedding_trailing_tags(data, others)
    return bare


def id3v2_length(header: bytes) -> int:
    if not ID3V2_HEADER.match(header):
        return 0
    has_footer = header[3] == 4 and bool(header[5] & _ID3V2_FOOTER_FLAG)
    body = sum(byte << shift for byte, shift in zip(header[6:10], (21, 14, 7, 0), strict=True))
    return body + _ID3V2_HEADER_BYTES * (1 + has_footer)


def reaching_end(data: Stretch, marks: Sequence[bytes], length: Callable[[bytes], int]) -> int:
    """The length of a last block that has no footer, known by a header that says it ends there."""
    tail = data.tail(_LONGEST_UNMARKED_TAG)
    for mark in marks:
        at = len(tail)
        while (at := tail.rfind(mark, 0, at)) >= 0:
            if len(tail) - at - length(tail[at : at + _ID3V2_HEADER_BYTES]) in (0, 1):  # a pad
                return len(tail) - at
    return 0


def _after_blanked_tag(data: Stretch) -> Stretch:
    if data.head(_ID3V2_HEADER_BYTES) != bytes(_ID3V2_HEADER_BYTES):
        return data
    blank = _BLANKED_TAG.match(data.head(_LONGEST_UNMARKED_TAG))
    return data.starting_at(data.start + blank.end()) if blank else data


def _leading_ape(data: Stretch) -> int:
    header = data.head(_APE_HEADER_BYTES)
    return _ape_length(header) + _APE_HEADER_BYTES if header.startswith(_APE) else 0


def _trailing_ape(data: Stretch) -> int:
    if not (footer := data.tail(_APE_HEADER_BYTES)).startswith(_APE):
        return 0
    length = _ape_length(footer)
    before = data.read(data.end - length - _APE_HEADER_BYTES, _APE_HEADER_BYTES)
    has_header = before.startswith(_APE) and bool(before[23] & _APE_HEADER_FLAG)
    return length + _APE_HEADER_BYTES * has_header


def _ape_length(header: bytes) -> int:
    """Of the items and the footer."""
    return int.from_bytes(header[12:16], "little")


def _id3v2_with_footer(data: Stretch) -> int:
    footer = data.tail(_ID3V2_HEADER_BYTES)
    return id3v2_length(b"ID3" + footer[3:]) if footer.startswith(b"3DI") else 0


def _id3v2_without_footer(data: Stretch) -> int:
    return reaching_end(data, [b"ID3"], id3v2_length)


def _lyrics3(data: Stretch) -> int:
    if footer := re.fullmatch(rb"([0-9]{6})LYRICS200", data.tail(15)):
        length = int(footer[1]) + len(footer[0])
        return length if data.read(data.end - length, len(_LYRICS)) == _LYRICS else 0
    tail = data.tail(_LONGEST_LYRICS3V1)
    return len(tail) - tail.rfind(_LYRICS) if tail.endswith(b"LYRICSEND") and _LYRICS in tail else 0


def _id3v1(data: Stretch) -> int:
    start = data.end - _ID3V1_BYTES
    if data.read(start, 3) != b"TAG":
        return 0
    extended = (
        n for mark, n in _ID3V1_EXTENSIONS.items() if data.read(start - n, len(mark)) == mark
    )
    return _ID3V1_BYTES + next(extended, 0)
