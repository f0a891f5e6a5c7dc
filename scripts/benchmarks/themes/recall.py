"""How many of the true hits of a search through every track the inverted file keeps.

Such a search takes long, so each query is first run with the recording that holds its theme added
to what the inverted file passes on. Only a hit that needed this is sought again in every track.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple
from unittest.mock import patch

import numpy as np

from benchmarks.themes import humming
from benchmarks.themes.corpus import Item
from benchmarks.themes.libraries import HALVED, path_of
from indexer.store.database import Database
from indexer.themes import lookup
from indexer.themes.audio_query import queries_of_samples
from indexer.themes.chromagrams import Chromagrams, Stream, chromagrams_of
from indexer.themes.frames import RATE
from indexer.themes.passage import Passage, queries_of
from indexer.themes.query import Query
from indexer.themes.search import search

_LIMIT = 10
_LOOKUP = "indexer.themes.shortlist.narrowed"


class Trial(NamedTuple):
    """`holder` is the audio that has the theme, and is never the one that the queries are from."""

    kind: str
    queries: list[Query]
    holder: int


def report_recall(database: Database, items: Sequence[Item], count: int, seed: int) -> None:
    kept = defaultdict(list)
    for trial in trials(database, items, count, np.random.default_rng(seed)):
        for rank, is_kept in outcomes(database, trial).items():
            kept[trial.kind, rank].append(is_kept)
    for (kind, rank), results in sorted(kept.items()):
        print(f"{sum(results):3} of {len(results):3} kept  {kind}, {rank}")


def outcomes(database: Database, trial: Trial) -> dict[str, bool]:
    was_passed_on = []

    def with_holder(*arguments: object) -> list[int] | None:
        audio_ids = lookup.narrowed(*arguments)
        was_passed_on.append(audio_ids is None or trial.holder in audio_ids)
        return audio_ids and sorted({*audio_ids, trial.holder})

    with patch(_LOOKUP, with_holder):
        ranks = _ranks(database, trial)
    if all(was_passed_on) or not ranks:
        return dict.fromkeys(ranks, True)
    found = _ranks(database, trial) if any(was_passed_on) else set()
    with patch(_LOOKUP, lambda *_: None):
        return {rank: rank in found for rank in _ranks(database, trial)}


def _ranks(database: Database, trial: Trial) -> set[str]:
    own = trial.queries[0].audio_id
    matches = [m for m in search(database, trial.queries, None, _LIMIT) if m.audio_id != own]
    lists = {
        "confident": [match for match in matches if match.confident],
        "first": matches[:1],
        f"in the first {_LIMIT}": matches[:_LIMIT],
    }
    return {name for name, hits in lists.items() if any(m.audio_id == trial.holder for m in hits)}


def trials(
    database: Database, items: Sequence[Item], count: int, random: np.random.Generator
) -> Iterator[Trial]:
    """`count` of each kind. Item i is audio i + 1."""
    by_id = dict(enumerate(items, start=1))

    def drawn(candidates: list) -> list:
        order = np.resize(random.permutation(len(candidates)), count if candidates else 0)
        return [candidates[position] for position in order]

    for seconds in (15, 6):
        for own, other in drawn(_versions(by_id)):
            start = random.uniform(0, by_id[own].features.duration - seconds - 2)
            passage = Passage(path_of(by_id[own].name), start, start + seconds)
            yield Trial(f"{seconds} s of another version", queries_of(database, passage), other)
        for own, start in drawn([(id_, s) for id_, item in by_id.items() for s in _repeats(item)]):
            query = _at_another_tempo(by_id[own], start, seconds, random)
            yield Trial(f"{seconds} s of a repeated section", [query], own)
    for own in drawn([id_ for id_, item in by_id.items() if "melody" in item.labels]):
        samples = humming.hum(*humming.excerpt(by_id[own].labels["melody"], random), random)
        yield Trial("a hum", queries_of_samples(samples), own)


def _versions(by_id: dict[int, Item]) -> list[tuple[int, int]]:
    """Pairs of a performance or a cover, and another recording of its piece."""
    pieces = {
        id_: item.labels.get("piece") or item.labels.get("original") or item.name
        for id_, item in by_id.items()
    }
    return [(a, b) for a in pieces for b in pieces if a != b and pieces[a] == pieces[b]]


def _repeats(item: Item) -> list[float]:
    """The starts of the sections in a song's first half that its second half has again."""
    sections = item.labels["sections"] if item.group == HALVED else []
    long, middle = [s for s in sections if s["end"] - s["start"] > 15], item.features.duration / 2
    later = {section["label"] for section in long if section["start"] > middle}
    return [s["start"] for s in long if s["start"] + 20 < middle and s["label"] in later]


def _at_another_tempo(item: Item, start: float, seconds: int, random: np.random.Generator) -> Query:
    frames = chromagrams_of(item.features).between(start, item.features.duration).frames
    times = np.exp(random.uniform(-0.25, 0.25)) * np.arange(round(seconds * RATE))
    return Query(Chromagrams(frames.take(times.astype(int), axis=-1)), Stream.HARMONY)
