"""WAV and AIFF files, whose headers often misstate how much audio they hold.

A recorder that stops abruptly leaves sizes too small; a program that writes to a pipe leaves them
at zero or at some huge number.
"""

import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

from indexer.audio.tag_blocks import Stretch, before_trailing_tags, reaching_end

_Order = Literal["little", "big"]
_HEAD = re.compile(rb"(?:RIFF|RF64|BW64|RIFX)....WAVE|FORM....AIF[FC]", re.DOTALL)
_HEAD_BYTES = 12
_CHUNK_HEADER_BYTES = 8
_CHUNK_NAME = re.compile(rb"[ -~]{4}")
_RIFF_TAGS = (b"LIST", b"id3 ", b"bext", b"iXML", b"_PMX", b"cue ", b"cart", b"DISP")
_AIFF_TAGS = (b"ID3 ", b"NAME", b"AUTH", b"ANNO", b"(c) ", b"COMT", b"APPL", b"MARK")
_TAG_CHUNKS = _RIFF_TAGS + _AIFF_TAGS
_UNKNOWN_SIZE = 0x7F000000  # and above, in 32 bits
_SIZE_SLACK = 1024  # some programs count the header or the padding wrongly
_LEAST_UNCOUNTED_AUDIO = 1 << 15  # less may be a tag of some unknown kind
_AIFC_SAMPLES = {b"": "s{}be", b"NONE": "s{}be", b"twos": "s{}be", b"sowt": "s{}le"}
_AIFC_SAMPLES |= {b"fl32": "f32be", b"FL32": "f32be", b"fl64": "f64be"}


class Chunk(NamedTuple):
    """`start` is that of its content."""

    name: bytes
    start: int
    size: int

    @property
    def end(self) -> int:
        return self.start + self.size


class RawSamples(NamedTuple):
    """Samples to be read with no header: where they start, and FFmpeg's name for their format."""

    start: int
    format: str
    rate: int
    channels: int


@dataclass(frozen=True)
class ChunkedFile:
    """A WAV or AIFF file that begins where `data` does. `audio` is its chunk of samples."""

    data: Stretch
    audio: Chunk

    @classmethod
    def of(cls, data: Stretch) -> "ChunkedFile | None":
        if not _HEAD.match(data.head(_HEAD_BYTES)):
            return None
        wide_size = None
        for chunk in _chunks(data, data.start + _HEAD_BYTES):
            if chunk.name == b"ds64":
                wide_size = int.from_bytes(data.read(chunk.start + 8, 8), "little")
            elif chunk.name in (b"data", b"SSND"):
                return cls(data, chunk._replace(size=wide_size or chunk.size))
        return None

    def next_file(self) -> int | None:
        """Where another whole file begins, if one has been joined to this."""
        headers = (c.start - _CHUNK_HEADER_BYTES for c in _chunks(self.data, self._after_audio()))
        return next((at for at in headers if _HEAD.match(self.data.read(at, _HEAD_BYTES))), None)

    def true_end(self) -> int | None:
        """Where the samples end, if that is not where the header says."""
        overruns = self.audio.end > self.data.end
        if not overruns and (self._is_chunk_at(self._after_audio()) or self._ends_with_audio()):
            return None
        end = before_trailing_tags(self.data, [self._trailing_chunk]).end
        return end if overruns or self._is_audio_until(end) else None

    def is_cut_short(self) -> bool:
        """Either size alone may just be wrong."""
        head = self.data.head(28)
        whole = int.from_bytes(
            head[20:] if head[12:16] == b"ds64" else head[4:8], _order(self.data)
        )
        lacks_audio = self.data.end + _SIZE_SLACK < self.audio.end
        is_stated = not _UNKNOWN_SIZE <= self.audio.size < 1 << 32
        return lacks_audio and is_stated and whole > len(self.data) + _SIZE_SLACK

    def raw_samples(self) -> RawSamples | None:
        """Of an AIFF file that is not compressed."""
        chunks = _chunks(self.data, self.data.start + _HEAD_BYTES)
        common = next(
            (self.data.read(c.start, min(c.size, 22)) for c in chunks if c.name == b"COMM"), b""
        )
        if len(common) < 18 or not (name := _AIFC_SAMPLES.get(common[18:])):
            return None
        channels, _, bits, exponent, mantissa = struct.unpack_from(">HIHHQ", common)
        rate = mantissa >> max(0, 16383 + 63 - exponent)  # an 80-bit float
        offset = int.from_bytes(self.data.read(self.audio.start, 4))
        name = name.format(-(-bits // 8) * 8).replace("8be", "8").replace("8le", "8")
        return RawSamples(self.audio.start + 8 + offset, name, rate, channels)

    def _after_audio(self) -> int:
        """A chunk of odd size is padded, but not by every program."""
        end = self.audio.end
        return end + (self.audio.size % 2 and not self._is_chunk_at(end))

    def _ends_with_audio(self) -> bool:
        return self.data.end - self.audio.end <= 1

    def _is_chunk_at(self, position: int) -> bool:
        chunk = next(_chunks(self.data, position), None)
        return chunk is not None and (chunk.end <= self.data.end + 1 or chunk.name in _TAG_CHUNKS)

    def _is_audio_until(self, end: int) -> bool:
        rest = self.data.starting_at(self.audio.end).ending_at(end)
        if self.audio.size <= _CHUNK_HEADER_BYTES:
            return end > self.audio.end
        if end - self.audio.end < _LEAST_UNCOUNTED_AUDIO:
            return False
        return any(rest.head(_LEAST_UNCOUNTED_AUDIO) + rest.tail(_LEAST_UNCOUNTED_AUDIO))

    def _trailing_chunk(self, data: Stretch) -> int:
        def length(header: bytes) -> int:
            return _CHUNK_HEADER_BYTES + int.from_bytes(header[4:8], _order(data))

        return reaching_end(data.starting_at(self.audio.start), _TAG_CHUNKS, length)


def _order(data: Stretch) -> _Order:
    return "big" if data.head(4) in (b"FORM", b"RIFX") else "little"


def _chunks(data: Stretch, position: int) -> Iterator[Chunk]:
    order = _order(data)
    while _CHUNK_NAME.match(header := data.read(position, _CHUNK_HEADER_BYTES)):
        chunk = Chunk(header[:4], position + _CHUNK_HEADER_BYTES, int.from_bytes(header[4:], order))
        yield chunk
        position = chunk.end + chunk.size % 2
