"""Vorbis comments, in FLAC and in Ogg."""

from collections.abc import Iterator
from itertools import islice
from typing import BinaryIO

from indexer.audio.tags.entries import LARGEST_BLOCK, LONGEST_VALUE, Entries, big, little, read_at

_COMMENT_BLOCK, _LAST_BLOCK = 4, 0x80
_PAGE_HEADER_SIZE = 27
# How a stream's first packet begins, and how many bytes precede the comments in its second.
_OGG_CODECS = {b"\1vorbis": 7, b"OpusHead": 8, b"\x7fFLAC": 4, b"Speex   ": 0}


def flac_entries(file: BinaryIO, start: int) -> Entries:
    at = start + len(b"fLaC")
    while any(header := read_at(file, at, 4)):
        size = big(header[1:])
        if header[0] & ~_LAST_BLOCK == _COMMENT_BLOCK:
            # Some taggers understate the size, and the comments say where they end.
            yield from _comments(read_at(file, at + 4, size + LONGEST_VALUE))
        if header[0] & _LAST_BLOCK:
            return
        at += 4 + size


def ogg_entries(file: BinaryIO, start: int) -> Entries:
    """Of the first stream of audio."""
    for serial, _, data in islice(_pages(file, start), 8):
        for mark, prefix in _OGG_CODECS.items():
            if data.startswith(mark):
                yield from _comments(_second_packet(file, start, serial)[prefix:])
                return


def _pages(file: BinaryIO, at: int) -> Iterator[tuple[bytes, bytes, bytes]]:
    """Each one's stream, the lengths of its segments, and their data."""
    while (header := read_at(file, at, _PAGE_HEADER_SIZE)).startswith(b"OggS"):
        lengths = file.read(header[-1])
        yield header[14:18], lengths, file.read(sum(lengths))
        at += _PAGE_HEADER_SIZE + len(lengths) + sum(lengths)


def _second_packet(file: BinaryIO, start: int, serial: bytes) -> bytes:
    packet = bytearray()
    own_pages = (page for page in _pages(file, start) if page[0] == serial)
    for _, lengths, data in islice(own_pages, 1, None):  # the first packet has a page to itself
        packet += data
        if min(lengths, default=255) < 255 or len(packet) > LARGEST_BLOCK:
            break
    return bytes(packet)


def _comments(block: bytes) -> Entries:
    at = 8 + little(block[:4])  # past the vendor's name and the count
    for _ in range(little(block[at - 4 : at])):
        start = at + 4
        at = start + little(block[at:start])
        if at > len(block):
            return
        if at - start <= LONGEST_VALUE:
            name, _, value = block[start:at].partition(b"=")
            yield name.decode("latin-1"), value
