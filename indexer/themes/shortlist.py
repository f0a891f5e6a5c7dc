"""Narrowing a library to the tracks and keys worth aligning, in stages from coarse to fine."""

from collections.abc import Sequence

import numpy as np

from indexer.features.series import Array
from indexer.store import themes
from indexer.store.engine.database import Database
from indexer.themes import codebook
from indexer.themes.frames import KEYS
from indexer.themes.index import STEPS, Kind, layer_name
from indexer.themes.lookup import narrowed
from indexer.themes.patterns import Pattern, kind_of, patterns_of
from indexer.themes.query import Query

_FEWEST_FRAMES = 10  # with fewer, a stage passes more false matches than themes
_MOST_FRAMES = (20, 36, codebook.MOST_FRAMES)
# A stage passes this share of its tracks on to the next, and never fewer than these.
_PASSING_SHARE = 0.05
_FEWEST_PASSING = {Kind.HARMONY: (1000, 300), Kind.MELODY: (300,), Kind.TUNE: (600,)}
_WORTH_A_STAGE = 1.7  # times as many tracks as it would pass on


def shortlist(
    database: Database, query: Query, audio_ids: Sequence[int] | None, at_least: int = 0
) -> list[tuple[int, int]]:
    """Pairs of an audio id and a key, the most promising first. None stands for all audio."""
    audio_ids, kind = narrowed(database, query, audio_ids, at_least), kind_of(query)
    *coarse, finest = STEPS[kind]
    lengths = _MOST_FRAMES[-len(STEPS[kind]) : -1]
    for step, length, usual in zip(coarse, lengths, _FEWEST_PASSING[kind], strict=True):
        fewest = max(at_least, usual)
        if audio_ids is not None and len(audio_ids) <= _WORTH_A_STAGE * fewest:
            continue
        patterns = patterns_of(query, step, length)
        if max(pattern.frames.shape[1] for pattern in patterns) >= _FEWEST_FRAMES:
            ids, scores = _score_layer(database, layer_name(kind, step), patterns, audio_ids)
            passing = max(fewest, round(_PASSING_SHARE * len(ids)))
            audio_ids = ids[np.argsort(-scores.max(axis=1), kind="stable")[:passing]].tolist()
    patterns = patterns_of(query, finest, _MOST_FRAMES[-1])
    ids, scores = _score_layer(database, layer_name(kind, finest), patterns, audio_ids)
    rows, keys = np.divmod(np.argsort(-scores, axis=None, kind="stable"), KEYS)
    return list(zip(ids[rows].tolist(), keys.tolist(), strict=True))


def _score_layer(
    database: Database, layer: str, patterns: Sequence[Pattern], audio_ids: Sequence[int] | None
) -> tuple[Array, Array]:
    """The audio ids, and their scores in each key."""
    with database.read() as connection:
        stored = themes.codes_of(connection, layer, audio_ids)
    ids = sorted(stored)
    tracks = [np.frombuffer(stored[audio_id], codebook.CODE) for audio_id in ids]
    scores = [codebook.best_scores(pattern.costs, tracks) for pattern in patterns]
    if len(scores) > 1 and ids:  # a shorter pattern finds better false matches
        scores = [each - np.median(each.max(axis=1)) for each in scores]
    return np.array(ids, np.int64), np.max(scores, axis=0)
