"""How many of the true hits of a scan through every track's codes the inverted file keeps.

Such a scan takes long, so each query is first run with the recording that holds its theme added
to what the inverted file passes on. Only a hit that needed this is sought again by a scan.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple
from unittest.mock import patch

import numpy as np

from benchmarks.themes.accuracy import queries_for
from benchmarks.themes.corpus import Item
from benchmarks.themes.libraries import HALVED
from benchmarks.themes.trials import Items, drawn
from indexer.store.engine.database import Database
from indexer.themes.chromagrams import Chromagrams, Stream, chromagrams_of
from indexer.themes.frames import RATE
from indexer.themes.lookup import narrowed
from indexer.themes.query import Query
from indexer.themes.search import search
from indexer.themes.shortlist import shortlist

_LIMIT = 10
_GROUPS = ("performances", "covers", "hums", "notes")


class Trial(NamedTuple):
    """`target` is the audio that has the theme, and is never the one that the queries are from."""

    kind: str
    queries: list[Query]
    target: int


def report_recall(database: Database, items: Sequence[Item], count: int, seed: int) -> None:
    kept = defaultdict(list)
    for trial in trials(database, dict(enumerate(items, start=1)), count, seed):
        for rank, is_kept in outcomes(database, trial).items():
            kept[trial.kind, rank].append(is_kept)
    for (kind, rank), results in sorted(kept.items()):
        print(f"{sum(results):3} of {len(results):3} kept  {kind}: {rank}")


def outcomes(database: Database, trial: Trial) -> dict[str, bool]:
    was_passed_on = []

    def with_target(*arguments: Any) -> Sequence[int] | None:
        audio_ids = narrowed(*arguments)
        if audio_ids is arguments[2]:
            return audio_ids
        was_passed_on.append(trial.target in audio_ids)
        return sorted({*audio_ids, trial.target})

    with _narrowing_by(with_target):
        ranks = _ranks(database, trial)
    if all(was_passed_on) or not ranks:
        return dict.fromkeys(ranks, True)
    found = _ranks(database, trial) if any(was_passed_on) else set()
    with _narrowing_by(_scanned):
        return {rank: rank in found for rank in _ranks(database, trial)}


@contextmanager
def _narrowing_by(function: Callable[..., Sequence[int] | None]) -> Iterator[None]:
    with (
        patch("indexer.themes.shortlist.narrowed", function),
        patch("indexer.themes.passage_search.narrowed", function),
    ):
        yield


def _scanned(
    database: Database, query: Query, audio_ids: Sequence[int] | None, at_least: int
) -> Sequence[int] | None:
    """What the stages of the shortlist pass on, of every recording."""
    if audio_ids is not None or query.tune:
        return audio_ids
    with _narrowing_by(lambda *_: None):
        return sorted({audio_id for audio_id, _ in shortlist(database, query, None, at_least)})


def _ranks(database: Database, trial: Trial) -> set[str]:
    own = trial.queries[0].audio_id
    matches = [m for m in search(database, trial.queries, None, _LIMIT) if m.audio_id != own]
    lists = {
        "confident": [match for match in matches if match.confident],
        f"in the first {_LIMIT}": matches[:_LIMIT],
    }
    return {name for name, hits in lists.items() if any(m.audio_id == trial.target for m in hits)}


def trials(database: Database, items: Items, count: int, seed: int) -> Iterator[Trial]:
    """Up to `count` of each kind."""
    random = np.random.default_rng(seed)
    repeats = [(audio_id, start) for audio_id, item in items.items() for start in _repeats(item)]
    for seconds in (15, 6):
        for audio_id, start in (repeats[i] for i in random.permutation(len(repeats))[:count]):
            query = _at_another_tempo(items[audio_id], start, seconds, random)
            yield Trial(f"{seconds} s of a repeated section", [query], audio_id)
    for group in _GROUPS:
        for trial in drawn(group, items, count, seed):
            yield Trial(trial.kind, queries_for(database, items, trial), trial.target)


def _repeats(item: Item) -> list[float]:
    """The starts of the sections in a song's first half that its second half has again."""
    sections = item.labels["sections"] if item.group == HALVED else []
    long, middle = [s for s in sections if s["end"] - s["start"] > 15], item.features.duration / 2
    later = {section["label"] for section in long if section["start"] > middle}
    return [s["start"] for s in long if s["start"] + 20 < middle and s["label"] in later]


def _at_another_tempo(item: Item, start: float, seconds: int, random: np.random.Generator) -> Query:
    frames = chromagrams_of(item.features).between(start, item.features.duration).frames
    times = np.exp(random.uniform(-0.4, 0.4)) * np.arange(round(seconds * RATE))
    return Query(Chromagrams(frames.take(times.astype(int), axis=-1)), Stream.HARMONY)
