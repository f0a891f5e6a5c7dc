"""The pages of an Ogg file (RFC 3533), which may hold a chain of streams."""

import re

from indexer.audio.containers.tag_blocks import Stretch
from indexer.audio.damage import BREAKS_OFF, NO_END_MARK

PAGE = b"OggS\0"
_HEADER_BYTES = 27
_LONGEST_PAGE = 65307
_FIRST_PAGE = re.compile(PAGE + b"\2" + bytes(8))  # its flag, and no samples yet
_LAST_PAGE_FLAG = 4
_LEAST_LINK_BYTES = 256


def joins(data: Stretch) -> list[int]:
    """Where each link after the first begins."""
    firsts = list(data.find_all(_FIRST_PAGE))  # not walked to, as a link may break off in a page
    # Streams that play together, such as video and its sound, have their first pages in a row.
    following = {at + _page_length(data.read(at, _LONGEST_PAGE)) for at in firsts}
    starts = (at for at in firsts if at not in following and at != data.start)
    return [at for at in starts if data.end - at >= _LEAST_LINK_BYTES]


def end_warning(data: Stretch) -> str | None:
    tail = data.tail(_LONGEST_PAGE)
    if PAGE not in tail:
        return BREAKS_OFF
    page = tail[tail.rfind(PAGE) :]
    if len(page) < _page_length(page):
        return BREAKS_OFF
    return None if page[len(PAGE)] & _LAST_PAGE_FLAG else NO_END_MARK


def _page_length(page: bytes) -> int:
    body = _HEADER_BYTES + sum(page[_HEADER_BYTES - 1 : _HEADER_BYTES])
    return body + sum(page[_HEADER_BYTES:body])
