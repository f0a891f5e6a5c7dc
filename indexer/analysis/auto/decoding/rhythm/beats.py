"""Beat times from beat activations.

The state space is that of Krebs, Böck and Widmer, "An efficient state-space model for joint tempo
and meter tracking" (2015), in which the tempo changes only on a beat.
"""

import numpy as np

from indexer.analysis.auto.config import CONFIG
from indexer.features.frames import moving_mean
from indexer.features.mel import MEL_RATE
from indexer.features.networks.beat_network import TEMPI_BPM
from indexer.features.networks.layers import sigmoid
from indexer.features.series import Array

# A tempo state allows its own number of frames between beats, or one more.
_PERIODS = np.unique(np.geomspace(10, 48, 32).round().astype(int))
_MARGIN = int(_PERIODS[-1]) + 1
_SMOOTHED_BEATS = 5


def track_beats(logits: Array, tempo: Array) -> Array:
    """The position of each beat, in fractional frames at `MEL_RATE`.

    `logits` has a beat activation for each frame. `tempo` has shape (n, `TEMPI_BPM`), and holds the
    tempo's probabilities in n equal parts of the track.
    """
    beats = _viterbi(logits + CONFIG.beats.beat_bonus, _tempo_scores(tempo))
    return _smoothed(_interpolated(logits, beats)) if len(beats) > _SMOOTHED_BEATS else np.empty(0)


def beat_salience(logits: Array, beats: Array) -> Array:
    """For each beat, the mean activation of the beats around it."""
    heights = sigmoid(logits.take(beats.round().astype(int), mode="clip"))
    return np.asarray(moving_mean(heights, CONFIG.beats.salience_beats))


def _tempo_scores(tempo: Array) -> Array:
    """The score of one beat at each period, of shape (n, periods). The likeliest tempo scores 0.

    A longer beat costs more in proportion, so that the cost is per second.
    """
    config = CONFIG.beats
    short, long = (moving_mean(tempo, size, axis=0) for size in config.tempo_smoothing)
    tempo = (short + long) / 2
    bpm = 60 * MEL_RATE / (_PERIODS + 0.5)
    probabilities = np.array([np.interp(bpm, TEMPI_BPM, row) for row in tempo]) + config.tempo_floor
    relative = np.log(probabilities / probabilities.max(axis=1, keepdims=True))
    return np.asarray(config.tempo_weight * relative * _PERIODS / MEL_RATE, np.float32)


def _viterbi(scores: Array, tempo_scores: Array) -> Array:
    """The frames of the best sequence of beats, given a score for a beat on each frame.

    Unlike `features.viterbi`, each step jumps a whole beat, whose length depends on the state.
    Frames closer than the shortest beat cannot depend on each other, so they are computed as one
    block.
    """
    size, states, block = len(scores), np.arange(len(_PERIODS)), int(_PERIODS[0])
    log_periods = np.log(_PERIODS + 0.5, dtype=np.float32)
    change = CONFIG.beats.tempo_change_cost * np.abs(log_periods - log_periods[:, None])
    change = np.minimum(change, CONFIG.beats.tempo_jump_cost)
    # The best total of a path with a beat on each frame, by tempo: `reached` is for the tempo that
    # leads to the beat, and `left` is for the tempo that follows it, after paying for the change.
    reached, left = np.zeros((2, _MARGIN + size + block, len(states)), np.float32)
    firsts = np.arange(0, size, block)
    gains = np.pad(scores.astype(np.float32), (0, -size % block)).reshape(-1, block, 1)
    gains = gains + tempo_scores[firsts * len(tempo_scores) // size, None]
    changes = np.tile(change, block)  # numpy is slow to broadcast over short rows
    # For each frame of a block and each tempo, the flat indices in `left` of the previous beat.
    earlier = (np.arange(block)[:, None] + _MARGIN - _PERIODS) * len(states) + states
    earlier = np.stack([earlier, earlier - len(states)])
    for first, gain in zip(firsts.tolist(), gains, strict=True):
        periods = left[first:].take(earlier)
        rows = slice(_MARGIN + first, _MARGIN + first + block)
        best = np.add(np.maximum(periods[0], periods[1]), gain, out=reached[rows])
        changed = best.T.repeat(len(states), axis=1)
        changed -= changes
        np.maximum.reduce(changed, out=left[rows].ravel())
    is_last = np.arange(_MARGIN, 0, -1)[:, None] <= _PERIODS + 1
    ending = np.where(is_last, reached[size : size + _MARGIN], -np.inf)
    row, state = divmod(int(ending.argmax()) + size * len(states), len(states))
    beats = []
    while row >= _MARGIN:
        beats.append(row - _MARGIN)
        row -= int(_PERIODS[state])
        if row > 0 and left[row - 1, state] > left[row, state]:
            row -= 1
        state = int((reached[row] - change[state]).argmax())
    return np.array(beats[::-1], int)


def _interpolated(logits: Array, beats: Array) -> Array:
    """The beats to a fraction of a frame, by the activations on either side of each."""
    near = beats[:, None] + np.arange(-1, 2)
    weights = sigmoid(logits.take(near, mode="clip")) ** 2 + 1e-9
    return np.asarray(np.average(near, axis=1, weights=weights))


def _smoothed(beats: Array) -> Array:
    """The beats with jitter of under a frame removed, so that a steady tempo gives an even grid."""
    even = moving_mean(np.pad(beats, 2, "reflect", reflect_type="odd"), _SMOOTHED_BEATS)[2:-2]
    return np.asarray(np.where(np.abs(even - beats) < 1, even, beats))
