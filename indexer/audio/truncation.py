"""Cut-off files of the formats in which FFmpeg takes the length from what is left."""

import os
from typing import BinaryIO, Literal

from indexer.audio.container import AnyPath

_SIZE_ORDERS: dict[bytes, Literal["little", "big"]] = {b"RIFF": "little", b"FORM": "big"}
_UNKNOWN_SIZE = 0x7FFF0000  # programs that write to a pipe put some huge number in the header
_SIZE_SLACK = 1024  # and others count the header or the padding wrongly
_OGG_PAGE = b"OggS\0"
_OGG_HEADER_BYTES = 27
_OGG_LONGEST_PAGE = 65307
_OGG_LAST_PAGE_FLAG = 4


def is_cut_short(path: AnyPath) -> bool:
    """Whether a WAV or AIFF file is shorter than it says, or an Ogg file lacks its last page."""
    with open(path, "rb") as file:
        head, size = file.read(8), os.fstat(file.fileno()).st_size
        if order := _SIZE_ORDERS.get(head[:4]):
            return size + _SIZE_SLACK < int.from_bytes(head[4:], order) < _UNKNOWN_SIZE
        return head.startswith(_OGG_PAGE) and not _has_last_page(file, size)


def _has_last_page(file: BinaryIO, size: int) -> bool:
    file.seek(max(0, size - _OGG_LONGEST_PAGE))
    tail = file.read()
    page = tail[tail.rfind(_OGG_PAGE) :]
    if len(page) < _OGG_HEADER_BYTES:
        return False
    body = _OGG_HEADER_BYTES + page[_OGG_HEADER_BYTES - 1]
    is_whole = len(page) >= body + sum(page[_OGG_HEADER_BYTES:body])
    return is_whole and bool(page[len(_OGG_PAGE)] & _OGG_LAST_PAGE_FLAG)
