"""The text items of APEv1 and APEv2 tags."""

from indexer.audio.containers.byte_range import ByteRange
from indexer.audio.containers.tag_blocks import ape_items
from indexer.audio.tags.entries import MAX_BLOCK_BYTES, MAX_VALUE_BYTES, Entries, little

_NOT_TEXT_FLAGS = 0b110


def entries(tag: ByteRange) -> Entries:
    items, at = ape_items(tag).head(MAX_BLOCK_BYTES), 0
    while (name_end := items.find(b"\0", at + 8)) > at + 8:
        name = items[at + 8 : name_end].decode("latin-1")
        length, flags = little(items[at : at + 4]), little(items[at + 4 : at + 8])
        at = name_end + 1 + length
        if not flags & _NOT_TEXT_FLAGS and length <= MAX_VALUE_BYTES and at <= len(items):
            yield from ((name, value) for value in items[name_end + 1 : at].split(b"\0"))
