"""The item list of MP4, as iTunes writes it."""

from collections.abc import Iterator
from typing import BinaryIO

from indexer.audio.tags.entries import LONGEST_VALUE, Entries, big, read_at, size_of
from indexer.audio.tags.id3 import genre_name

_Extent = tuple[int, int]
_UTF16, _INTEGERS = 2, (21, 22)


def entries(file: BinaryIO, start: int) -> Entries:
    for item_list in _item_lists(file, (start, size_of(file))):
        for name, item in _atoms(file, item_list):
            yield from _item_entries(file, name, item)


def _item_lists(file: BinaryIO, extent: _Extent, depth: int = 0) -> Iterator[_Extent]:
    for name, (start, end) in _atoms(file, extent):
        if name == "ilst":
            yield start, end
        elif name in ("moov", "udta", "meta") and depth < 3:
            has_version = name == "meta" and not any(read_at(file, start, 4))  # not in QuickTime
            yield from _item_lists(file, (start + 4 * has_version, end), depth + 1)


def _atoms(file: BinaryIO, extent: _Extent) -> Iterator[tuple[str, _Extent]]:
    at, end = extent
    while at + 8 <= end and (header := read_at(file, at, 16)):
        is_wide = big(header[:4]) == 1
        size = big(header[8:] if is_wide else header[:4]) or end - at
        if size < 8:
            return
        yield header[4:8].decode("latin-1"), (at + (16 if is_wide else 8), min(at + size, end))
        at += size


def _item_entries(file: BinaryIO, name: str, item: _Extent) -> Entries:
    for kind, (start, end) in _atoms(file, item):
        data = read_at(file, start, end - start) if end - start <= LONGEST_VALUE else b""
        if kind == "name" and name == "----":
            name = data[4:].decode("latin-1")
        elif kind == "data" and data:
            yield name, _value(name, big(data[1:4]), data[8:])


def _value(name: str, kind: int, data: bytes) -> str | bytes:
    if name in ("trkn", "disk"):
        return str(big(data[2:4]) or "")
    if name == "gnre" and len(data) == 2:
        return genre_name(big(data) - 1) if 0 < big(data) < 256 else ""
    if kind in _INTEGERS or (kind == 0 and name in ("tmpo", "©mvi")):
        return str(big(data[:8]))
    return data.decode("utf-16-be", "replace") if kind == _UTF16 else data
