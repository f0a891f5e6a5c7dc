"""Fades and crossfades. All samples here have shape (2, n)."""

import warnings
from collections.abc import Sequence

import numpy as np

from indexer.audio.decode import Samples

with warnings.catch_warnings():
    # pydub warns of a missing ffmpeg program, which raw PCM does not need.
    warnings.simplefilter("ignore")
    from pydub import AudioSegment

_FADE_IN_SECONDS = 0.01  # against a click, and short enough to keep the downbeat
_FADE_OUT_SECONDS = 0.5
_FULL_SCALE = 2**31 - 1
# pydub cuts at whole milliseconds. At this nominal rate each is one sample, so none is lost.
_ONE_SAMPLE_A_MILLISECOND = 1000


def fade(samples: Samples, rate: int) -> Samples:
    faded, most = samples.copy(), samples.shape[1] // 4
    rise, fall = (min(round(s * rate), most) for s in (_FADE_IN_SECONDS, _FADE_OUT_SECONDS))
    faded[:, :rise] *= _ramp(rise)
    faded[:, faded.shape[1] - fall :] *= _ramp(fall)[::-1]
    return faded


def join(pieces: Sequence[Samples], overlap: int) -> Samples:
    """The pieces in turn, each overlapping the next by `overlap` samples at constant power."""
    overlap = min(overlap, *(piece.shape[1] // 2 for piece in pieces))
    if len(pieces) == 1 or overlap == 0:
        return np.concatenate(pieces, axis=1)
    joined, rest = _to_segment(pieces[0][:, :0]), pieces[0]
    for piece in pieces[1:]:
        tail, head = _crossfaded(rest[:, -overlap:], piece[:, :overlap])
        joined += _to_segment(rest[:, :-overlap]) + _to_segment(tail).overlay(_to_segment(head))
        rest = piece[:, overlap:]
    return _from_segment(joined + _to_segment(rest))


def _crossfaded(tail: Samples, head: Samples) -> tuple[Samples, Samples]:
    """pydub's own crossfade is linear, which dips by 3 dB where the two sides are unrelated."""
    rising = _ramp(head.shape[1])
    falling = 1 - rising
    scale = float(np.linalg.norm(tail) * np.linalg.norm(head))
    # Sides that are alike add up louder, and opposed ones softer; the gain makes up for either.
    correlation = max(-0.8, float(np.sum(tail * head)) / scale) if scale else 0.0
    gain = 1 / np.sqrt(rising**2 + falling**2 + 2 * correlation * rising * falling)
    return (tail * falling * gain).astype(np.float32), (head * rising * gain).astype(np.float32)


def _ramp(length: int) -> Samples:
    return np.square(np.sin(np.linspace(0, np.pi / 2, length))).astype(np.float32)


def _to_segment(samples: Samples) -> AudioSegment:
    pcm = (np.clip(samples.T, -1, 1).astype(np.float64) * _FULL_SCALE).astype(np.int32)
    return AudioSegment(
        pcm.tobytes(), sample_width=4, frame_rate=_ONE_SAMPLE_A_MILLISECOND, channels=2
    )


def _from_segment(segment: AudioSegment) -> Samples:
    pcm = np.frombuffer(segment.raw_data, np.int32).reshape(-1, 2).T
    return (pcm / _FULL_SCALE).astype(np.float32)
