"""APEv1 and APEv2."""

from typing import BinaryIO

from indexer.audio.tags.entries import LONGEST_VALUE, Entries, little, read_at

MARK = b"APETAGEX"
EDGE_SIZE = 32  # of the header, and of the footer
_HAS_HEADER = 1 << 31
_NOT_TEXT = 0b110


def items_size(edge: bytes) -> int:
    return max(0, little(edge[12:16]) - EDGE_SIZE)


def whole_size(edge: bytes) -> int:
    return items_size(edge) + EDGE_SIZE * (2 if little(edge[20:24]) & _HAS_HEADER else 1)


def entries(file: BinaryIO, start: int, size: int) -> Entries:
    """Of the items that lie there."""
    items, at = read_at(file, start, size), 0
    while (name_end := items.find(b"\0", at + 8)) > at + 8:
        name = items[at + 8 : name_end].decode("latin-1")
        length, flags = little(items[at : at + 4]), little(items[at + 4 : at + 8])
        at = name_end + 1 + length
        if not flags & _NOT_TEXT and length <= LONGEST_VALUE and at <= len(items):
            yield from ((name, value) for value in items[name_end + 1 : at].split(b"\0"))
