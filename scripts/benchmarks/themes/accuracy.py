"""The accuracy figures, from seeded queries that go through the product's search."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from benchmarks.themes import humming
from benchmarks.themes.corpus import Item
from benchmarks.themes.libraries import path_of
from indexer.store.database import Database
from indexer.structure import Span
from indexer.themes.audio_query import queries_of_samples
from indexer.themes.chromagrams import Stream, chromagrams_of
from indexer.themes.cutoff import cutoff
from indexer.themes.frames import KEYS
from indexer.themes.locate import Candidate, locate
from indexer.themes.passage import Passage, queries_of
from indexer.themes.query import Match, Query
from indexer.themes.search import search


class Trials:
    """Each figure is the mean of the outcomes under its name. Item i is audio i + 1."""

    def __init__(self, database: Database, items: Sequence[Item], seed: int) -> None:
        self.database = database
        self.items = dict(enumerate(items, start=1))
        self.seed = seed
        self.outcomes: dict[str, list[bool]] = defaultdict(list)

    def performances(self, each: int) -> None:
        random = np.random.default_rng(self.seed)
        for seconds in (15, 6):
            for own, item in list(self._having("piece")) * each:
                other = next(i for i, o in self._having("piece") if _is_pair(item, o))
                beats = item.labels["beats"]
                start = random.uniform(beats[0], beats[-1] - seconds)
                span = Span(start, start + seconds)
                truth = np.interp([span.start, span.end], beats, self.items[other].labels["beats"])
                self._counterpart(own, span, other, Span(*truth))

    def choruses(self, each: int) -> None:
        for own, item in self._having("chorus"):
            spans = [Span(*chorus) for chorus in item.labels["chorus"]]
            for span in spans[:each]:
                others = [other for other in spans if other != span]
                matches = self._search(own, span, own, others)
                hits = [m for m in matches[1:] if m.confident]  # the first is the query itself
                self.outcomes["chorus: recall"] += [_holds(hits, own, s) for s in others]
                self.outcomes["chorus: precision"] += [
                    any(_holds([hit], own, s) for s in others) for hit in hits
                ]

    def hums(self, each: int) -> None:
        random = np.random.default_rng(self.seed)
        for own, item in list(self._having("melody")) * each:
            samples = humming.hum(*humming.excerpt(item.labels["melody"], random), random)
            matches = search(self.database, queries_of_samples(samples), None, 10)
            songs, listed = (
                [m.audio_id for m in matches],
                {m.audio_id for m in matches if m.confident},
            )
            self.outcomes["hum: song first"].append(songs[0] == own)
            self.outcomes["hum: song in the first 10 hits"].append(own in songs[:10])
            self.outcomes["hum: song above the cut-off"].append(own in listed)
            self.outcomes["hum: another song above the cut-off"].append(bool(listed - {own}))

    def _counterpart(self, own: int, span: Span, other: int, truth: Span) -> None:
        elsewhere = [m for m in self._search(own, span, other, [truth]) if m.audio_id != own]
        name = f"performances, {span.length:.0f} s: counterpart"
        self.outcomes[f"{name} in the first 3"].append(_holds(elsewhere[:3], other, truth))
        listed = [match for match in elsewhere if match.confident]
        self.outcomes[f"{name} above the cut-off"].append(_holds(listed, other, truth))
        key = (self.items[other].transposition - self.items[own].transposition) % KEYS
        found = [match for match in listed if _holds([match], other, truth)]
        self.outcomes["performances: right transposition"] += [m.key == key for m in found]

    def _search(self, own: int, span: Span, holder: int, truths: Sequence[Span]) -> list[Match]:
        item = self.items[own]
        end = min(span.end, item.features.duration)
        queries = queries_of(self.database, Passage(path_of(item.name), span.start, end))
        matches = search(self.database, queries, None, 10)
        strangers = [m for m in matches if m.confident and not self._is_related(own, m.audio_id)]
        self.outcomes["a hit in unrelated music"].append(bool(strangers))
        query = next(query for query in queries if query.stream == Stream.HARMONY)
        exhaustive = self._exhaustive(query, holder, cutoff(query, matches))
        self.outcomes["shortlist: true hits of exhaustive DTW kept"] += [
            _holds(matches, holder, truth) for truth in truths if _holds(exhaustive, holder, truth)
        ]
        return matches

    def _exhaustive(self, query: Query, audio_id: int, threshold: float) -> list[Match]:
        """True hits can only be in the track that holds them, so only that is aligned in full."""
        whole = Candidate(audio_id, chromagrams_of(self.items[audio_id].features), range(KEYS))
        return [match for match in locate(query, [whole]) if match.score >= threshold]

    def _having(self, label: str) -> Iterator[tuple[int, Item]]:
        for audio_id, item in self.items.items():
            if item.group in ("performances", "recorded") and label in item.labels:
                yield audio_id, item

    def _is_related(self, own: int, other: int) -> bool:
        return other in self.items and _work(self.items[own]) == _work(self.items[other])


def _work(item: Item) -> str:
    """An ASAP name gives the piece, up to its numbers, and then the pianist."""
    piece = re.match(r"asap_\D+\d+(_\d+)?", item.name)
    return piece[0] if piece else item.name


def _is_pair(first: Item, second: Item) -> bool:
    return first is not second and first.labels["piece"] == second.labels["piece"]


def _holds(matches: Sequence[Match], audio_id: int, truth: Span) -> bool:
    """Whether a match shares more than half of the longer of itself and `truth`."""
    there = (match for match in matches if match.audio_id == audio_id)
    return any(m.overlap(truth) > 0.5 * max(m.length, truth.length) for m in there)
