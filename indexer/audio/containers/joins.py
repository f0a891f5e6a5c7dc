"""Where a second file begins, among files that have been joined end to end."""

import re
from collections.abc import Iterator

from indexer.audio.containers.tag_blocks import ID3V2_HEADER, Stretch, after_leading_tags

_MP3_FRAME = re.compile(rb"\xff[\xe2\xe3\xf2\xf3\xfa\xfb]")
_ADTS_FRAME = re.compile(rb"\xff[\xf0\xf1\xf8\xf9]")
# One that takes no bits from the frames before it, with a checksum or without.
_FIRST_MP3_FRAME = re.compile(rb"\xff(?:[\xe3\xf3\xfb]..|[\xe2\xf2\xfa]....)\0", re.DOTALL)
_WAVPACK_INITIAL_FLAGS = re.escape(bytes(byte for byte in range(256) if byte & 8))
# Each format's first four bytes, and enough of what follows them to rule out chance.
_STARTS = {
    magic: re.compile(re.escape(magic) + rest, re.DOTALL)
    for magic, rest in {
        b"fLaC": rb"[\0\x80]\0\0\x22",
        b"TTA1": rb"[\1\2]\0.\0[\x08\x10\x18]\0",
        b"MAC ": rb"....\x34\0\0\0\x18\0\0\0",
        b"DSD ": rb"\x1c\0{7}",
        b".snd": rb"\0\0......\0\0\0[\1-\x1b]\0...\0\0\0[\1-\x08]",
        # WavPack has no header: this is a block that has samples, from 0, of the first channels.
        b"wvpk": rb".{5}\x04\0.{5}\0{4}(?!\0{4}).{5}[%b]" % _WAVPACK_INITIAL_FLAGS,
        b"\x30\x26\xb2\x75": rb"\x8e\x66\xcf\x11\xa6\xd9\0\xaa\0\x62\xce\x6c",  # WMA
        b"\x1a\x45\xdf\xa3": rb".{1,8}\x42\x86\x81\x01",  # Matroska
    }.items()
}
_ID3V1_BYTES = 128
_BOX_HEADER_BYTES = 8


def stream_joins(data: Stretch) -> list[int]:
    """Of MP3, raw AAC and the formats of `_STARTS`."""
    head, rest = data.head(8), data.starting_at(data.start + 1)
    if start := _STARTS.get(head[:4]):
        return list(data.find_all(start))[1:]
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
