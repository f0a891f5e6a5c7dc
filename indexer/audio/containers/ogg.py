"""The pages of an Ogg file (RFC 3533), which may hold a chain of streams."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from indexer.audio.containers.byte_range import ByteRange
from indexer.audio.damage import BREAKS_OFF, NO_END_MARK

MARK = b"OggS"
PAGE_START = MARK + b"\0"  # with the only version that exists
_HEADER_BYTES = 27
_MAX_PAGE_BYTES = 65307
_FIRST_PAGE = re.compile(PAGE_START + b"\2" + bytes(8))  # the first-page flag, and no samples yet
_LAST_PAGE_FLAG = 4
_MIN_STREAM_BYTES = 256


class Page(NamedTuple):
    """`serial` identifies the page's stream. `end` lies past the data if the page is cut off."""

    flags: int
    serial: bytes
    segment_lengths: bytes
    body_start: int
    end: int


def pages(data: ByteRange) -> Iterator[Page]:
    """The pages from the start of `data`, until its end or until bytes that are no page."""
    position = data.start
    while data.read(position, len(MARK)) == MARK:
        page = _page_at(data, position)
        yield page
        position = page.end


def joins(data: ByteRange) -> list[int]:
    """Where each chained stream after the first begins."""
    # Following the pages would miss the stream after one that breaks off in the middle of a page.
    first_pages = list(data.find_all(_FIRST_PAGE))
    # Streams that play together, such as video and its sound, have their first pages in a row.
    first_page_ends = {_page_at(data, at).end for at in first_pages}
    starts = (at for at in first_pages if at not in first_page_ends and at != data.start)
    return [at for at in starts if data.end - at >= _MIN_STREAM_BYTES]


def end_warning(data: ByteRange) -> str | None:
    """A warning unless the last page is whole and is marked as the end of its stream."""
    tail = data.tail(_MAX_PAGE_BYTES)
    if PAGE_START not in tail:
        return BREAKS_OFF
    page = _page_at(data, data.end - len(tail) + tail.rfind(PAGE_START))
    if page.end > data.end:
        return BREAKS_OFF
    return None if page.flags & _LAST_PAGE_FLAG else NO_END_MARK


def _page_at(data: ByteRange, position: int) -> Page:
    header = data.read(position, _HEADER_BYTES).ljust(_HEADER_BYTES, b"\0")
    segment_count = header[-1]
    lengths = data.read(position + _HEADER_BYTES, segment_count)
    body_start = position + _HEADER_BYTES + segment_count
    return Page(header[5], header[14:18], lengths, body_start, body_start + sum(lengths))
