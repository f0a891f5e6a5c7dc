"""The score that tells the occurrences of a tune from false matches.

As for a passage, an occurrence must exceed the background score. In a small library that is
predicted from the number of notes, since false matches gather about the same evidence in all.
"""

import math
from collections.abc import Sequence

from indexer.themes.cutoff import measured_background
from indexer.themes.query import Match
from indexer.themes.tune import Tune
from indexer.themes.tune_warping import note_count

# By whether the tune is sung. Exact notes have closer false matches, and more varied ones.
_FALSELY_MATCHED_NOTES = {True: 5.5, False: 8.0}
_ABOVE_MEASURED = {True: 0.11, False: 0.14}
_ABOVE_PREDICTED = 0.06
# In a larger library the right recording comes first less often, and a wrong one as often.
_MARGIN_PER_DECADE, _USUAL_RECORDINGS = 0.025, 300
_LEAST_BACKGROUND = 0.15
_HIGHEST_FALSE_MATCH = 0.3  # above the prediction
_TOWARDS_THE_BEST = 0.6  # where a tune is clear, its near misses score high too
_HIGHEST_CUTOFF = 0.99
# A few exact notes are a motif, which may be found. A few sung ones could be anything.
_HIGHEST_FOR_A_MOTIF, _SHARE_OF_HEADROOM = 0.78, 0.4
_BELOW_PREDICTED = 0.15


def tune_cutoff(tune: Tune, matches: Sequence[Match], recordings: int) -> float:
    """The least score of an occurrence, given the best matches among so many `recordings`."""
    predicted = _FALSELY_MATCHED_NOTES[tune.is_sung] / note_count(tune)
    measured = measured_background(matches, below=predicted + _HIGHEST_FALSE_MATCH)
    margin = _ABOVE_MEASURED[tune.is_sung] if measured else _ABOVE_PREDICTED
    margin += _MARGIN_PER_DECADE * math.log10(max(1, recordings / _USUAL_RECORDINGS))
    if tune.is_sung:
        background = max(_LEAST_BACKGROUND, measured or predicted, predicted - _BELOW_PREDICTED)
    else:
        background = max(_LEAST_BACKGROUND, measured or min(predicted, _HIGHEST_FOR_A_MOTIF))
        margin = min(margin, _SHARE_OF_HEADROOM * (1 - background))
    best = max((match.score for match in matches), default=0)
    return min(background + max(margin, _TOWARDS_THE_BEST * (best - background)), _HIGHEST_CUTOFF)
