"""Reading all of a file's tag blocks, in order of precedence."""

import zlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from enum import IntEnum, auto
from itertools import islice
from typing import BinaryIO

from indexer.audio.containers import flac, ogg
from indexer.audio.containers.byte_range import ByteRange
from indexer.audio.containers.tag_blocks import TagBlock, split_leading_tags, trailing_tags
from indexer.audio.tags import ape, asf, chunks, id3, mp4, vorbis
from indexer.audio.tags.entries import Entries, Entry, little


class _Rank(IntEnum):
    """The kinds of block, the most trusted first. NATIVE is the one that the format defines."""

    NATIVE = auto()
    ID3V2 = auto()
    APE = auto()
    CHUNK_TEXT = auto()
    ID3V1 = auto()


_RankedBlocks = Iterator[tuple[_Rank, Entries]]
_FORMATS_WITH_NATIVE_APE = (b"MAC ", b"wvpk", b"MP+", b"MPCK", b"tBaK")
_MAX_BLOCKS_AT_EACH_END = 16


def read_blocks(file: BinaryIO) -> list[list[Entry]]:
    """The entries of each tag block in the file, the most trusted block first."""
    whole = ByteRange.of(file)
    leading, audio = split_leading_tags(whole, lenient=True)
    has_native_ape = audio.head(4).startswith(_FORMATS_WITH_NATIVE_APE)
    found = [
        *_outer_blocks(leading, _Rank.APE),
        *_inner_blocks(audio),
        *_outer_blocks(trailing_tags(whole), _Rank.NATIVE if has_native_ape else _Rank.APE),
    ]
    return [_until_damage(entries) for _, entries in sorted(found, key=lambda block: block[0])]


def _outer_blocks(blocks: Iterable[TagBlock], ape_rank: _Rank) -> _RankedBlocks:
    """The blocks at one end of the file. Lyrics3 is skipped."""
    for kind, data in islice(blocks, _MAX_BLOCKS_AT_EACH_END):
        if kind == "id3v2":
            yield _Rank.ID3V2, id3.v2_entries(data)
        elif kind == "ape":
            yield ape_rank, ape.entries(data)
        elif kind == "id3v1":
            yield _Rank.ID3V1, id3.v1_entries(data)


def _inner_blocks(data: ByteRange) -> _RankedBlocks:
    """The blocks inside the container that begins `data`."""
    head = data.head(32)
    if head.startswith(flac.MARK):
        yield _Rank.NATIVE, vorbis.flac_entries(data)
    elif head.startswith(ogg.MARK):
        yield _Rank.NATIVE, vorbis.ogg_entries(data)
    elif head[4:8] in (b"ftyp", b"moov", b"mdat", b"free", b"wide"):
        yield _Rank.NATIVE, mp4.entries(data)
    elif head.startswith(asf.MARK):
        yield _Rank.NATIVE, asf.entries(data)
    elif head.startswith(b"DSD "):  # a DSF header gives the position of its tag
        yield _Rank.ID3V2, id3.v2_entries(data.starting_at(little(head[20:28])))
    elif head.startswith(chunks.MARKS):
        yield _Rank.ID3V2, chunks.id3_entries(data)
        yield _Rank.CHUNK_TEXT, chunks.text_entries(data)


def _until_damage(entries: Entries) -> list[Entry]:
    intact: list[Entry] = []
    with suppress(IndexError, zlib.error):
        intact.extend(entries)  # keeps the entries that came before the error
    return intact
