"""Finding the bytes of a file that are audio.

Most files hold one stream. A chained Ogg file holds several, as do files joined end to end.
"""

import re
from collections.abc import Iterator, Mapping
from itertools import islice, pairwise
from typing import BinaryIO, NamedTuple

from indexer.audio.containers import flac, mp3, mp4, ogg
from indexer.audio.containers.byte_range import ByteRange
from indexer.audio.containers.chunks import ChunkedFile
from indexer.audio.containers.tag_blocks import (
    ID3V1_BYTES,
    ID3V2_HEADER,
    after_leading_tags,
    before_trailing_tags,
    trailing_tags,
)
from indexer.audio.damage import BREAKS_OFF

_MAX_LEGACY_TAGS = 4
_MATROSKA_MARK = b"\x1a\x45\xdf\xa3"
_MATROSKA_SEGMENT = b"\x18\x53\x80\x67"
_MP3_FRAME = re.compile(rb"\xff[\xe2\xe3\xf2\xf3\xfa\xfb]")
_ADTS_FRAME = re.compile(rb"\xff[\xf0\xf1\xf8\xf9]")
# An MP3 frame, with or without a checksum, that borrows no bits from the frames before it.
_FIRST_MP3_FRAME = re.compile(rb"\xff(?:[\xe3\xf3\xfb]..|[\xe2\xf2\xfa]....)\0", re.DOTALL)
_WAVPACK_INITIAL_FLAGS = re.escape(bytes(byte for byte in range(256) if byte & 8))
# Each format's first four bytes, and enough of what follows them to rule out a chance match.
_FILE_STARTS = {
    mark: re.compile(re.escape(mark) + rest, re.DOTALL)
    for mark, rest in {
        flac.MARK: rb"[\0\x80]\0\0\x22",
        b"TTA1": rb"[\1\2]\0.\0[\x08\x10\x18]\0",
        b"MAC ": rb"....\x34\0\0\0\x18\0\0\0",
        b"DSD ": rb"\x1c\0{7}",
        b".snd": rb"\0\0......\0\0\0[\1-\x1b]\0...\0\0\0[\1-\x08]",
        # WavPack has no file header. This is the block with sample 0 of the first channels.
        b"wvpk": rb".{5}\x04\0.{5}\0{4}(?!\0{4}).{5}[%b]" % _WAVPACK_INITIAL_FLAGS,
        b"\x30\x26\xb2\x75": rb"\x8e\x66\xcf\x11\xa6\xd9\0\xaa\0\x62\xce\x6c",  # WMA
        _MATROSKA_MARK: rb".{1,8}\x42\x86\x81\x01",
    }.items()
}


class AudioStream(NamedTuple):
    """The bytes from `start` to `end` of a file, which FFmpeg opens as a file of their own.

    `format` and `options` tell FFmpeg how to read a stream whose header has the wrong length.
    `warning` says why the stream ends early, if it does. `stated_samples` is the length in an
    MP3's Xing header.
    """

    start: int
    end: int
    format: str | None = None
    options: Mapping[str, str] = {}
    warning: str | None = None
    stated_samples: int | None = None


def find_streams(file: BinaryIO) -> list[AudioStream]:
    """The file's streams in order, without the tags that FFmpeg would take for audio."""
    data = after_leading_tags(ByteRange.of(file))
    head = data.head(12)
    if head[4:8] == b"ftyp":
        # What looks like a trailing tag may be part of a box, and FFmpeg ignores one that is not.
        return [AudioStream(*ends) for ends in pairwise([data.start, *mp4.joins(data), data.end])]
    if head.startswith(b"FRM8"):
        # DSDIFF needs the tags within its stated size, but FFmpeg fails on any that come after.
        last_byte = min(data.start + len(head) + int.from_bytes(head[4:]), data.end) - 1
        return [AudioStream(data.start, before_trailing_tags(data.starting_at(last_byte)).end)]
    if chunked := ChunkedFile.of(data):
        return list(_chunked_streams(chunked))
    if head.startswith(ogg.PAGE_START):
        parts = _split(data, ogg.joins(data))
        return [AudioStream(part.start, part.end, warning=ogg.end_warning(part)) for part in parts]
    return list(map(_other_stream, _split(data, _other_joins(data))))


def legacy_streams(file: BinaryIO) -> list[AudioStream]:
    """The streams that version 1 of the hash, which read whole files, may have seen of this file.

    The first is the whole file. Each later one lacks one more of the tags at the file's end.
    """
    data = ByteRange.of(file)
    tag_starts = [block.data.start for block in islice(trailing_tags(data), _MAX_LEGACY_TAGS)]
    return [AudioStream(0, end) for end in (data.end, *tag_starts)]


def _split(data: ByteRange, joins: list[int]) -> list[ByteRange]:
    """Split `data` at the joins, and trim the tags from both ends of each part."""
    parts = (ByteRange(data.file, *ends) for ends in pairwise([data.start, *joins, data.end]))
    return [before_trailing_tags(after_leading_tags(part)) for part in parts]


def _chunked_streams(chunked: ChunkedFile | None) -> Iterator[AudioStream]:
    while chunked and (join := chunked.next_file_start()):
        yield AudioStream(chunked.data.start, join)
        chunked = ChunkedFile.of(chunked.data.starting_at(join))
    if chunked:
        yield _last_chunked_stream(chunked)._replace(warning=chunked.end_warning())


def _last_chunked_stream(chunked: ChunkedFile) -> AudioStream:
    start, end = chunked.data.start, chunked.corrected_audio_end()
    if end is None:
        return AudioStream(start, chunked.data.end)
    if raw := chunked.raw_samples():
        first_sample, (demuxer, rate, channels) = raw
        options = {"sample_rate": str(rate), "ch_layout": f"{channels}c"}
        return AudioStream(first_sample, end, demuxer, options)
    return AudioStream(start, end, options={"ignore_length": "1"})


def _other_stream(part: ByteRange) -> AudioStream:
    warning = BREAKS_OFF if _is_truncated_matroska(part) else None
    samples = mp3.stated_samples(part)
    return AudioStream(part.start, part.end, warning=warning, stated_samples=samples)


def _other_joins(data: ByteRange) -> list[int]:
    """Where each file after the first begins, in MP3, raw AAC and the formats of `_FILE_STARTS`."""
    head = data.head(8)
    if file_start := _FILE_STARTS.get(head[:4]):
        return list(data.find_all(file_start))[1:]
    if not (_MP3_FRAME.match(head) or _ADTS_FRAME.match(head)):
        return []
    joins: list[int] = []
    for at in data.starting_at(data.start + 1).find_all(ID3V2_HEADER):
        is_past_tags = not joins or at > after_leading_tags(data.starting_at(joins[-1])).start
        if is_past_tags and _tag_begins_file(data, at):
            joins.append(at)
    return joins


def _tag_begins_file(data: ByteRange, tag_start: int) -> bool:
    """Whether a new file begins with this ID3v2 tag.

    A recorded broadcast has tags in the middle of one stream, which must not be split there.
    """
    frame = after_leading_tags(data.starting_at(tag_start)).head(7)
    follows_id3v1 = data.read(tag_start - ID3V1_BYTES, 3) == b"TAG"
    return bool(_FIRST_MP3_FRAME.match(frame) or (follows_id3v1 and _ADTS_FRAME.match(frame)))


def _is_truncated_matroska(data: ByteRange) -> bool:
    head = data.head(256)
    if not head.startswith(_MATROSKA_MARK) or not (size := head.partition(_MATROSKA_SEGMENT)[2]):
        return False
    width = 9 - size[0].bit_length()  # each leading zero bit adds one byte to the size field
    unknown = (1 << 7 * width) - 1
    stated = int.from_bytes(size[:width]) & unknown
    return len(data) < stated < unknown
