"""Finding the ID3, APE and Lyrics3 tags at either end of a file.

Taggers add these to files of any format, and often stack several of them.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import Literal, NamedTuple

from indexer.audio.containers.byte_range import ByteRange

ID3V2_HEADER = re.compile(rb"ID3[\x02-\x04][^\xff].[\x00-\x7f]{4}", re.DOTALL)
ID3V2_HEADER_BYTES = 10  # a footer is as long
ID3V1_BYTES = 128
_ID3V2_FOOTER_FLAG = 0x10
_ID3V1_EXTENSION_BYTES = {b"TAG+": 227, b"EXT": 128}
_APE_MARK = b"APETAGEX"
_APE_HEADER_BYTES = 32  # a footer is as long
_APE_IS_HEADER_FLAG = 0x20
_LYRICS3_MARK = b"LYRICSBEGIN"
_MAX_LYRICS3V1_BYTES = 5120
# Some taggers remove a tag by overwriting it with zeros. Another tag or an MPEG frame follows.
_BLANKED_TAG = re.compile(rb"\0++(?=ID3|\xff[\xe0-\xff])")
_MAX_PADDING_BYTES = 1 << 16
_MAX_SEARCH_BYTES = 8 << 20  # for the end of a blanked tag, or the start of one with no footer

TagKind = Literal["id3v2", "ape", "lyrics3", "id3v1", "chunk"]
# Gives the length of the tag that ends the range, or 0 if there is no such tag.
TagLength = Callable[[ByteRange], int]


class TagBlock(NamedTuple):
    """One whole tag, with its header and footer."""

    kind: TagKind
    data: ByteRange


def split_leading_tags(
    data: ByteRange, *, lenient: bool = False
) -> tuple[list[TagBlock], ByteRange]:
    """The tags at the start of `data`, and what follows them. Blanked tags and padding are skipped.

    A tag whose size leaves no room for audio is listed last, as it may hold readable text. It also
    stays in the range that is returned, because its true end is unknown.

    A `lenient` walk also accepts an ID3v2 header with an unknown version or a malformed size. Tags
    are read that way. Audio must not be, as stored hashes would change.
    """
    blocks = []
    data = _after_blanked_tag(data)
    while block := _leading_tag(data, lenient):
        blocks.append(block)
        if block.data.end == data.end:
            break
        data = _after_padding(_after_blanked_tag(data.starting_at(block.data.end)))
    return blocks, data


def trailing_tags(data: ByteRange, chunk_length: TagLength | None = None) -> Iterator[TagBlock]:
    """The tags at the end of `data`, the last one first.

    `chunk_length` finds the tag chunks of a format such as WAV, which may lie among the others.
    """
    finders: list[tuple[TagKind, TagLength]] = [
        ("ape", _trailing_ape_length),
        ("id3v2", _id3v2_length_by_footer),
        ("lyrics3", _lyrics3_length),
        ("id3v1", _id3v1_length),
        ("chunk", chunk_length or (lambda _: 0)),
        ("id3v2", _id3v2_length_by_search),
    ]
    while True:
        for kind, find_length in finders:
            if 0 < (length := find_length(data)) < len(data):
                yield TagBlock(kind, data.starting_at(data.end - length))
                data = data.ending_at(data.end - length)
                break
        else:
            return


def after_leading_tags(data: ByteRange) -> ByteRange:
    return split_leading_tags(data)[1]


def before_trailing_tags(data: ByteRange, chunk_length: TagLength | None = None) -> ByteRange:
    starts = (block.data.start for block in trailing_tags(data, chunk_length))
    return data.ending_at(min(starts, default=data.end))


def id3v2_length(header: bytes) -> int:
    """The length of the whole tag that begins with `header`, or 0 if that is no valid header."""
    return _stated_id3v2_length(header) if ID3V2_HEADER.match(header) else 0


def synchsafe(data: bytes) -> int:
    """Decode one of ID3v2's "synchsafe" integers, which use the low seven bits of each byte."""
    return sum((byte & 0x7F) << 7 * place for place, byte in enumerate(reversed(data)))


def ape_items(tag: ByteRange) -> ByteRange:
    """The part of an APE tag between its header, which is optional, and its footer."""
    header_bytes = _APE_HEADER_BYTES if tag.head(len(_APE_MARK)) == _APE_MARK else 0
    return tag.part(tag.start + header_bytes, tag.end - _APE_HEADER_BYTES)


def last_block_length(
    data: ByteRange, marks: Sequence[bytes], stated_length: Callable[[bytes], int]
) -> int:
    """The length of a block that ends `data` and has no footer, or 0 if there is none.

    Searches backwards for a header that begins with one of `marks`, and whose `stated_length`
    reaches the end of `data`. One byte of padding may follow the block.
    """
    tail = data.tail(_MAX_SEARCH_BYTES)
    for mark in marks:
        at = len(tail)
        while (at := tail.rfind(mark, 0, at)) >= 0:
            if len(tail) - at - stated_length(tail[at : at + ID3V2_HEADER_BYTES]) in (0, 1):
                return len(tail) - at
    return 0


def _leading_tag(data: ByteRange, lenient: bool) -> TagBlock | None:
    header = data.head(_APE_HEADER_BYTES)
    resembles_id3v2 = header.startswith(b"ID3") and len(header) >= ID3V2_HEADER_BYTES
    if ID3V2_HEADER.match(header) or (lenient and resembles_id3v2):
        length = _stated_id3v2_length(header)
        return TagBlock("id3v2", data.part(data.start, data.start + length))
    if header.startswith(_APE_MARK):
        length = _APE_HEADER_BYTES + _stated_ape_length(header)
        return TagBlock("ape", data.part(data.start, data.start + length))
    return None


def _after_blanked_tag(data: ByteRange) -> ByteRange:
    if data.head(ID3V2_HEADER_BYTES) != bytes(ID3V2_HEADER_BYTES):
        return data
    blank = _BLANKED_TAG.match(data.head(_MAX_SEARCH_BYTES))
    return data.starting_at(data.start + blank.end()) if blank else data


def _after_padding(data: ByteRange) -> ByteRange:
    head = data.head(_MAX_PADDING_BYTES)
    zeros = len(head) - len(head.lstrip(b"\0"))
    ftyp = head.find(b"ftyp", 4, zeros + 8)  # an MP4 file begins with zeros of its own
    return data.starting_at(data.start + (zeros if ftyp < 0 else ftyp - 4))


def _trailing_ape_length(data: ByteRange) -> int:
    if not (footer := data.tail(_APE_HEADER_BYTES)).startswith(_APE_MARK):
        return 0
    length = _stated_ape_length(footer)
    before = data.read(data.end - length - _APE_HEADER_BYTES, _APE_HEADER_BYTES)
    # Without the flag, those bytes are the footer of another tag.
    has_header = before.startswith(_APE_MARK) and before[23] & _APE_IS_HEADER_FLAG
    return length + _APE_HEADER_BYTES if has_header else length


def _stated_ape_length(header_or_footer: bytes) -> int:
    """The stated length counts the items and the footer, but not the header."""
    return int.from_bytes(header_or_footer[12:16], "little")


def _stated_id3v2_length(header: bytes) -> int:
    has_footer = header[3] == 4 and header[5] & _ID3V2_FOOTER_FLAG
    return synchsafe(header[6:10]) + ID3V2_HEADER_BYTES * (2 if has_footer else 1)


def _id3v2_length_by_footer(data: ByteRange) -> int:
    footer = data.tail(ID3V2_HEADER_BYTES)
    return id3v2_length(b"ID3" + footer[3:]) if footer.startswith(b"3DI") else 0


def _id3v2_length_by_search(data: ByteRange) -> int:
    return last_block_length(data, [b"ID3"], id3v2_length)


def _lyrics3_length(data: ByteRange) -> int:
    """Version 2 ends with its length. Version 1 does not, so its start is searched for."""
    if footer := re.fullmatch(rb"([0-9]{6})LYRICS200", data.tail(15)):
        length = int(footer[1]) + len(footer[0])
        return length if data.read(data.end - length, len(_LYRICS3_MARK)) == _LYRICS3_MARK else 0
    tail = data.tail(_MAX_LYRICS3V1_BYTES)
    if tail.endswith(b"LYRICSEND") and _LYRICS3_MARK in tail:
        return len(tail) - tail.rfind(_LYRICS3_MARK)
    return 0


def _id3v1_length(data: ByteRange) -> int:
    """The length includes an extension block, which lies just before the tag itself."""
    start = data.end - ID3V1_BYTES
    if data.read(start, 3) != b"TAG":
        return 0
    for mark, extension_bytes in _ID3V1_EXTENSION_BYTES.items():
        if data.read(start - extension_bytes, len(mark)) == mark:
            return ID3V1_BYTES + extension_bytes
    return ID3V1_BYTES
