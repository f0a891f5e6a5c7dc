"""Which beats start a bar: a bar-pointer model over the beats, helped by the structure.

After Krebs, Böck, Dorfer and Widmer, "Downbeat tracking using beat-synchronous features with
recurrent neural networks" (2016).
"""

import numpy as np

from indexer.analysis.auto.config import CONFIG
from indexer.analysis.auto.frames import centred, running_total, unit
from indexer.features.series import Array
from indexer.features.viterbi import viterbi

# Each state is a meter, and a beat's position in a bar of that meter.
_METERS, _POSITIONS = np.array([(meter, x) for meter in (4, 3) for x in range(meter)]).T
_BLOCK_BEATS = 1500  # beats are compared within blocks of at most this many, to bound the memory


def track_downbeats(log_odds: Array) -> Array:
    """Whether each beat is a downbeat, given its `log_odds` of being one.

    Bars have 3 or 4 beats, and may end early at a cost.
    """
    scores = np.where(_POSITIONS == 0, log_odds[:, None], 0)
    scores = scores - np.where(_METERS == 3, CONFIG.downbeats.triple_cost, 0)
    return np.asarray(_POSITIONS[viterbi(scores, _transitions())] == 0)


def _transitions() -> Array:
    """The log probability of each move between states, of shape (to, from)."""
    config, is_same_meter = CONFIG.downbeats, _METERS[:, None] == _METERS
    ending_bar = np.where(_POSITIONS < _METERS - 1, -config.short_bar_cost, 0)
    new_bar = ending_bar - np.where(is_same_meter, 0, config.meter_change_cost)
    next_beat = np.where(is_same_meter & (_POSITIONS[:, None] == _POSITIONS + 1), 0, -np.inf)
    return np.asarray(np.where(_POSITIONS[:, None] == 0, new_bar, next_beat))


def shared_among_repeats(log_odds: Array, chroma: Array, frames: Array) -> Array:
    """Each beat's log odds blended with those of the beats that it repeats.

    `chroma` is (frames, pitch classes), and `frames` holds the frame of each beat.
    """
    totals = running_total(chroma).take(np.r_[frames, len(chroma)], axis=0, mode="clip")
    beats = unit(centred(np.diff(totals, axis=0)))
    width = CONFIG.downbeats.context_beats
    padded = np.pad(beats - beats.mean(axis=0), ((width // 2, width // 2), (0, 0)))
    context = unit(np.hstack([padded[i : i + len(beats)] for i in range(width)]))
    blocks = np.array_split(np.arange(len(beats)), 1 + len(beats) // _BLOCK_BEATS)
    return np.concatenate([_blended(log_odds[block], context[block]) for block in blocks])


def _blended(log_odds: Array, context: Array) -> Array:
    """Each beat's log odds, averaged with those of the beats whose `context` is most similar."""
    similarity, rows = context @ context.T, np.arange(len(context))[:, None]
    total, weight = log_odds.copy(), np.ones(len(log_odds))
    nearest = rows
    for _ in range(CONFIG.downbeats.neighbours):
        similarity[rows, (nearest + np.arange(-2, 3)).clip(0, len(rows) - 1)] = 0
        nearest = similarity.argmax(axis=1)[:, None]
        share = CONFIG.downbeats.repeat_weight * similarity[rows, nearest][:, 0].clip(0) ** 2
        total += share * log_odds[nearest[:, 0]]
        weight += share
    return np.asarray(total / weight)


def near_boundaries(beats: Array, boundaries: Array) -> Array:
    """The log odds that section boundaries add to the beats near them. Both are in seconds."""
    padded = np.r_[-np.inf, boundaries, np.inf]
    after = padded.searchsorted(beats)
    distance = np.minimum(padded[after] - beats, beats - padded[after - 1])
    nearness = np.exp(-0.5 * (distance / CONFIG.downbeats.boundary_spread_seconds) ** 2)
    return np.asarray(CONFIG.downbeats.boundary_weight * nearness)
