"""The accuracy figures, from seeded queries that go through the product's search."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from benchmarks.themes.libraries import path_of
from benchmarks.themes.trials import Items, Trial, work_of
from indexer.store.engine.database import Database
from indexer.structure import Span
from indexer.themes.audio_query import queries_of_samples
from indexer.themes.passage import Passage, queries_of
from indexer.themes.query import Match, Query
from indexer.themes.search import search

_LIMIT = 10


def report_accuracy(
    database: Database, items: Items, trials: Sequence[Trial], among: int | None
) -> None:
    random = np.random.default_rng(0)
    from_audio = [audio_id for audio_id, item in items.items() if "melody" in item.features.series]

    def scope(trial: Trial) -> list[int] | None:
        chosen = dict.fromkeys(
            [trial.target, trial.source, *random.permutation(from_audio).tolist()]
        )
        return None if among is None else sorted(list(chosen)[:among])

    found = (search(database, queries_for(database, items, t), scope(t), _LIMIT) for t in trials)
    print_figures(items, zip(trials, found, strict=True))


def queries_for(database: Database, items: Items, trial: Trial) -> list[Query]:
    if isinstance(trial.query, Span):
        source = items[trial.source]
        end = min(trial.query.end, source.features.duration)
        queries = queries_of(database, Passage(path_of(source.name), trial.query.start, end))
    elif isinstance(trial.query, str):
        queries = queries_of(database, Passage(notes=trial.query))
    else:
        queries = queries_of_samples(trial.query)
    return queries


def print_figures(items: Items, results: Iterable[tuple[Trial, Sequence[Match]]]) -> None:
    figures: dict[str, dict[str, list[bool]]] = defaultdict(lambda: defaultdict(list))
    for trial, matches in results:
        for measure, outcome in _outcomes(items, trial, matches):
            figures[trial.kind][measure].append(outcome)
    for kind, measures in figures.items():
        print(kind)
        for measure, outcomes in measures.items():
            print(f"  {sum(outcomes):3} of {len(outcomes):3}  {measure}")


def _outcomes(items: Items, trial: Trial, matches: Sequence[Match]) -> Iterator[tuple[str, bool]]:
    """Other recordings of the work, such as the query's own, count neither way."""
    work = work_of(items[trial.source])
    related = {audio_id for audio_id, item in items.items() if work_of(item) == work}
    judged = [m for m in matches if m.audio_id == trial.target or m.audio_id not in related]
    if isinstance(trial.query, Span) and trial.source == trial.target:
        own = [m for m in judged if m.confident and m.audio_id == trial.source]
        repeats = [match for match in own if not _is_at(match, trial.query)]
        for place in trial.places:
            yield "later ones found", any(_is_at(match, place) for match in repeats)
        for match in repeats:
            yield "hits in the song that are one", any(_is_at(match, p) for p in trial.places)
    else:
        is_right = [match.audio_id == trial.target for match in judged]
        confident = [match for match in judged if match.confident]
        yield "first", any(is_right[:1])
        yield f"in the first {_LIMIT}", any(is_right[:_LIMIT])
        yield "confident", any(match.audio_id == trial.target for match in confident)
        for place in trial.places:
            there = (match for match in confident if match.audio_id == trial.target)
            yield "confident at the right place", any(_is_at(match, place) for match in there)
        for audio_id in {match.audio_id for match in confident}:
            yield "confident recordings that are right", audio_id == trial.target
    yield (
        "no other work confident",
        not any(m.confident for m in judged if m.audio_id not in related),
    )


def _is_at(match: Match, place: Span) -> bool:
    return match.overlap(place) > 0.5 * max(match.length, place.length)
