"""The name of every input column of the networks, in order.

The weights file holds these names too, so they cannot change without training again. It calls the
columns of the nearest neighbours "links".

A number in a name is usually a length in frames. `harmony`, `bass` and `detail` are the
self-similarity matrices at a fixed tempo, and `same_key` and `other_key` are those at any tempo.
"""

from collections.abc import Iterable, Mapping, Sequence
from itertools import product

import numpy as np

from indexer.features.series import Array
from indexer.structure import ROLES

NOVELTY_WIDTHS = (1, 2, 4, 8, 16, 32)
TIMBRE_WIDTHS = (1, 4, 8, 16, 32)
FRAME_RUNS = {"harmony": (6, 12, 24, 48), "bass": (12,), "detail": (6, 12, 24)}
NEIGHBOUR_RUNS = {"harmony": (6, 12, 24, 48), "bass": (8, 24), "detail": (6, 12, 24)}
BOUNDARY_KINDS = ("boundary", "phrase_boundary", "new_material")
WARPED = ("same_key", "other_key")
MATCHES = (*WARPED, "harmony", "detail")
SEGMENT_TIMBRE = ("has_timbre", "full_level", "low_level", "high_level")
PLACES = ("overall", "opening", "ending")
BAR_MULTIPLES = (2, 4, 8, 12)
CHORDS = {"tonic": 0, "supertonic": 2, "subdominant": 5, "dominant": 7, "submediant": 9}
RECURRENCE = ("first_heard", "last_heard", "share_like_it")
PAIR_RUNS = (
    "from_start", "to_end", "first_half", "second_half",
    "after_start", "before_start", "after_end", "before_end",
)  # fmt: skip


def _names(*parts: str | Iterable[object]) -> list[str]:
    """Every combination of the parts, joined by underscores."""
    choices = [[part] if isinstance(part, str) else part for part in parts]
    return ["_".join(map(str, words)) for words in product(*choices)]


def _runs(lengths: Mapping[str, Sequence[int]]) -> list[str]:
    return [name for matrix, runs in lengths.items() for name in _names(matrix, runs)]


# fmt: off
TIMBRE = (
    "has_timbre", *_names("timbre_novelty", TIMBRE_WIDTHS),
    *_names(("full", "low", "high"), ("level", "level_change")),
)
VOICE = ("has_voice", "voice", "voice_change_4", "voice_change_16")
WORDS = (
    "track_words", "words", "words_count",
    *_names("words", ("ahead", "behind", "starts", "ends"), ("earlier", "later")),
)
FRAME = (
    "position", "log_duration", *_names(("near_start", "near_end"), (6, 40)),
    "opening_returns", *_names("track_phase", (3, 4)), *_names("cycle_phase", (1, 2)),
    "is_transposed", "key_change",
    *_names(("chroma", "bass"), ["strength", "clarity", "flux", *_names("fine_flux", range(5))]),
    *_names(("harmony", "bass"), [*_names("novelty", NOVELTY_WIDTHS), "steady_4", "steady_12"]),
    *_names([*_runs(FRAME_RUNS), *WARPED], [
        *_names(("ahead", "behind"), ("earlier", "later", "far", "count")),
        *_names(("starts", "ends"), ("earlier", "later")),
    ]),
    *TIMBRE, *VOICE, *WORDS, "has_bars", "log_bar_seconds",
)
NEIGHBOUR = (
    "direction", "log_lag",
    *_names([*_runs(NEIGHBOUR_RUNS), *WARPED, "words", "timbre_distance"], ("ahead", "behind")),
)
SEGMENT = (
    "is_phrase", "log_length", "log_shortness", "share_of_track",
    "start", "end", "is_first", "is_last", "log_duration",
    *_names(("start", "end"), BOUNDARY_KINDS), *_names("inner", BOUNDARY_KINDS, ("max", "count")),
    "length_error", "absolute_length_error", "progress_error", *_names("role", ROLES),
    *_names("best", MATCHES), *SEGMENT_TIMBRE, *_names("track_best", MATCHES),
    *_names("role_trend", ROLES), *_names("halves", FRAME_RUNS),
    "has_voice", "track_voice", *_names("voice", PLACES), "voice_before",
    *_names("words", PLACES), "words_count", "track_words", "track_words_spread",
    "has_bars", "log_bars", *_names("bars_fit", BAR_MULTIPLES),
    "is_minor", *_names(CHORDS, PLACES), *RECURRENCE,
)
PAIR = (
    "log_length_ratio", "absolute_log_length_ratio", "same_length", "double_length",
    "direction", "log_lag", "is_self", "follows", "precedes",
    *_names("harmony", PAIR_RUNS), *_names("bass", PAIR_RUNS[:2]), *_names("detail", PAIR_RUNS),
    *_names(WARPED, ("mean", "least", "opening")), *_names(MATCHES, ("is_contained", "contains")),
    *_names(("harmony", "bass", "roles"), "cosine"), "timbre_distance",
    "words_from_start", "words_to_end", "same_bars", "voice_distance",
)
# fmt: on
COLUMNS = {"frames": FRAME, "links": NEIGHBOUR, "segments": SEGMENT, "pairs": PAIR}

Column = tuple[str, Array]


def in_order(names: Sequence[str], columns: Iterable[Column]) -> Array:
    """The columns stacked along a new last axis, in the order of `names`."""
    values = dict(columns)
    return np.stack([values[name] for name in names], axis=-1, dtype=np.float32)


def each_column(prefix: str, names: Iterable[object], values: Array) -> Iterable[Column]:
    """The columns of `values` (n, names), each named by `prefix` and one of `names`."""
    return zip((f"{prefix}_{name}" for name in names), values.T, strict=True)
