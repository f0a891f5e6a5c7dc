"""Changing the sample rate of a stream: with soxr, or with FFmpeg where soxr has no wheel."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import islice

import av
import numpy as np
from numpy.typing import NDArray

try:
    import soxr
except ModuleNotFoundError:
    soxr = None

Samples = NDArray[np.float32]
_MAX_DENOMINATOR = 1000
# Working in batches, the decoder and resampler evict each other from the processor's cache less.
_BLOCKS_IN_A_ROW = 4


def resample(
    blocks: Iterable[Samples], source_rate: float, rate: int, channels: int
) -> Iterator[Samples]:
    """Resample consecutive blocks. Each has shape (n,) for one channel, else (channels, n)."""
    if source_rate == rate:
        return iter(blocks)
    return (_with_soxr if soxr else _with_ffmpeg)(blocks, source_rate, rate, channels)


def _with_soxr(
    blocks: Iterable[Samples], source_rate: float, rate: int, channels: int
) -> Iterator[Samples]:
    resampler = soxr.ResampleStream(source_rate, rate, channels)
    waiting = iter(blocks)
    while batch := list(islice(waiting, _BLOCKS_IN_A_ROW)):
        yield from [resampler.resample_chunk(np.ascontiguousarray(block.T)).T for block in batch]
    nothing = np.zeros((0, channels) if channels > 1 else 0, np.float32)
    yield resampler.resample_chunk(nothing, last=True).T


def _with_ffmpeg(
    blocks: Iterable[Samples], source_rate: float, rate: int, channels: int
) -> Iterator[Samples]:
    # FFmpeg accepts only whole rates. Just their ratio matters, so both are multiplied up.
    source = Fraction(source_rate).limit_denominator(_MAX_DENOMINATOR)
    resamplers = [
        av.AudioResampler("fltp", "mono", rate * source.denominator) for _ in range(channels)
    ]
    for block in blocks:
        if block.size:
            frames = [_frame(channel, source.numerator) for channel in np.atleast_2d(block)]
            yield _joined([r.resample(f) for r, f in zip(resamplers, frames, strict=True)])
    yield _joined([resampler.resample(None) for resampler in resamplers])


def _frame(channel: Samples, rate: int) -> av.AudioFrame:
    frame = av.AudioFrame.from_ndarray(np.ascontiguousarray(channel[None]), "fltp", "mono")
    frame.sample_rate = rate
    return frame


def _joined(channels: list[list[av.AudioFrame]]) -> Samples:
    nothing = np.zeros(0, np.float32)
    rows = [np.concatenate([nothing, *(f.to_ndarray()[0] for f in frames)]) for frames in channels]
    return rows[0] if len(rows) == 1 else np.stack(rows)
