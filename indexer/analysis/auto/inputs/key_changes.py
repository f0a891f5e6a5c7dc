"""Finds lasting changes of key, so that a passage still matches its transposed repeat."""

import numpy as np

from indexer.analysis.auto.config import CONFIG
from indexer.analysis.auto.frames import centred, pooled, rectified, unit, window_mean
from indexer.features.series import Array

_STEP = 2  # frames between the places that are compared
_RUN = 16  # frames over which two places must match
_BLOCK = 24  # places that are compared at once with all earlier places
_REACH = 24  # the most frames by which `_exact_start` moves a change


def key_offsets(chroma: Array) -> Array:
    """For each frame, the semitones (0 to 11) by which its key lies above the opening key.

    `chroma` has shape (fine frames, 12). A change is accepted if transposing all that follows it
    makes the music on its two sides match much better.
    """
    notes = centred(pooled(window_mean(chroma, -2, 3)))
    detrended = unit(notes - 0.5 * window_mean(notes, -12, 13), softness=0.3)
    offsets = np.zeros(len(notes), np.intp)
    if len(notes) <= 4 * _RUN:
        return offsets
    for _ in range(CONFIG.key_changes.most_changes):
        gains = _gains(transposed_down(detrended, offsets))
        shift, step = np.unravel_index(gains.argmax(), gains.shape)
        if gains[shift, step] < CONFIG.key_changes.least_gain:
            break
        start = _exact_start(transposed_down(notes, offsets), int(step + 1) * _STEP, int(shift))
        offsets[start:] += shift
    return offsets % 12


def transposed_down(values: Array, offsets: Array) -> Array:
    """Each row of `values` (frames, 12) transposed down by its own number of semitones."""
    return np.take_along_axis(values, (np.arange(12) + offsets[:, None]) % 12, axis=1)


def _gains(frames: Array) -> Array:
    """How much better the two sides of each place match if the later one is transposed down.

    The shape is (12 transpositions, places).
    """
    size = len(frames) // _STEP
    padded = np.pad(frames, ((_RUN // 2, _RUN // 2), (0, 0)))
    runs = np.lib.stride_tricks.sliding_window_view(padded, _RUN, axis=0)[: size * _STEP]
    earlier = runs[1::_STEP].reshape(size, -1) / np.float32(_RUN)
    twice_round = np.tile(runs, (1, 2, 1))
    similarity = np.zeros((size, 12, size), np.float32)  # later place, shift, earlier place
    for first in range(0, size, _BLOCK):
        last = min(size, first + _BLOCK)
        block = twice_round[first * _STEP : last * _STEP]
        later = np.stack([block[:, shift : shift + 12] for shift in range(12)], axis=1)
        scores = later.reshape(-1, earlier.shape[1]) @ earlier[:last].T
        either_alignment = scores.reshape(last - first, _STEP, 12, last).max(axis=1)
        similarity[first:last, :, :last] = rectified(
            either_alignment - CONFIG.key_changes.random_match
        )
    matched = _matched_across(similarity)
    return np.asarray(matched - CONFIG.key_changes.same_key_weight * matched[0])


def _matched_across(similarity: Array) -> Array:
    """For each transposition and cut, the sum of every place's best match across the cut.

    `similarity` has shape (later place, 12, earlier place), and the result (12, places - 1).
    """
    size = len(similarity)
    by_earlier = np.ascontiguousarray(similarity.T)
    best_model, best_repeat = np.zeros((2, 12, size), np.float32)
    matched = np.zeros((size, 12))
    for step in range(1, size):
        np.maximum(best_model, by_earlier[step - 1], out=best_model)
        matched[step] += best_model[:, step:].sum(axis=1)
    for step in range(size - 1, 0, -1):
        np.maximum(best_repeat, similarity[step], out=best_repeat)
        matched[step] += best_repeat[:, :step].sum(axis=1)
    return matched[1:].T


def _exact_start(notes: Array, near: int, shift: int) -> int:
    """The frame close to `near` at which the notes begin to fit the key `shift` semitones up."""
    first, last = max(1, near - _REACH), min(len(notes) - 1, near + _REACH)
    before = notes[max(0, near - 120) : near].mean(axis=0)
    after = np.roll(notes[near : near + 120].mean(axis=0), -shift)
    profile = before + after
    old_fits = notes[first:last] @ (profile - np.roll(profile, shift))
    return first + int(np.r_[0, np.cumsum(old_fits)].argmax())
