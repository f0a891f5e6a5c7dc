"""Telling occurrences from accidents.

No fixed score does that: two chords held for 4 s meet a near twin in any library, and 20 s of a
fugue in none. So an occurrence must stand clear of the accidents that this very query has met,
and, as a small library shows too few of those, of the level that its variety predicts.
"""

from collections.abc import Sequence
from operator import attrgetter

import numpy as np

from indexer.themes.frames import RATE, changes
from indexer.themes.likeness import WHOLE_PASSAGE, steadied
from indexer.themes.query import Match, Query
from indexer.themes.views import View

# The level of accidents is the score of the tenth best unrelated recording.
_LEVEL_RANK = 10
_ABOVE_MEASURED = {View.HARMONY: 0.14, View.MELODY: 0.1}
_ABOVE_PREDICTED = {View.HARMONY: 0.08, View.MELODY: 0.07}
# Higher than this above the prediction, a recording is more likely another version.
_HIGHEST_ACCIDENT = 0.22
_SHARE_OF_BEST_TUNE = 0.65  # where a tune is heard clearly, so are its near misses
_ALWAYS_ENOUGH = 0.9
# Fitted on training songs, in a library of about 900 tracks.
_LEVEL_BY_PITCHES, _LEVEL_BY_EVENTS = -0.3, -0.2
_LONGEST_EVENT_SECONDS = 3


def cutoff(query: Query, matches: Sequence[Match]) -> float:
    """The least score of an occurrence, given the best matches that the library has."""
    predicted = _predicted_level(query)
    measured = _measured_level(query, matches, below=predicted + _HIGHEST_ACCIDENT)
    bar = max(predicted + _ABOVE_PREDICTED[query.view], measured + _ABOVE_MEASURED[query.view])
    if query.view == View.MELODY:
        elsewhere = [match.score for match in matches if match.audio_id != query.audio_id]
        bar = max(bar, _SHARE_OF_BEST_TUNE * max(elsewhere, default=0))
    return min(bar, _ALWAYS_ENOUGH)


def _measured_level(query: Query, matches: Sequence[Match], below: float) -> float:
    """0 if there are too few accidents to tell."""
    accidents, rank = _best_of_each(matches, "audio_id", below=below), _LEVEL_RANK
    if len(accidents) < 2 * rank and query.view == View.MELODY:
        # How clearly a tune is heard varies too much to predict, so other keys stand in.
        accidents, rank = _best_of_each(matches, "audio_id", "key", below=below), rank // 2
    return accidents[-rank] if len(accidents) >= 2 * rank else 0.0


def _best_of_each(matches: Sequence[Match], *fields: str, below: float) -> list[float]:
    """The best score for each value of these fields, in rising order."""
    rising = sorted(matches, key=attrgetter("score"))
    group_of = attrgetter(*fields)
    best = {group_of(match): match.score for match in rising}
    return sorted(score for score in best.values() if score < below)


def _predicted_level(query: Query) -> float:
    """From how many independent pitch patterns the query has, and how many independent events."""
    moving = changes(steadied(query.music.frames[query.view]), WHOLE_PASSAGE)
    energy = float(np.sum(moving**2)) + 1e-9
    pitches = energy**2 / (np.sum((moving @ moving.T) ** 2) + 1e-18)
    lags = range(1, round(_LONGEST_EVENT_SECONDS * RATE))
    persistence = np.array([np.sum(moving[:, lag:] * moving[:, :-lag]) for lag in lags]) / energy
    events = moving.shape[1] / (1 + 2 * np.sum(persistence**2))
    return float(pitches**_LEVEL_BY_PITCHES * events**_LEVEL_BY_EVENTS)
