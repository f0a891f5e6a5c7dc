"""The tags of an MP4 file, which are in the item list (`ilst`) that iTunes introduced."""

from collections.abc import Iterator

from indexer.audio.containers.byte_range import ByteRange
from indexer.audio.containers.mp4 import Box, boxes
from indexer.audio.tags.entries import MAX_VALUE_BYTES, Entries, big
from indexer.audio.tags.id3 import genre_name

_PARENTS = (b"moov", b"udta", b"meta")
_UTF16_TYPE, _INTEGER_TYPES = 2, (21, 22)


def entries(data: ByteRange) -> Entries:
    for item_list in _item_lists(boxes(data)):
        for item in item_list.children():
            yield from _item_entries(item)


def _item_lists(siblings: Iterator[Box], depth: int = 0) -> Iterator[Box]:
    for box in siblings:
        if box.name == b"ilst":
            yield box
        elif box.name in _PARENTS and depth < len(_PARENTS):
            yield from _item_lists(box.children(), depth + 1)


def _item_entries(item: Box) -> Entries:
    name = item.name.decode("latin-1")
    for box in item.children():
        data = box.content.head(MAX_VALUE_BYTES) if len(box.content) <= MAX_VALUE_BYTES else b""
        if box.name == b"name" and name == "----":  # a free-form item
            name = data[4:].decode("latin-1")
        elif box.name == b"data" and data:
            yield name, _value(name, big(data[1:4]), data[8:])


def _value(name: str, data_type: int, data: bytes) -> str | bytes:
    if name in ("trkn", "disk"):
        return str(big(data[2:4]) or "")
    if name == "gnre" and len(data) == 2:
        return genre_name(big(data) - 1) if 0 < big(data) < 256 else ""
    if data_type in _INTEGER_TYPES or (data_type == 0 and name in ("tmpo", "©mvi")):
        return str(big(data[:8]))
    return data.decode("utf-16-be", "replace") if data_type == _UTF16_TYPE else data
