"""Where a second file begins, among files that have been joined end to end."""

import re
from collections.abc import Iterator

from indexer.audio.tag_blocks import ID3V2_HEADER, Stretch, after_leading_tags

_MP3_FRAME = re.compile(rb"\xff[\xe2\xe3\xf2\xf3\xfa\xfb]")
_ADTS_FRAME = re.compile(rb"\xff[\xf0\xf1\xf8\xf9]")
# One that takes no bits from the frames before it, with a checksum or without.
_FIRST_MP3_FRAME = re.compile(rb"\xff(?:[\xe3\xf3\xfb]..|[\xe2\xf2\xfa]....)\0", re.DOTALL)
_FLAC_START = re.compile(rb"fLaC[\0\x80]\0\0\x22")
_ID3V1_BYTES = 128
_BOX_HEADER_BYTES = 8


def stream_joins(data: Stretch) -> list[int]:
    """Of FLAC, MP3 and raw AAC."""
    head, rest = data.head(8), data.starting_at(data.start + 1)
    if _FLAC_START.match(head):
        return list(rest.find_all(_FLAC_START))
    if not (_MP3_FRAME.match(head) or _ADTS_FRAME.match(head)):
        return []
    joins: list[int] = []
    for at in rest.find_all(ID3V2_HEADER):
        is_past_tags = not joins or at > after_leading_tags(data.starting_at(joins[-1])).start
        if is_past_tags and _begins_file(data, at):
            joins.append(at)
    return joins


def mp4_joins(data: Stretch) -> Iterator[int]:
    at = data.start
    while len(header := data.read(at, 16)) == 16:
        if header[4:8] == b"ftyp" and at > data.start:
            yield at
        size = int.from_bytes(header[:4])
        size = int.from_bytes(header[8:]) if size == 1 else size
        if size < _BOX_HEADER_BYTES:
            return
        at += size


def _begins_file(data: Stretch, tag: int) -> bool:
    """A broadcast has tags within one stream, which must be decoded without a break."""
    frame = after_leading_tags(data.starting_at(tag)).head(7)
    follows_tag = data.read(tag - _ID3V1_BYTES, 3) == b"TAG"
    return bool(_FIRST_MP3_FRAME.match(frame) or (follows_tag and _ADTS_FRAME.match(frame)))
