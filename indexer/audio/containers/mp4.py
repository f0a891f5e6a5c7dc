"""The boxes, also called atoms, of an MP4 or QuickTime file."""

from collections.abc import Iterator
from typing import NamedTuple

from indexer.audio.containers.byte_range import ByteRange

_HEADER_BYTES = 8
_WIDE_HEADER_BYTES = 16  # a size of 1 means that a 64-bit size follows the name


class Box(NamedTuple):
    """`start` is the position of the box's header, and `content` is what follows the header."""

    name: bytes
    start: int
    content: ByteRange

    def children(self) -> Iterator["Box"]:
        content = self.content
        # A meta box begins with a version and flags, except in QuickTime files.
        if self.name == b"meta" and not any(content.head(4)):
            content = content.part(content.start + 4, content.end)
        return boxes(content)


def boxes(data: ByteRange) -> Iterator[Box]:
    """The boxes from the start of `data`. One whose size is impossible is empty, and the last."""
    start = data.start
    while len(header := data.read(start, _WIDE_HEADER_BYTES)) >= _HEADER_BYTES:
        size, header_bytes = int.from_bytes(header[:4]), _HEADER_BYTES
        if size == 1:
            size, header_bytes = int.from_bytes(header[8:]), _WIDE_HEADER_BYTES
        size = size or data.end - start  # 0 means "to the end"
        yield Box(header[4:8], start, data.part(start + header_bytes, start + size))
        if size < _HEADER_BYTES:
            return
        start += size


def joins(data: ByteRange) -> list[int]:
    """Where each file after the first begins, if several have been joined end to end."""
    starts = (box.start for box in boxes(data) if box.name == b"ftyp")
    return [start for start in starts if data.start < start <= data.end - _WIDE_HEADER_BYTES]
