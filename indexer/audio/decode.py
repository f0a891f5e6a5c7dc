"""Decoding a file to float32 samples.

Decoding always begins at the start of the file, and times are found by counting samples. Seeking
would be quicker, but is inexact in variable-rate MP3 and raw AAC.
"""

import io
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import av
import numpy as np
from numpy.typing import NDArray

from indexer.audio.containers.opening import AnyPath, EmptyFileError
from indexer.audio.decoding.channels import mix_down
from indexer.audio.decoding.frames import read_blocks
from indexer.audio.decoding.resampling import resample
from indexer.structure import Span

Samples = NDArray[np.float32]

_SAMPLE_TYPES = {"u8": "u1", "s16": "i2", "s32": "i4", "s64": "i8", "flt": "f4", "dbl": "f8"}


@dataclass(frozen=True, eq=False)
class Audio:
    """Decoded audio, of shape (n,) or in stereo (2, n). `warnings` describe faults in the file."""

    samples: Samples
    rate: int
    warnings: tuple[str, ...] = ()


def decode(path: AnyPath, *, rate: int, stereo: bool = False) -> Audio:
    """Decode as much of a file as is intact. Raises `AudioError` if nothing can be decoded."""
    (whole,) = decode_parts(path, [0.0], rate=rate, stereo=stereo)
    return whole


def decode_parts(
    path: AnyPath, starts: Sequence[float], *, rate: int, stereo: bool = False
) -> Iterator[Audio]:
    """Decode a file in one pass, yielding a part for each of `starts`, which are in seconds."""
    warnings: list[str] = []
    blocks = _stream_blocks(path, rate=rate, stereo=stereo, warnings=warnings)
    reader = _Reader(blocks, stereo)
    reader.read_to(round(starts[0] * rate))
    for end in [*(round(start * rate) for start in starts[1:]), sys.maxsize]:
        # No variable here holds the samples, so the caller can free each part before the next.
        yield Audio(reader.read_to(end), rate, _taken(warnings))


def _taken(warnings: list[str]) -> tuple[str, ...]:
    taken = tuple(warnings)
    warnings.clear()
    return taken


class _Reader:
    """Collects blocks in a buffer that grows in place. Concatenation would double the memory."""

    def __init__(self, blocks: Iterator[Samples], stereo: bool) -> None:
        self._blocks, self._stereo = blocks, stereo
        self._left_over: Samples | None = None
        self.position = 0

    def read_to(self, end: int) -> Samples:
        buffer = io.BytesIO()
        while self.position < end:
            block = next(self._blocks, None) if self._left_over is None else self._left_over
            if block is None:
                break
            wanted, rest = block[..., : end - self.position], block[..., end - self.position :]
            buffer.write(wanted.T.tobytes())
            self._left_over = rest if rest.size else None
            self.position += wanted.shape[-1]
        if end and not self.position:
            raise EmptyFileError("the file holds no samples")
        samples = np.frombuffer(buffer.getbuffer(), np.float32)
        return samples.reshape(-1, 2).T if self._stereo else samples


def decode_spans(path: AnyPath, spans: Sequence[Span], *, rate: int) -> list[Samples]:
    """The samples of each span in stereo, shape (2, n). They equal slices of `decode`'s result."""
    starts = [round(span.start * rate) for span in spans]
    ends = [start + round(span.length * rate) for start, span in zip(starts, spans, strict=True)]
    pieces = [[np.zeros((2, 0), np.float32)] for _ in spans]
    position = 0
    for block in _stream_blocks(path, rate=rate, stereo=True, warnings=[]):
        for piece, start, end in zip(pieces, starts, ends, strict=True):
            if start < position + block.shape[1] and end > position:
                piece.append(block[:, max(0, start - position) : end - position])
        position += block.shape[1]
        if position >= max(ends):
            break
    return [np.concatenate(piece, axis=1) for piece in pieces]


def stream_span(path: AnyPath, span: Span, *, rate: int) -> Iterator[Samples]:
    """Decode one span in stereo, block by block, for when it is too long to hold in memory."""
    start, end, position = round(span.start * rate), round(span.end * rate), 0
    for block in _stream_blocks(path, rate=rate, stereo=True, warnings=[]):
        if position + block.shape[1] > start:
            yield block[:, max(0, start - position) : end - position]
        position += block.shape[1]
        if position >= end:
            return


def convert(samples: Samples, source_rate: float, rate: int, stereo: bool) -> Audio:
    """Mix down and resample `samples`, of shape (channels, n), as `decode` does with a file."""
    mixed = [mix_down(list(samples), stereo=stereo)]
    blocks = list(resample(mixed, source_rate, rate, 2 if stereo else 1))
    return Audio(np.concatenate(blocks, axis=-1), rate)


def _stream_blocks(
    path: AnyPath, *, rate: int, stereo: bool, warnings: list[str]
) -> Iterator[Samples]:
    """Consecutive blocks of what `decode` returns, in bounded memory. Appends to `warnings`."""
    for source_rate, run in groupby(read_blocks(path, warnings), lambda b: b.sample_rate):
        mixed = (mix_down(_to_float(b), _channel_names(b), stereo=stereo) for b in run)
        yield from resample(mixed, source_rate, rate, 2 if stereo else 1)


def _channel_names(block: av.AudioFrame) -> list[str]:
    """The names are slow to get, so they are left out where `mix_down` does not need them."""
    layout = block.layout
    return [channel.name for channel in layout.channels] if layout.nb_channels > 2 else []


def _to_float(block: av.AudioFrame) -> list[Samples]:
    """The samples of each channel, scaled so that full scale is 1."""
    channels = block.layout.nb_channels
    if block.format.is_planar and channels >= 8:
        # PyAV counts planes up to a null pointer, which frames of 8 or more channels lack.
        (block,) = av.AudioResampler(format="flt").resample(block)
    dtype = np.dtype(_SAMPLE_TYPES[block.format.packed.name])
    planes: Sequence[Any] = block.planes
    if block.format.is_planar:
        raw = [np.frombuffer(plane, dtype, block.samples) for plane in planes]
    else:
        interleaved = np.frombuffer(planes[0], dtype, block.samples * channels)
        raw = list(interleaved.reshape(-1, channels).T)
    return [_scaled(channel) for channel in raw]


def _scaled(raw: NDArray[Any]) -> Samples:
    samples: Samples = raw.astype(np.float32, order="C", copy=False)
    if raw.dtype.kind == "u":
        return samples / np.float32(128) - np.float32(1)
    if raw.dtype.kind == "i":
        samples *= np.float32(2.0 ** (1 - 8 * raw.itemsize))
    return samples
