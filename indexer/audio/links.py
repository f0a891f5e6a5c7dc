"""The bytes of a file that are audio: one link, or several where files were joined end to end."""

import re
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import BinaryIO, NamedTuple

from indexer.audio import ogg
from indexer.audio.chunks import ChunkedFile
from indexer.audio.damage import BREAKS_OFF
from indexer.audio.tag_blocks import (
    ID3V2_HEADER,
    Stretch,
    after_leading_tags,
    before_trailing_tags,
    shedding_trailing_tags,
)
from indexer.audio.truncation import lacks_matroska_end, mp3_header_samples

_SEARCHED_BYTES = 1 << 20
# MP4 and DSDIFF count every byte, so their own tags must stay, and others do no harm.
_SELF_CONTAINED = re.compile(rb"....ftyp|FRM8", re.DOTALL)
_MP3_FRAME = re.compile(rb"\xff[\xe2\xe3\xf2\xf3\xfa\xfb]")
# One that takes no bits from the frames before it, with a checksum or without.
_FIRST_MP3_FRAME = re.compile(rb"\xff(?:[\xe3\xf3\xfb]..|[\xe2\xf2\xfa]....)\0", re.DOTALL)
_MOST_TAGS_SHED = 4


class Link(NamedTuple):
    """`format` and `options` tell FFmpeg what a header would not. `warning` is of its end."""

    start: int
    end: int
    format: str | None = None
    options: Mapping[str, str] = {}
    warning: str | None = None
    stated_samples: int | None = None


def find_links(file: BinaryIO) -> list[Link]:
    data = after_leading_tags(Stretch.of(file))
    if _SELF_CONTAINED.match(head := data.head(8)):
        return [Link(data.start, data.end)]
    if chunked := ChunkedFile.of(data):
        return list(_chunked_links(chunked))
    if head.startswith(ogg.PAGE):
        return [
            Link(p.start, p.end, warning=ogg.end_warning(p)) for p in _cut(data, ogg.joins(data))
        ]
    if _MP3_FRAME.match(head):
        parts = _cut(data, _mp3_joins(data))
        return [Link(p.start, p.end, stated_samples=mp3_header_samples(p)) for p in parts]
    bare = before_trailing_tags(data)
    return [Link(bare.start, bare.end, warning=BREAKS_OFF if lacks_matroska_end(bare) else None)]


def untrimmed_links(file: BinaryIO) -> list[Link]:
    """The whole file, and what it was before each of the tags at its end was added."""
    states = list(shedding_trailing_tags(Stretch.of(file)))
    return [Link(0, state.end) for state in states[: _MOST_TAGS_SHED + 1]]


def _cut(data: Stretch, joins: list[int]) -> list[Stretch]:
    parts = (Stretch(data.file, *ends) for ends in pairwise([data.start, *joins, data.end]))
    return [before_trailing_tags(after_leading_tags(part)) for part in parts]


def _chunked_links(chunked: ChunkedFile | None) -> Iterator[Link]:
    while chunked and (join := chunked.next_file()):
        yield Link(chunked.data.start, join)
        chunked = ChunkedFile.of(chunked.data.starting_at(join))
    if chunked:
        yield _chunked_link(chunked)._replace(
            warning=BREAKS_OFF if chunked.is_cut_short() else None
        )


def _chunked_link(chunked: ChunkedFile) -> Link:
    start, end = chunked.data.start, chunked.true_end()
    if end is None:
        return Link(start, chunked.data.end)
    if raw := chunked.raw_samples():
        options = {"sample_rate": str(raw.rate), "ch_layout": f"{raw.channels}c"}
        return Link(raw.start, end, raw.format, options)
    return Link(start, end, options={"ignore_length": "1"})


def _mp3_joins(data: Stretch) -> list[int]:
    """Where a tag stands before the first frame of another file."""
    joins: list[int] = []
    for block in range(data.start, data.end, _SEARCHED_BYTES):
        for match in ID3V2_HEADER.finditer(data.read(block, _SEARCHED_BYTES + 9)):
            at = block + match.start()
            is_new = not joins or at >= after_leading_tags(data.starting_at(joins[-1])).start
            if is_new and _begins_mp3(data.starting_at(at)):
                joins.append(at)
    return joins


def _begins_mp3(data: Stretch) -> bool:
    return bool(_FIRST_MP3_FRAME.match(after_leading_tags(data).head(7)))
