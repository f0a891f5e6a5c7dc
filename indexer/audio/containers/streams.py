"""The bytes of a file that are audio: one link, or several where files were joined end to end."""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import BinaryIO, NamedTuple

from indexer.audio.containers import ogg
from indexer.audio.containers.chunks import ChunkedFile
from indexer.audio.containers.joins import mp4_joins, stream_joins
from indexer.audio.containers.tag_blocks import (
    Stretch,
    after_leading_tags,
    before_trailing_tags,
    shedding_trailing_tags,
)
from indexer.audio.containers.truncation import lacks_matroska_end, mp3_header_samples
from indexer.audio.damage import BREAKS_OFF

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
    head = data.head(12)
    if head[4:8] == b"ftyp":  # it counts every byte, so its own tags must stay; others do no harm
        return [Link(*ends) for ends in pairwise([data.start, *mp4_joins(data), data.end])]
    if head.startswith(b"FRM8"):  # so does DSDIFF, but there they must go
        last_byte = min(data.start + len(head) + int.from_bytes(head[4:]), data.end) - 1
        return [Link(data.start, before_trailing_tags(data.starting_at(last_byte)).end)]
    if chunked := ChunkedFile.of(data):
        return list(_chunked_links(chunked))
    if head.startswith(ogg.PAGE):
        parts = _cut(data, ogg.joins(data))
        return [Link(part.start, part.end, warning=ogg.end_warning(part)) for part in parts]
    return list(map(_stream_link, _cut(data, stream_joins(data))))


def untrimmed_links(file: BinaryIO) -> list[Link]:
    """The whole file, and what it was before each of the tags at its end was added."""
    states = list(shedding_trailing_tags(Stretch.of(file)))
    return [Link(0, state.end) for state in states[: _MOST_TAGS_SHED + 1]]


def _cut(data: Stretch, joins: list[int]) -> list[Stretch]:
    parts = (Stretch(data.file, *ends) for ends in pairwise([data.start, *joins, data.end]))
    return [before_trailing_tags(after_leading_tags(part)) for part in parts]


def _stream_link(part: Stretch) -> Link:
    warning = BREAKS_OFF if lacks_matroska_end(part) else None
    return Link(part.start, part.end, warning=warning, stated_samples=mp3_header_samples(part))


def _chunked_links(chunked: ChunkedFile | None) -> Iterator[Link]:
    while chunked and (join := chunked.next_file()):
        yield Link(chunked.data.start, join)
        chunked = ChunkedFile.of(chunked.data.starting_at(join))
    if chunked:
        yield _chunked_link(chunked)._replace(warning=chunked.end_warning())


def _chunked_link(chunked: ChunkedFile) -> Link:
    start, end = chunked.data.start, chunked.true_end()
    if end is None:
        return Link(start, chunked.data.end)
    if raw := chunked.raw_samples():
        first, (name, rate, channels) = raw
        return Link(first, end, name, {"sample_rate": str(rate), "ch_layout": f"{channels}c"})
    return Link(start, end, options={"ignore_length": "1"})
