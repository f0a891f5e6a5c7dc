"""FLAC's own CUESHEET block (RFC 9639, section 8.7), which has the tracks' times and no titles."""

import struct
from collections.abc import Iterator
from typing import BinaryIO

from indexer.audio.containers.tag_blocks import Stretch, after_leading_tags

_STREAM_INFO, _CUE_SHEET = 0, 5
_LAST_BLOCK_FLAG = 0x80
_TRACKS_AT = 396
_TRACK = struct.Struct(">QB12xB13xB")  # offset, number, flags, how many indexes
_INDEX = struct.Struct(">QB3x")  # offset within the track, number
_DATA_TRACK_FLAG = 0x80


def track_starts(file: BinaryIO) -> list[tuple[int, float]]:
    """Each audio track's number and second. Empty without the block, or if it cannot be read."""
    blocks = dict(_blocks(after_leading_tags(Stretch.of(file))))
    rate = int.from_bytes(blocks.get(_STREAM_INFO, b"")[10:13]) >> 4
    try:
        return [(number, at / rate) for number, at in _tracks(blocks.get(_CUE_SHEET, b""))]
    except (struct.error, ZeroDivisionError):
        return []


def _blocks(data: Stretch) -> Iterator[tuple[int, bytes]]:
    position, is_last = data.start + 4, data.head(4) != b"fLaC"
    while not is_last and (header := data.read(position, 4)):
        is_last, kind = bool(header[0] & _LAST_BLOCK_FLAG), header[0] & ~_LAST_BLOCK_FLAG
        length = int.from_bytes(header[1:])
        if kind in (_STREAM_INFO, _CUE_SHEET):
            yield kind, data.read(position + 4, length)
        position += 4 + length


def _tracks(block: bytes) -> Iterator[tuple[int, int]]:
    position = _TRACKS_AT
    for _ in range(sum(block[_TRACKS_AT - 1 : _TRACKS_AT])):
        offset, number, flags, count = _TRACK.unpack_from(block, position)
        position += _TRACK.size + count * _INDEX.size
        indexes = _INDEX.iter_unpack(block[position - count * _INDEX.size : position])
        if not flags & _DATA_TRACK_FLAG:  # the lead-out has no index
            yield from ((number, offset + within) for within, index in indexes if index == 1)
