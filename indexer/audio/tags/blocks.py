"""Finding a file's tag blocks, and the one rule of precedence among them."""

import zlib
from collections.abc import Iterator
from contextlib import suppress
from enum import IntEnum, auto
from typing import BinaryIO

from indexer.audio.tags import ape, asf, chunks, id3, mp4, vorbis
from indexer.audio.tags.entries import Entries, Entry, little, read_at, size_of


class _Rank(IntEnum):
    FORMATS_OWN = auto()
    ID3V2 = auto()
    APE = auto()
    CHUNK_TEXT = auto()
    ID3V1 = auto()


_Found = Iterator[tuple[_Rank, Entries]]
_FORMATS_THAT_OWN_APE = (b"MAC ", b"wvpk", b"MP+", b"MPCK", b"tBaK")
_LYRICS3_END = b"LYRICS200"
_MOST_BLOCKS = 16  # at either end


def read_blocks(file: BinaryIO) -> list[list[Entry]]:
    """The entries of each block, with the block that outranks the others first."""
    leading, start = _leading(file)
    head = read_at(file, start, 32)
    ape_rank = _Rank.FORMATS_OWN if head.startswith(_FORMATS_THAT_OWN_APE) else _Rank.APE
    found = [*leading, *_inside(file, start, head), *_trailing(file, ape_rank)]
    return [_as_far_as_intact(entries) for _, entries in sorted(found, key=lambda each: each[0])]


def _leading(file: BinaryIO) -> tuple[list[tuple[_Rank, Entries]], int]:
    """The blocks before the audio, and where that starts."""
    found, at = [], 0
    for _ in range(_MOST_BLOCKS):
        head = read_at(file, at, ape.EDGE_SIZE)
        if head.startswith(b"ID3") and len(head) >= id3.HEADER_SIZE:
            found.append((_Rank.ID3V2, id3.v2_entries(file, at)))
            at += id3.v2_size(head)
        elif head.startswith(ape.MARK):
            found.append((_Rank.APE, ape.entries(file, at + ape.EDGE_SIZE, ape.items_size(head))))
            at += ape.whole_size(head)
        else:
            break
    return found, at


def _inside(file: BinaryIO, start: int, head: bytes) -> _Found:
    if head.startswith(b"fLaC"):
        yield _Rank.FORMATS_OWN, vorbis.flac_entries(file, start)
    elif head.startswith(b"OggS"):
        yield _Rank.FORMATS_OWN, vorbis.ogg_entries(file, start)
    elif head[4:8] in (b"ftyp", b"moov", b"mdat", b"free", b"wide"):
        yield _Rank.FORMATS_OWN, mp4.entries(file, start)
    elif head.startswith(asf.MARK):
        yield _Rank.FORMATS_OWN, asf.entries(file, start)
    elif head.startswith(b"DSD "):
        yield _Rank.ID3V2, id3.v2_entries(file, little(head[20:28]))
    elif head[:4] in chunks.LAYOUTS:
        yield _Rank.ID3V2, chunks.id3_entries(file, start)
        yield _Rank.CHUNK_TEXT, chunks.text_entries(file, start)


def _trailing(file: BinaryIO, ape_rank: _Rank) -> _Found:
    end = size_of(file)
    for _ in range(_MOST_BLOCKS):
        tail = read_at(file, max(0, end - id3.V1_SIZE), min(end, id3.V1_SIZE))
        if (footer := tail[-ape.EDGE_SIZE :]).startswith(ape.MARK):
            size = ape.items_size(footer)
            yield ape_rank, ape.entries(file, end - ape.EDGE_SIZE - size, size)
            end -= ape.whole_size(footer)
        elif tail[-id3.HEADER_SIZE : -7] == b"3DI" and len(tail) >= id3.HEADER_SIZE:
            end -= id3.v2_size(tail[-id3.HEADER_SIZE :])
            yield _Rank.ID3V2, id3.v2_entries(file, end)
        elif tail.endswith(_LYRICS3_END) and (digits := tail[-15:-9]).isdigit():
            end -= int(digits) + len(digits) + len(_LYRICS3_END)
        elif tail.startswith(b"TAG") and len(tail) == id3.V1_SIZE:
            yield _Rank.ID3V1, id3.v1_entries(tail)
            end -= id3.V1_SIZE
        else:
            return


def _as_far_as_intact(entries: Entries) -> list[Entry]:
    intact: list[Entry] = []
    with suppress(IndexError, zlib.error):
        intact.extend(entries)  # which keeps those before a fault
    return intact
