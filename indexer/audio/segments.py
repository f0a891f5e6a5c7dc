"""Converting between audio here and pydub's `AudioSegment`, with no need of an ffmpeg program."""

import warnings

import numpy as np
from numpy.typing import NDArray

from indexer.audio.containers.opening import AnyPath, sample_rate_of
from indexer.audio.decode import decode

with warnings.catch_warnings():
    # pydub warns of a missing ffmpeg program, which raw PCM does not need.
    warnings.simplefilter("ignore")
    from pydub import AudioSegment

__all__ = ["AudioSegment", "read_segment", "samples_of_segment"]

_FULL_SCALE = 2**15


def samples_of_segment(segment: AudioSegment) -> NDArray[np.signedinteger]:
    """The segment's integer samples, of shape (channels, n)."""
    return np.asarray(segment.get_array_of_samples()).reshape(-1, segment.channels).T


def read_segment(path: AnyPath) -> AudioSegment:
    """Decode a file as 16-bit stereo, at its own sample rate."""
    rate = sample_rate_of(path)
    samples = decode(path, rate=rate, stereo=True).samples
    pcm = np.clip(np.round(samples.T * _FULL_SCALE), -_FULL_SCALE, _FULL_SCALE - 1).astype(np.int16)
    return AudioSegment(pcm.tobytes(), sample_width=2, frame_rate=rate, channels=2)
