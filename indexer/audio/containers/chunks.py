"""Files that are made of chunks: WAV and other RIFF files, Wave64, AIFF, CAF and DSDIFF.

Their headers often misstate how much audio they hold. A recorder that stops abruptly leaves the
sizes too small, and a program that writes to a pipe leaves them at zero or at some huge number.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

from indexer.audio.containers import raw_samples
from indexer.audio.containers.byte_range import ByteRange
from indexer.audio.containers.tag_blocks import before_trailing_tags, last_block_length
from indexer.audio.damage import BREAKS_OFF, WRONG_LENGTH

# The start of the formats that `ChunkedFile` handles.
_FILE_HEADER = re.compile(
    rb"(?:RIFF|RF64|BW64|RIFX)....WAVE|FORM....AIF[FC]|riff\x2e\x91.{18}wave.{12}|caff\0\x01\0\0",
    re.DOTALL,
)
_CHUNK_NAME = re.compile(rb"[ -~]{4}")
_LENIENT_CHUNK_NAME = re.compile(rb"[ -\xff]")
_AUDIO_CHUNKS = (b"data", b"SSND")
_RIFF_TAG_CHUNKS = (b"LIST", b"id3 ", b"bext", b"iXML", b"_PMX", b"cue ", b"cart", b"DISP")
_AIFF_TAG_CHUNKS = (b"ID3 ", b"NAME", b"AUTH", b"ANNO", b"(c) ", b"COMT", b"APPL", b"MARK")
_TAG_CHUNKS = _RIFF_TAG_CHUNKS + _AIFF_TAG_CHUNKS
# Sizes from these values up stand for "unknown".
_UNKNOWN_32_BIT_SIZE = 0x7F000000
_UNKNOWN_64_BIT_SIZE = 1 << 62
_SIZE_TOLERANCE = 1024  # some programs count the header or the padding wrongly
_MIN_UNCOUNTED_AUDIO_BYTES = 1 << 15  # fewer may be a tag of some unknown kind
_MAX_HEADER_BYTES = 40


class Layout(NamedTuple):
    """How a format writes chunks. A chunk's header begins with its name and ends with its size."""

    order: Literal["little", "big"]
    file_header_bytes: int = 12
    header_bytes: int = 8
    size_bytes: int = 4
    alignment: int = 2
    size_counts_header: bool = False


_RIFF = Layout("little")
_IFF = Layout("big")
_WAVE64 = Layout("little", 40, header_bytes=24, size_bytes=8, alignment=8, size_counts_header=True)
_CAF = Layout("big", 8, header_bytes=12, size_bytes=8, alignment=1)
_DSDIFF = Layout("big", 16, header_bytes=12, size_bytes=8)
# By the first four bytes of the file.
LAYOUTS = {
    **dict.fromkeys((b"RIFF", b"RF64", b"BW64"), _RIFF),
    **dict.fromkeys((b"FORM", b"RIFX"), _IFF),
    b"riff": _WAVE64,
    b"caff": _CAF,
    b"FRM8": _DSDIFF,
}


class Chunk(NamedTuple):
    """`start` and `size` describe the chunk's content. A wrong size may lead past the file."""

    name: bytes
    start: int
    size: int

    @property
    def end(self) -> int:
        return self.start + self.size


def walk(data: ByteRange, layout: Layout, *, lenient: bool = False) -> Iterator[Chunk]:
    """The chunks from the start of `data`, until its end or until bytes that are no chunk name.

    A `lenient` walk also gets past names that are not ASCII, and past chunks of odd size that lack
    their padding byte. Tags are read that way. Audio must not be, as stored hashes would change.
    """
    name_pattern = _LENIENT_CHUNK_NAME if lenient else _CHUNK_NAME
    position, rf64_audio_size = data.start, 0
    while name_pattern.match(header := data.read(position, layout.header_bytes)):
        name, start = header[:4], position + layout.header_bytes
        size = int.from_bytes(header[layout.header_bytes - layout.size_bytes :], layout.order)
        if layout.size_counts_header:
            size = max(0, size - layout.header_bytes)
        if name == b"ds64":
            rf64_audio_size = int.from_bytes(data.read(start + 8, 8), "little")
        elif name in _AUDIO_CHUNKS:
            size = rf64_audio_size or size
        yield Chunk(name, start, size)
        position = start + size
        if not (lenient and data.read(position, 1).isalpha()):
            position += -size % layout.alignment


def top_level(data: ByteRange, *, lenient: bool = False) -> Iterator[Chunk]:
    """The outermost chunks of a file that begins with a key of `LAYOUTS`.

    The size in the file's header is ignored, because taggers append chunks without updating it.
    """
    layout = LAYOUTS[data.head(4)]
    return walk(data.starting_at(data.start + layout.file_header_bytes), layout, lenient=lenient)


@dataclass(frozen=True)
class ChunkedFile:
    """A WAV, Wave64, AIFF or CAF file at the start of `data`. `audio` is its chunk of samples."""

    data: ByteRange
    layout: Layout
    audio: Chunk

    @classmethod
    def of(cls, data: ByteRange) -> "ChunkedFile | None":
        """Returns None for another format, and for a file with no audio chunk."""
        if not _has_file_header(data):
            return None
        audio = next((chunk for chunk in top_level(data) if chunk.name in _AUDIO_CHUNKS), None)
        return cls(data, LAYOUTS[data.head(4)], audio) if audio else None

    def next_file_start(self) -> int | None:
        """Where another whole file begins, if one has been joined to this one."""
        chunks = walk(self.data.starting_at(self._after_audio()), self.layout)
        headers = (chunk.start - self.layout.header_bytes for chunk in chunks)
        return next((at for at in headers if _has_file_header(self.data.starting_at(at))), None)

    def corrected_audio_end(self) -> int | None:
        """Where the samples really end, or None if the header is right about that."""
        overruns = self.audio.end > self.data.end
        if not overruns and (self._is_chunk_at(self._after_audio()) or self._ends_with_audio()):
            return None
        end = before_trailing_tags(self.data, self._last_tag_chunk_length).end
        return end if overruns or self._has_uncounted_audio(end) else None

    def end_warning(self) -> str | None:
        """A warning if the file is shorter than its header says.

        The file counts as cut off only if its own size and the audio chunk's size both say so,
        because one size alone may simply be wrong. CAF has only the second, so it stays in doubt.
        """
        size = self.audio.size
        is_unknown = _UNKNOWN_32_BIT_SIZE <= size < 1 << 32 or size >= _UNKNOWN_64_BIT_SIZE
        if is_unknown or self.audio.end <= self.data.end + _SIZE_TOLERANCE:
            return None
        if self.layout is _CAF:
            return f"{WRONG_LENGTH}, or the file was cut"
        return BREAKS_OFF if self._stated_file_size() > len(self.data) + _SIZE_TOLERANCE else None

    def raw_samples(self) -> tuple[int, raw_samples.RawFormat] | None:
        """Where uncompressed samples start, and their format, for reading them with no header.

        Returns None for compressed audio, and for WAV, whose sizes FFmpeg can be told to ignore.
        """
        start = self.audio.start
        if self.layout is _WAVE64:
            found = raw_samples.of_wave(self._head_of(b"fmt "))
        elif self.layout is _CAF:
            start, found = start + 4, raw_samples.of_caf(self._head_of(b"desc"))
        else:
            start += 8 + int.from_bytes(self.data.read(start, 4))
            found = raw_samples.of_aiff(self._head_of(b"COMM"))
        return (start, found) if found else None

    def _stated_file_size(self) -> int:
        head = self.data.head(28)
        size = head[20:] if head[12:16] == b"ds64" else head[4:8]
        return int.from_bytes(head[16:24] if self.layout is _WAVE64 else size, self.layout.order)

    def _head_of(self, name: bytes) -> bytes:
        named = (chunk for chunk in top_level(self.data) if chunk.name == name)
        return next((self.data.read(c.start, min(c.size, _MAX_HEADER_BYTES)) for c in named), b"")

    def _after_audio(self) -> int:
        """Where the next chunk would begin. Not every program pads a chunk of odd size."""
        end, padding = self.audio.end, -self.audio.size % self.layout.alignment
        return end if not padding or self._is_chunk_at(end) else end + padding

    def _ends_with_audio(self) -> bool:
        return self.data.end - self.audio.end < max(self.layout.alignment, 2)

    def _is_chunk_at(self, position: int) -> bool:
        chunk = next(walk(self.data.starting_at(position), self.layout), None)
        return chunk is not None and (chunk.end <= self.data.end + 1 or chunk.name in _TAG_CHUNKS)

    def _has_uncounted_audio(self, end: int) -> bool:
        """Whether the bytes from the audio's stated end up to `end` are samples too."""
        if self.audio.size <= 8:  # no more than the fields that AIFF and CAF put before the samples
            return end > self.audio.end
        if end - self.audio.end < _MIN_UNCOUNTED_AUDIO_BYTES:
            return False
        rest = self.data.starting_at(self.audio.end).ending_at(end)
        return any(rest.head(_MIN_UNCOUNTED_AUDIO_BYTES) + rest.tail(_MIN_UNCOUNTED_AUDIO_BYTES))

    def _last_tag_chunk_length(self, data: ByteRange) -> int:
        def stated_length(header: bytes) -> int:
            return _IFF.header_bytes + int.from_bytes(header[4:8], self.layout.order)

        return last_block_length(data.starting_at(self.audio.start), _TAG_CHUNKS, stated_length)


def _has_file_header(data: ByteRange) -> bool:
    return bool(_FILE_HEADER.match(data.head(_MAX_HEADER_BYTES)))
