"""The score that tells occurrences from false matches.

No fixed threshold does that: two chords held for 4 s have a close match in any library, and 20 s of
a fugue in none. So an occurrence must exceed the background score, which this query reaches in
unrelated music. A small library has too little of that, so it is also predicted from the query.
"""

from collections.abc import Sequence
from operator import attrgetter

import numpy as np

from indexer.themes.chromagrams import Stream
from indexer.themes.frames import RATE, detrended
from indexer.themes.query import Match, Query
from indexer.themes.similarity import WHOLE_PASSAGE, smoothed

# The measured background score is that of the tenth best unrelated recording.
_BACKGROUND_RANK = 10
_ABOVE_MEASURED = {Stream.HARMONY: 0.14, Stream.MELODY: 0.1}
_ABOVE_PREDICTED = {Stream.HARMONY: 0.08, Stream.MELODY: 0.07}
# Higher than this above the prediction, a recording is more likely another version.
_HIGHEST_FALSE_MATCH = 0.22
_SHARE_OF_BEST_TUNE = 0.65  # where a melody is clear, its near misses score high too
_ALWAYS_ENOUGH = 0.9
# Fitted on training songs, in a library of about 900 tracks.
_PITCHES_EXPONENT, _EVENTS_EXPONENT = -0.3, -0.2
_LONGEST_EVENT_SECONDS = 3


def cutoff(query: Query, matches: Sequence[Match]) -> float:
    """The least score of an occurrence, given the best matches that the library has."""
    predicted = _predicted_background(query)
    measured = _measured_background(query, matches, below=predicted + _HIGHEST_FALSE_MATCH)
    threshold = max(
        predicted + _ABOVE_PREDICTED[query.stream], measured + _ABOVE_MEASURED[query.stream]
    )
    if query.stream == Stream.MELODY:
        elsewhere = [match.score for match in matches if match.audio_id != query.audio_id]
        threshold = max(threshold, _SHARE_OF_BEST_TUNE * max(elsewhere, default=0))
    return min(threshold, _ALWAYS_ENOUGH)


def cutoff_within_a_version(query: Query) -> float:
    """One recording has far fewer false matches than a library."""
    return min(_predicted_background(query), _ALWAYS_ENOUGH)


def _measured_background(query: Query, matches: Sequence[Match], below: float) -> float:
    """0 if there are too few false matches to tell."""
    false_matches, rank = _best_of_each(matches, "audio_id", below=below), _BACKGROUND_RANK
    if len(false_matches) < 2 * rank and query.stream == Stream.MELODY:
        # The salience of a melody varies too much to predict, so other keys stand in.
        false_matches, rank = _best_of_each(matches, "audio_id", "key", below=below), rank // 2
    return false_matches[-rank] if len(false_matches) >= 2 * rank else 0.0


def _best_of_each(matches: Sequence[Match], *fields: str, below: float) -> list[float]:
    """The best score for each value of these fields, in rising order."""
    rising = sorted(matches, key=attrgetter("score"))
    group_of = attrgetter(*fields)
    best = {group_of(match): match.score for match in rising}
    return sorted(score for score in best.values() if score < below)


def _predicted_background(query: Query) -> float:
    """From how many independent pitch patterns the query has, and how many independent events."""
    varying = detrended(smoothed(query.chroma.frames[query.stream]), WHOLE_PASSAGE)
    energy = float(np.sum(varying**2)) + 1e-9
    pitches = energy**2 / (np.sum((varying @ varying.T) ** 2) + 1e-18)
    lags = range(1, round(_LONGEST_EVENT_SECONDS * RATE))
    autocorrelation = (
        np.array([np.sum(varying[:, lag:] * varying[:, :-lag]) for lag in lags]) / energy
    )
    events = varying.shape[1] / (1 + 2 * np.sum(autocorrelation**2))
    return float(pitches**_PITCHES_EXPONENT * events**_EVENTS_EXPONENT)
