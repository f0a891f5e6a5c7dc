"""Finds choruses of the twelve-bar blues, by matching its chords at every start and tempo."""

from dataclasses import replace
from functools import reduce
from itertools import pairwise

import numpy as np

from indexer.analysis.auto.config import CONFIG
from indexer.analysis.auto.decoding.repeats.paths import Frames
from indexer.analysis.auto.decoding.sections.search import Hypothesis, NBest
from indexer.analysis.auto.frames import centred, running_total
from indexer.analysis.auto.inputs.key import PROFILES, TRIADS, chord_probabilities
from indexer.features.frames import moving_mean
from indexer.features.series import Array

# The dominant seventh is included, or the subdominant's would be mistaken for the minor tonic.
_QUALITIES = (*TRIADS, (0, 4, 7, 10))
_STEPS = np.array([0, 5, 7])  # tonic, subdominant, dominant
# The chords that each bar may have: bar 2 can be a quick change, and bar 12 a turnaround.
_BARS = ((0,), (0, 1), (0,), (0,), (1,), (1,), (0,), (0,), (2,), (1, 2), (0,), (0, 2))
_LENGTHS = np.arange(CONFIG.blues.shortest_chorus, CONFIG.blues.longest_chorus + 1)
_SLACK = CONFIG.blues.slack


def blues_choruses(profiles: Array, tonic: int) -> list[Frames]:
    """The spans of the twelve-bar choruses, or no spans unless they fill much of the track.

    `profiles` come from `pitch_profiles`, and `tonic` is the pitch class of the estimated key.
    """
    config = CONFIG.blues
    roots = _roots(profiles)
    # A blues sounds like the key of its subdominant, as its tonic chord has a flat seventh.
    tilings = [_best_tiling(_scores(roots, home)) for home in (tonic, tonic + 7)]
    gain, choruses = max(tilings, key=lambda tiling: tiling[0])
    frames = sum(end - start for start, end in choruses)
    follow_on = any(b[0] - a[1] <= _SLACK for a, b in pairwise(choruses))
    if not follow_on or frames < config.least_share * len(profiles):
        return []
    # The less music there is, the better it can fit by chance.
    significance = (config.least_fit + gain / frames) * frames**0.5
    return choruses if significance >= config.least_significance else []


def with_blues_labels(sections: NBest, choruses: list[Frames]) -> NBest:
    """The hypotheses, with a higher probability that two blues choruses share a letter.

    A solo over the twelve bars is the same material as a verse, though it sounds different.
    """

    def relabelled(hypothesis: Hypothesis) -> Hypothesis:
        spans = np.array(list(pairwise(hypothesis.boundaries)))
        is_chorus = (np.abs(spans[:, None] - choruses).max(axis=2) <= 2 * _SLACK).any(axis=1)
        prior = CONFIG.blues.same_label * np.outer(is_chorus, is_chorus)
        return replace(hypothesis, same_label=prior + (1 - prior) * hypothesis.same_label)

    if not choruses:
        return sections
    return replace(
        sections, best=relabelled(sections.best), runners_up=[*map(relabelled, sections.runners_up)]
    )


def _roots(profiles: Array) -> Array:
    """The evidence that each pitch class is the chord's root, of shape (frames, 12)."""
    chroma, bass = (profiles[:, PROFILES.index(name)] for name in ("chroma", "bass"))
    chords = chord_probabilities(chroma, bass, _QUALITIES).reshape(len(profiles), -1, 12)
    return np.asarray(bass + CONFIG.blues.triad_weight * centred(chords.sum(axis=1)))


def _scores(roots: Array, tonic: int) -> Array:
    """How well a chorus fits, from -1 to 1, by its length and start: shape (lengths, frames)."""
    chords = roots[:, (tonic + _STEPS) % 12]
    chords = chords - CONFIG.blues.mean_share * chords.mean(axis=0)
    rivals = np.maximum(np.roll(chords, 1, axis=1), np.roll(chords, 2, axis=1)).clip(0)
    totals = running_total(np.tanh(CONFIG.blues.sharpness * (chords - rivals))).astype(np.float32)
    edges = (_LENGTHS[:, None] * np.arange(13) / 12).round().astype(int)
    padded = np.pad(totals, ((0, _LENGTHS[-1]), (0, 0)), mode="edge").T.copy()
    ahead = np.lib.stride_tricks.sliding_window_view(padded, len(roots), axis=1)
    fits = np.empty((len(_BARS), len(_LENGTHS), len(roots)), np.float32)
    for bar, allowed in enumerate(_BARS):
        starts, ends = edges[:, bar], edges[:, bar + 1]
        best = reduce(np.maximum, (ahead[x, ends] - ahead[x, starts] for x in allowed))
        np.divide(best, (ends - starts).astype(np.float32)[:, None], out=fits[bar])
    # The mean of the average bar and the worst one, leaving the turnaround out of the worst.
    fit = (fits.mean(axis=0) + fits[:11].min(axis=0)) / 2
    ends_in_track = _LENGTHS[:, None] + np.arange(len(roots)) <= len(roots) + _SLACK
    return np.where(ends_in_track, fit.astype(np.float64), -1)


def _best_tiling(scores: Array) -> tuple[float, list[Frames]]:
    """The total gain and the spans of choruses, chosen greedily near the best-fitting length."""
    gains = scores - CONFIG.blues.least_fit
    usual = _LENGTHS[moving_mean((gains.clip(0) ** 2).sum(axis=1), 3).argmax()]
    gains[np.abs(np.log(_LENGTHS / usual)) > CONFIG.blues.length_tolerance] = 0
    total, choruses, starts = 0.0, [], np.arange(scores.shape[1])
    while gains.max() > 0:
        row, start = divmod(int(gains.argmax()), len(starts))
        end = min(start + int(_LENGTHS[row]), len(starts))
        total += float(gains[row, start]) * (end - start)
        choruses.append((start, end))
        gains[(starts < end - _SLACK) & (starts + _LENGTHS[:, None] > start + _SLACK)] = 0
    return total, sorted(choruses)
