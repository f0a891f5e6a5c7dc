"""Telling occurrences from accidents.

No fixed score does that: two chords held for 4 s meet a near twin in any library, and 20 s of a
fugue in none. So an occurrence must stand clear of the accidents that this very query has met,
and, as a small library shows too few of those, of the level that its variety predicts.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from indexer.themes.frames import RATE, changes
from indexer.themes.likeness import WHOLE_PASSAGE, steadied
from indexer.themes.query import Match, Query
from indexer.themes.views import View

# The level of accidents is the score of the tenth best unrelated recording.
_LEVEL_RANK = 10
_FEWEST_ACCIDENTS = 20
_ABOVE_MEASURED = {View.HARMONY: 0.14, View.MELODY: 0.12}
_ABOVE_PREDICTED = {View.HARMONY: 0.08, View.MELODY: 0.12}
# Higher than this above the prediction, a recording is more likely another version.
_HIGHEST_ACCIDENT = 0.22
_ALWAYS_ENOUGH = 0.9
# Fitted on training songs, in a library of about 900 tracks.
_LEVEL_BY_PITCHES, _LEVEL_BY_EVENTS = -0.3, -0.2
_LONGEST_EVENT_SECONDS = 3


def judged(query: Query, matches: Sequence[Match]) -> list[Match]:
    bar = cutoff(query, matches)
    return [replace(match, confident=match.score >= bar) for match in matches]


def cutoff(query: Query, matches: Sequence[Match]) -> float:
    """The least score of an occurrence. `matches` are the best that the library has, best first."""
    predicted = _predicted_level(query)
    best_of_each = {match.audio_id: match.score for match in reversed(matches)}.values()
    accidents = sorted(score for score in best_of_each if score < predicted + _HIGHEST_ACCIDENT)
    bar = predicted + _ABOVE_PREDICTED[query.view]
    if len(accidents) >= _FEWEST_ACCIDENTS:
        bar = max(bar, accidents[-_LEVEL_RANK] + _ABOVE_MEASURED[query.view])
    return min(bar, _ALWAYS_ENOUGH)


def _predicted_level(query: Query) -> float:
    """From how many independent pitch patterns the query has, and how many independent events."""
    moving = changes(steadied(query.music.frames[query.view]), WHOLE_PASSAGE)
    energy = float(np.sum(moving**2)) + 1e-9
    pitches = energy**2 / (np.sum((moving @ moving.T) ** 2) + 1e-18)
    lags = range(1, round(_LONGEST_EVENT_SECONDS * RATE))
    persistence = np.array([np.sum(moving[:, lag:] * moving[:, :-lag]) for lag in lags]) / energy
    events = moving.shape[1] / (1 + 2 * np.sum(persistence**2))
    return float(pitches**_LEVEL_BY_PITCHES * events**_LEVEL_BY_EVENTS)
