"""The tags of WAV, AIFF and DSDIFF files: an ID3v2 tag in a chunk, and chunks of plain text."""

from indexer.audio.containers import chunks
from indexer.audio.containers.byte_range import ByteRange
from indexer.audio.tags import id3
from indexer.audio.tags.entries import MAX_VALUE_BYTES, Entries, until_nul

MARKS = (b"RIFF", b"RF64", b"BW64", b"RIFX", b"FORM", b"FRM8")
_AIFF_NAMES = {b"NAME": "TITLE", b"AUTH": "ARTIST"}


def id3_entries(data: ByteRange) -> Entries:
    for chunk in chunks.top_level(data, lenient=True):
        if chunk.name.lower() in (b"id3 ", b"id32"):
            yield from id3.v2_entries(data.starting_at(chunk.start))


def text_entries(data: ByteRange) -> Entries:
    """The items of RIFF's INFO list, and AIFF's name and author."""
    layout = chunks.LAYOUTS[data.head(4)]
    for chunk in chunks.top_level(data, lenient=True):
        if chunk.name in _AIFF_NAMES:
            yield _AIFF_NAMES[chunk.name], _text(data, chunk)
        elif chunk.name == b"LIST" and data.read(chunk.start, 4) == b"INFO":
            for item in chunks.walk(data.part(chunk.start + 4, chunk.end), layout, lenient=True):
                if item.start <= chunk.end:
                    yield item.name.decode("latin-1"), _text(data, item)


def _text(data: ByteRange, chunk: chunks.Chunk) -> bytes:
    return until_nul(data.read(chunk.start, min(chunk.size, MAX_VALUE_BYTES)))
