"""Narrowing a library to the tracks and keys worth aligning, in stages from coarse to fine."""

from collections.abc import Sequence

import numpy as np

from indexer.features.series import Array
from indexer.store import themes
from indexer.store.database import Database
from indexer.themes import codebook
from indexer.themes.frames import KEYS
from indexer.themes.index import STEPS, layer_name
from indexer.themes.lookup import narrowed
from indexer.themes.query import Query

_FEWEST_FRAMES = 10  # with fewer, a stage passes more false matches than themes
_MOST_FRAMES = (20, 36, codebook.MOST_FRAMES)
# A stage passes this share of its tracks on to the next, and never fewer than these.
_PASSING_SHARE = 0.05
_FEWEST_PASSING = (1000, 300)
_WORTH_A_STAGE = 1.7  # times as many tracks as it would pass on


def shortlist(
    database: Database, query: Query, audio_ids: Sequence[int] | None, at_least: int = 0
) -> list[tuple[int, int]]:
    """Pairs of an audio id and a key, the most promising first. None stands for all audio."""
    audio_ids = narrowed(database, query, audio_ids, max(at_least, _FEWEST_PASSING[-1]))
    steps = STEPS[query.stream]
    for level, step in enumerate(steps, start=-len(steps)):
        is_last = level == -1
        fewest = 0 if is_last else max(at_least, _FEWEST_PASSING[level + 1])
        is_needless = audio_ids is not None and len(audio_ids) <= _WORTH_A_STAGE * fewest
        frames = query.chroma.downsampled(query.stream, step)
        pattern = codebook.most_varied(frames, _MOST_FRAMES[level])
        if not is_last and (is_needless or pattern.shape[1] < _FEWEST_FRAMES):
            continue
        ids, scores = _score_layer(database, layer_name(query.stream, step), pattern, audio_ids)
        passing = max(fewest, round(_PASSING_SHARE * len(ids)))
        audio_ids = ids[np.argsort(-scores.max(axis=1), kind="stable")[:passing]].tolist()
    rows, keys = np.divmod(np.argsort(-scores, axis=None, kind="stable"), KEYS)
    return list(zip(ids[rows].tolist(), keys.tolist(), strict=True))


def _score_layer(
    database: Database, layer: str, pattern: Array, audio_ids: Sequence[int] | None
) -> tuple[Array, Array]:
    with database.read() as connection:
        stored = themes.codes_of(connection, layer, audio_ids)
    ids = sorted(stored)
    tracks = [np.frombuffer(stored[audio_id], codebook.CODE) for audio_id in ids]
    return np.array(ids, np.int64), codebook.best_scores(pattern, tracks)
