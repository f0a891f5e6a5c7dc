"""Fades, crossfades, joins on the beat and seamless loops. All samples have shape (2, n)."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from indexer.audio.decode import Samples
from indexer.audio.segments import AudioSegment

# The extra audio that `join_on_beats` and `close_loop` need before and after each piece.
MARGIN_SECONDS = 1.5
_FADE_IN_SECONDS = 0.01  # long enough to prevent a click, and short enough to keep the downbeat
_FADE_OUT_SECONDS = 0.5
_JOIN_CROSSFADE_SECONDS, _LOOP_CROSSFADE_SECONDS = 0.05, 0.02
_MAX_SHIFT_MS = 40  # the largest expected difference between the errors of two tracked beats
_MIN_CORRELATION = 0.4
_ONSET_MS = 8
_FULL_SCALE = 2**31 - 1
# pydub cuts at whole milliseconds. At this nominal rate, one millisecond is exactly one sample.
_ONE_SAMPLE_A_MILLISECOND = 1000


def fade(samples: Samples, rate: int) -> Samples:
    """A copy of the samples with a very short fade-in and a longer fade-out."""
    faded, longest = samples.copy(), samples.shape[1] // 4
    rise, fall = (min(round(s * rate), longest) for s in (_FADE_IN_SECONDS, _FADE_OUT_SECONDS))
    faded[:, :rise] *= _ramp(rise)
    faded[:, faded.shape[1] - fall :] *= _ramp(fall)[::-1]
    return faded


def join(pieces: Sequence[Samples], overlap: int) -> Samples:
    """Join the pieces with constant-power crossfades of `overlap` samples."""
    overlap = min(overlap, *(piece.shape[1] // 2 for piece in pieces))
    if len(pieces) == 1 or overlap == 0:
        return np.concatenate(pieces, axis=1)
    joined, rest = _to_segment(pieces[0][:, :0]), pieces[0]
    for piece in pieces[1:]:
        tail, head = _crossfaded(rest[:, -overlap:], piece[:, :overlap])
        joined += _to_segment(rest[:, :-overlap]) + _to_segment(tail).overlay(_to_segment(head))
        rest = piece[:, overlap:]
    return _from_segment(joined + _to_segment(rest))


def join_on_beats(pieces: Sequence[Samples], rate: int) -> Samples:
    """Join pieces that start and end on bar lines, so that the beat continues across each join.

    Each piece must have `MARGIN_SECONDS` of extra audio at both ends. A short crossfade ends on the
    bar line, so the next downbeat is intact and no time is lost.
    """
    margin, overlap = round(MARGIN_SECONDS * rate), round(_JOIN_CROSSFADE_SECONDS * rate)
    shifts = [_alignment_shift(earlier, later, rate) for earlier, later in pairwise(pieces)]
    starts = [margin, *[margin - overlap] * len(shifts)]
    # The last piece makes up for the shifts, so that the total length stays the same.
    ends = [shift - margin for shift in (*shifts, -sum(shifts))]
    return join([p[:, a:b] for p, a, b in zip(pieces, starts, ends, strict=True)], overlap)


def close_loop(piece: Samples, rate: int) -> Samples:
    """The piece as a loop, crossfaded so that its last sample leads into its first.

    The piece must have `MARGIN_SECONDS` of extra audio at both ends.
    """
    margin, overlap = round(MARGIN_SECONDS * rate), round(_LOOP_CROSSFADE_SECONDS * rate)
    end = piece.shape[1] - margin + _alignment_shift(piece, piece, rate)
    loop, lead_in = piece[:, margin:end].copy(), piece[:, margin - overlap : margin]
    rising = np.linspace(0, 1, overlap, dtype=np.float32)
    if lead_in[:, 0].any():
        loop[:, -overlap:] += rising * (lead_in - loop[:, -overlap:])
    else:  # nothing precedes the loop, so crossfade its start with the audio after its end
        loop[:, :overlap] += rising[::-1] * (piece[:, end : end + overlap] - loop[:, :overlap])
    return loop


def _alignment_shift(earlier: Samples, later: Samples, rate: int) -> int:
    """By how many samples to move the end of `earlier`, so that its onsets match `later`'s.

    It is 0 if the cross-correlation of their onset envelopes has no clear peak.
    """
    width, hop = 2 * round(MARGIN_SECONDS * rate), max(1, rate // 1000)
    ending, starting = (
        _onset_envelope(earlier[:, -width:], hop),
        _onset_envelope(later[:, :width], hop),
    )
    inner = starting[_MAX_SHIFT_MS:-_MAX_SHIFT_MS]
    products = np.correlate(ending, inner)
    best, scale = int(np.argmax(products)), np.linalg.norm(ending) * np.linalg.norm(inner)
    is_clear = 0 < best < 2 * _MAX_SHIFT_MS and products[best] > _MIN_CORRELATION * scale
    return (best - _MAX_SHIFT_MS) * hop if is_clear else 0


def _onset_envelope(samples: Samples, hop: int) -> Samples:
    """The rise in level at each hop. The treble is boosted, as attacks are sharpest there."""
    squares = np.square(np.diff(samples)).sum(axis=0)
    power = squares[: len(squares) // hop * hop].reshape(-1, hop).mean(axis=1)
    level = np.sqrt(np.convolve(power, np.hanning(2 * _ONSET_MS), "same"))
    rise: Samples = np.maximum(level[_ONSET_MS:] - level[:-_ONSET_MS], 0)
    rise -= rise.mean()
    return rise


def _crossfaded(tail: Samples, head: Samples) -> tuple[Samples, Samples]:
    """`tail` faded out and `head` faded in, so that their sum has constant power.

    pydub's own crossfade is linear, and dips by 3 dB where the two signals are uncorrelated.
    """
    rising = _ramp(head.shape[1])
    falling = 1 - rising
    scale = float(np.linalg.norm(tail) * np.linalg.norm(head))
    # Correlated signals add up louder, and signals out of phase softer. The gain corrects both.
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
