"""The score that tells the occurrences of a passage from false matches.

No fixed threshold does that: two chords held for 4 s have a close match in any library, and 20 s of
a fugue in none. So an occurrence must exceed the background score, which this query reaches in
unrelated music. A small library has too little of that, so it is also predicted from the query.
"""

import math
from collections.abc import Sequence

import numpy as np

from indexer.features.series import Array
from indexer.themes.chromagrams import Stream
from indexer.themes.frames import RATE, detrended
from indexer.themes.query import Match, Query
from indexer.themes.ranking import best_of_each_recording
from indexer.themes.similarity import WHOLE_PASSAGE, smoothed

# The measured background score is that of the tenth best unrelated recording.
_BACKGROUND_RANK = 10
_ABOVE_MEASURED, _ABOVE_PREDICTED = 0.135, 0.075
# Higher than this above the prediction, a recording is more likely another version.
_HIGHEST_FALSE_MATCH = 0.22
_ALWAYS_ENOUGH = 0.9
# For a library of about 900 tracks. The exponents were fitted on training songs.
_PITCHES_EXPONENT, _EVENTS_EXPONENT = -0.3, -0.2
_LEAST_BACKGROUND, _BACKGROUND_SLOPE = 0.1, 0.8
_LONGEST_EVENT_SECONDS = 3
# A larger one has closer false matches, and its shortlist holds too few to measure that by.
_MARGIN_PER_DECADE, _USUAL_RECORDINGS = 0.04, 900


def cutoff(query: Query, matches: Sequence[Match], recordings: int = 1) -> float:
    """The least score of an occurrence, given the best matches among so many `recordings`."""
    predicted = _predicted_background(query)
    measured = measured_background(matches, below=predicted + _HIGHEST_FALSE_MATCH)
    margin = _ABOVE_PREDICTED
    margin += _MARGIN_PER_DECADE * math.log10(max(1, recordings / _USUAL_RECORDINGS))
    return min(max(predicted + margin, measured + _ABOVE_MEASURED), _ALWAYS_ENOUGH)


def cutoff_within_a_version(query: Query) -> float:
    """One recording has far fewer false matches than a library."""
    return min(_predicted_background(query), _ALWAYS_ENOUGH)


def measured_background(matches: Sequence[Match], below: float) -> float:
    """0 if there are too few false matches to tell."""
    scores = [match.score for match in best_of_each_recording(matches) if match.score < below]
    return scores[_BACKGROUND_RANK - 1] if len(scores) >= 2 * _BACKGROUND_RANK else 0.0


def _predicted_background(query: Query) -> float:
    streams = query.chroma.frames[[Stream.HARMONY, Stream.MELODY]]
    monotonies = [_monotony(frames) for frames in streams if frames.any()] or [1.0]
    return _LEAST_BACKGROUND + _BACKGROUND_SLOPE * float(np.exp(np.log(monotonies).mean()))


def _monotony(frames: Array) -> float:
    """Up to 1, from how many independent pitch patterns and independent events there are."""
    varying = detrended(smoothed(frames), WHOLE_PASSAGE)
    energy = float(np.sum(varying**2)) + 1e-9
    pitches = energy**2 / (np.sum((varying @ varying.T) ** 2) + 1e-18)
    lags = range(1, round(_LONGEST_EVENT_SECONDS * RATE))
    autocorrelation = (
        np.array([np.sum(varying[:, lag:] * varying[:, :-lag]) for lag in lags]) / energy
    )
    events = varying.shape[1] / (1 + 2 * np.sum(autocorrelation**2))
    return float(pitches**_PITCHES_EXPONENT * events**_EVENTS_EXPONENT)
