"""Detecting a track's fade-in and fade-out, so that clips can avoid them."""

from collections.abc import Iterator

import numpy as np

from indexer.audio.containers.opening import sample_rate_of
from indexer.audio.decode import Samples, stream_span
from indexer.structure import Span
from indexer.track import Track

_FRAMES_PER_SECOND = 10
_SMOOTHING_SECONDS = 3.0  # a bar or so, which evens out the beats
_SMOOTHING_DELAY_SECONDS = 0.5  # how much later a sudden start appears after smoothing
# How far to look ahead for a further rise in level. A fade-out is measured backwards.
_FADE_IN_SECONDS, _FADE_OUT_SECONDS = 5.0, 8.0
_MAX_FADE_SECONDS = 45.0
_RISE_DB = 2.0
_FAINT_DB, _SILENT_DB = -10.0, -50.0  # relative to the track's median level


def span_between_fades(track: Track) -> Span:
    """The span between the track's fades. Silence and faint sound at either end count as fades."""
    power = np.concatenate([np.zeros(0), *_frame_powers(track)])
    if len(power) < _SMOOTHING_SECONDS * _FRAMES_PER_SECOND or not power.any():
        return Span(0.0, track.duration)
    window = np.hanning(round(_SMOOTHING_SECONDS * _FRAMES_PER_SECOND))
    smooth = np.convolve(power, window, "same") / np.convolve(np.ones_like(power), window, "same")
    levels = 10 * np.log10(smooth + 1e-12)
    levels -= np.median(levels[levels > levels.max() + _SILENT_DB])
    start = _fade_in_seconds(levels, _FADE_IN_SECONDS)
    end = track.duration - _fade_in_seconds(levels[::-1], _FADE_OUT_SECONDS)
    return Span(start, end) if start < end else Span(0.0, track.duration)


def _frame_powers(track: Track) -> Iterator[Samples]:
    rate = sample_rate_of(track.path)
    size, rest = round(rate / _FRAMES_PER_SECOND), np.zeros(0, np.float32)
    for block in stream_span(
        track.path, Span(track.start, track.start + track.duration), rate=rate
    ):
        squares = np.concatenate([rest, np.square(block[0]) + np.square(block[1])])
        whole = len(squares) // size * size
        rest = squares[whole:]
        yield squares[:whole].reshape(-1, size).mean(axis=1)


def _fade_in_seconds(levels: Samples, ahead_seconds: float) -> float:
    """The seconds until `levels`, in dB, are no longer faint and have stopped rising."""
    ahead, first = round(ahead_seconds * _FRAMES_PER_SECOND), int(np.argmax(levels > _SILENT_DB))
    frames = range(first, min(len(levels), first + int(_MAX_FADE_SECONDS * _FRAMES_PER_SECOND)))

    def is_steady(frame: int) -> bool:
        coming = levels[frame : frame + ahead]
        return bool(
            min(coming[0], np.median(coming)) > _FAINT_DB and coming[0] > coming.max() - _RISE_DB
        )

    steady = filter(is_steady, frames)
    return max(0.0, next(steady, frames.stop) / _FRAMES_PER_SECOND - _SMOOTHING_DELAY_SECONDS)
