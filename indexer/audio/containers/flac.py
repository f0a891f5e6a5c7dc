"""The metadata blocks of a FLAC file (RFC 9639, section 8), and the cue sheet among them."""

import struct
from collections.abc import Iterator
from typing import BinaryIO

from indexer.audio.containers.byte_range import ByteRange
from indexer.audio.containers.tag_blocks import after_leading_tags

MARK = b"fLaC"
STREAM_INFO, VORBIS_COMMENT, CUE_SHEET = 0, 4, 5  # block types
_BLOCK_HEADER_BYTES = 4
_LAST_BLOCK_FLAG = 0x80
_TRACK_COUNT_AT = 395
_TRACK = struct.Struct(">QB12xB13xB")  # offset, number, flags, count of indexes
_INDEX = struct.Struct(">QB3x")  # offset within the track, number
_DATA_TRACK_FLAG = 0x80


def metadata_blocks(data: ByteRange) -> Iterator[tuple[int, ByteRange]]:
    """The type and content of each block. There are none unless `data` begins as FLAC does."""
    if data.head(len(MARK)) != MARK:
        return
    position = data.start + len(MARK)
    while any(header := data.read(position, _BLOCK_HEADER_BYTES)):
        start = position + _BLOCK_HEADER_BYTES
        position = start + int.from_bytes(header[1:])
        yield header[0] & ~_LAST_BLOCK_FLAG, data.part(start, position)
        if header[0] & _LAST_BLOCK_FLAG:
            return


def track_starts(file: BinaryIO) -> list[tuple[int, float]]:
    """The number and start, in seconds, of each audio track in FLAC's CUESHEET block.

    The block holds no titles. The list is empty if the block is missing or damaged.
    """
    blocks = {
        kind: content.head(len(content))
        for kind, content in metadata_blocks(after_leading_tags(ByteRange.of(file)))
        if kind in (STREAM_INFO, CUE_SHEET)
    }
    rate = int.from_bytes(blocks.get(STREAM_INFO, b"")[10:13]) >> 4
    try:
        return [(number, sample / rate) for number, sample in _tracks(blocks.get(CUE_SHEET, b""))]
    except (IndexError, struct.error, ZeroDivisionError):
        return []


def _tracks(cue_sheet: bytes) -> Iterator[tuple[int, int]]:
    """The number and first sample of each audio track. The lead-out has no index, so is omitted."""
    position = _TRACK_COUNT_AT + 1
    for _ in range(cue_sheet[_TRACK_COUNT_AT]):
        offset, number, flags, count = _TRACK.unpack_from(cue_sheet, position)
        position += _TRACK.size + count * _INDEX.size
        indexes = _INDEX.iter_unpack(cue_sheet[position - count * _INDEX.size : position])
        if not flags & _DATA_TRACK_FLAG:
            yield from ((number, offset + within) for within, index in indexes if index == 1)
