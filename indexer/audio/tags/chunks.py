"""WAV, AIFF and DSDIFF, whose chunks hold an ID3v2 tag and plainer text of their own."""

from collections.abc import Iterator
from typing import BinaryIO, Literal, NamedTuple

from indexer.audio.tags import id3
from indexer.audio.tags.entries import LONGEST_VALUE, Entries, little, read_at, size_of, until_nul


class _Layout(NamedTuple):
    size_width: int
    byte_order: Literal["little", "big"]


LAYOUTS = {
    **dict.fromkeys((b"RIFF", b"RF64", b"BW64"), _Layout(4, "little")),
    **dict.fromkeys((b"FORM", b"RIFX"), _Layout(4, "big")),
    b"FRM8": _Layout(8, "big"),
}
_AIFF_NAMES = {b"NAME": "TITLE", b"AUTH": "ARTIST"}
_SIZE_IS_IN_DS64 = 0xFFFFFFFF


def id3_entries(file: BinaryIO, start: int) -> Entries:
    for name, at, _ in _top_level(file, start):
        if name.lower() in (b"id3 ", b"id32"):
            yield from id3.v2_entries(file, at)


def text_entries(file: BinaryIO, start: int) -> Entries:
    for name, at, size in _top_level(file, start):
        if name in _AIFF_NAMES:
            yield _AIFF_NAMES[name], _text(file, at, size)
        elif name == b"LIST" and read_at(file, at, 4) == b"INFO":
            for item, *place in _chunks(file, LAYOUTS[read_at(file, start, 4)], at + 4, at + size):
                yield item.decode("latin-1"), _text(file, *place)


def _top_level(file: BinaryIO, start: int) -> Iterator[tuple[bytes, int, int]]:
    # To the file's end, as a tagger may append a chunk and leave the outer size as it was.
    layout = LAYOUTS[read_at(file, start, 4)]
    return _chunks(file, layout, start + 8 + layout.size_width, size_of(file))


def _chunks(file: BinaryIO, layout: _Layout, at: int, end: int) -> Iterator[tuple[bytes, int, int]]:
    """Each one's name, and the start and size of its data."""
    header_size, data_size = 4 + layout.size_width, _SIZE_IS_IN_DS64
    while at + header_size <= end and (header := read_at(file, at, header_size))[:1] >= b" ":
        name, size = header[:4], int.from_bytes(header[4:], layout.byte_order)
        at += header_size
        if name == b"ds64":
            data_size = little(read_at(file, at + 8, 8))
        size = data_size if size == _SIZE_IS_IN_DS64 else size
        yield name, at, size
        at += size
        at += size % 2 and not read_at(file, at, 1).isalpha()  # some writers omit the padding


def _text(file: BinaryIO, start: int, size: int) -> bytes:
    return until_nul(read_at(file, start, min(size, LONGEST_VALUE)))
