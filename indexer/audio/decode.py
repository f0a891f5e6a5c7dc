"""A file's samples as float32. Time is always counted in samples from the start, never sought."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby

import av
import numpy as np
import soxr
from av.audio.stream import AudioStream
from av.container import InputContainer
from numpy.typing import NDArray

from indexer.audio.channels import mix_down
from indexer.audio.container import AnyPath, EmptyFileError, open_audio, read_packets
from indexer.errors import AudioError

Samples = NDArray[np.float32]

# Frames hold about 1,000 samples; handling each from Python would double the cost of decoding.
_BLOCK_SAMPLES = 1 << 17
_SAMPLE_TYPES = {"u8": "u1", "s16": "i2", "s32": "i4", "s64": "i8", "flt": "f4", "dbl": "f8"}


@dataclass(frozen=True, eq=False)
class Audio:
    """`samples` has shape (n,), or (2, n) in stereo. `warnings` tell of damage passed over."""

    samples: Samples
    rate: int
    warnings: tuple[str, ...] = ()


def decode(path: AnyPath, *, rate: int, stereo: bool = False) -> Audio:
    """All that can be decoded of a file. Raises `AudioError` if that is nothing."""
    warnings: list[str] = []
    blocks = list(stream_blocks(path, rate=rate, stereo=stereo, warnings=warnings))
    if not any(block.size for block in blocks):
        if warnings:
            raise AudioError("no packet decodes: the file is damaged or copy-protected")
        raise EmptyFileError("the file holds no samples")
    return Audio(np.concatenate(blocks, axis=-1), rate, tuple(warnings))


def stream_blocks(
    path: AnyPath, *, rate: int, stereo: bool, warnings: list[str]
) -> Iterator[Samples]:
    """Consecutive blocks of what `decode` returns, in bounded memory. Appends to `warnings`."""
    with open_audio(path) as (container, stream):
        blocks = _native_blocks(_frames(container, stream, warnings))
        for index, (source_rate, run) in enumerate(groupby(blocks, lambda b: b.sample_rate)):
            if index == 1:
                warnings.append("the sample rate changes within the file")
            mixed = (mix_down(_to_float(b), _channel_names(b), stereo=stereo) for b in run)
            yield from _resample(mixed, source_rate, rate, 2 if stereo else 1)


def _frames(
    container: InputContainer, stream: AudioStream, warnings: list[str]
) -> Iterator[av.AudioFrame]:
    damaged = 0
    decode_packet = stream.codec_context.decode
    for packet in read_packets(container, stream, warnings):
        try:
            yield from decode_packet(packet)
        except av.FFmpegError:
            damaged += 1
    if damaged:
        warnings.append(f"skipped {damaged} damaged packet{'s' * (damaged > 1)}")


def _native_blocks(frames: Iterable[av.AudioFrame]) -> Iterator[av.AudioFrame]:
    fifo = av.AudioFifo()
    for frame in frames:
        frame.pts = None
        try:
            fifo.write(frame)
        except ValueError:  # the rate, layout or sample format has changed
            yield from _drain(fifo)
            fifo = av.AudioFifo()
            fifo.write(frame)
        if fifo.samples >= _BLOCK_SAMPLES:
            yield from _drain(fifo)
    yield from _drain(fifo)


def _drain(fifo: av.AudioFifo) -> Iterator[av.AudioFrame]:
    if (block := fifo.read()) is not None:
        yield block


def _channel_names(block: av.AudioFrame) -> list[str]:
    return [channel.name for channel in block.layout.channels]


def _to_float(block: av.AudioFrame) -> Samples:
    """Shape (channels, n), with full scale at 1."""
    channels = block.layout.nb_channels
    if block.format.is_planar and channels >= 8:
        # PyAV counts planes up to a null pointer, which frames of 8 or more channels lack.
        (block,) = av.AudioResampler(format="flt").resample(block)
    dtype = np.dtype(_SAMPLE_TYPES[block.format.packed.name])
    if block.format.is_planar:
        raw = np.stack([np.frombuffer(plane, dtype, block.samples) for plane in block.planes])
    else:
        raw = np.frombuffer(block.planes[0], dtype, block.samples * channels)
        raw = raw.reshape(-1, channels).T
    samples = raw.astype(np.float32, order="C", copy=False)
    if dtype.kind == "u":
        return samples / np.float32(128) - np.float32(1)
    if dtype.kind == "i":
        samples *= np.float32(2.0 ** (1 - 8 * dtype.itemsize))
    return samples


def _resample(
    blocks: Iterable[Samples], source_rate: int, rate: int, channels: int
) -> Iterator[Samples]:
    if source_rate == rate:
        yield from blocks
        return
    resampler = soxr.ResampleStream(source_rate, rate, channels)
    for block in blocks:
        yield resampler.resample_chunk(np.ascontiguousarray(block.T)).T
    nothing = np.zeros((0, channels) if channels > 1 else 0, np.float32)
    yield resampler.resample_chunk(nothing, last=True).T
