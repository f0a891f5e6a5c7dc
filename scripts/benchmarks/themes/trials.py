"""Seeded queries, each with the recording that should be found. Item i is audio i + 1."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from benchmarks.themes import humming
from benchmarks.themes.corpus import Item
from indexer.features.series import Samples
from indexer.structure import Span
from indexer.themes.audio_query import read_span

Items = Mapping[int, Item]

_COVER_SECONDS, _PHRASE_SECONDS = 15.0, 10.0
_TYPED_NOTES = 14
_NAMES = ("C", "Db", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B")
_HUMMED = {
    "recorded": "a real song",
    **dict.fromkeys(("folk", "standards"), "a rendered tune"),
    **dict.fromkeys(("pop909/dev", "bands/dev"), "a rendered pop song"),
}


@dataclass(frozen=True, eq=False)
class Trial:
    """`query` is a span of the audio `source`, samples or notes. With no `places`, any will do."""

    kind: str
    source: int
    query: Span | Samples | str
    target: int
    places: Sequence[Span] = ()


def hums(items: Items, random: Generator) -> Iterator[Trial]:
    for audio_id, item in items.items():
        if "melody" in item.labels:
            samples = humming.hum(*humming.excerpt(item.labels["melody"], random), random)
            yield Trial(f"a synthetic hum of {_HUMMED[item.group]}", audio_id, samples, audio_id)


def notes(items: Items, random: Generator) -> Iterator[Trial]:
    for audio_id, item in items.items():
        if len(melody := np.array(item.labels.get("melody", []))) > _TYPED_NOTES:
            chosen = melody[random.integers(len(melody) - _TYPED_NOTES) :][: _TYPED_NOTES + 1]
            names = [_NAMES[int(pitch) % 12] for pitch in chosen[:-1, 2]]
            lengths = np.diff(chosen[:, 0]).clip(0.05, 2)
            timed = [f"{name}:{length:.2f}" for name, length in zip(names, lengths, strict=True)]
            for given, words in (("with", timed), ("without", names)):
                if len(set(names)) > 2:
                    kind = f"{_TYPED_NOTES} typed notes, {given} their lengths"
                    yield Trial(kind, audio_id, " ".join(words), audio_id)


def phrases(items: Items, random: Generator) -> Iterator[Trial]:
    """A real voice with its accompaniment, as a phone hears it, against the other version."""
    for source, target, kind, times in _sung_pairs(items):
        if items[source].group == "recorded":
            start = random.uniform(times[0][0], times[0][-1] - _PHRASE_SECONDS)
            samples = read_span(items[source].labels["file"], Span(start, start + _PHRASE_SECONDS))
            yield Trial(f"by phone, {kind}", source, humming.by_phone(samples, random), target)


def covers(items: Items, random: Generator) -> Iterator[Trial]:
    for source, target, kind, times in _sung_pairs(items):
        yield _passage(kind, source, target, times, _COVER_SECONDS, random)


def performances(items: Items, random: Generator) -> Iterator[Trial]:
    for source, target in _pairs(items):
        if items[source].group == "performances":
            one, other = items[source].labels, items[target].labels
            for seconds in (15, 6) if one["piece"] == other["piece"] else ():
                kind, times = f"{seconds} s of a performance", (one["beats"], other["beats"])
                yield _passage(kind, source, target, times, seconds, random)


def choruses(items: Items, random: Generator) -> Iterator[Trial]:
    """The first of each song, whatever the seed."""
    for audio_id, item in items.items():
        if item.group == "recorded" and "chorus" in item.labels:
            first, *later = (Span(*chorus) for chorus in item.labels["chorus"])
            yield Trial("a real song's first chorus", audio_id, first, audio_id, later)


TRIALS = {
    trials.__name__: trials for trials in (hums, notes, phrases, covers, performances, choruses)
}


def drawn(name: str, items: Items, most: int, seed: int) -> list[Trial]:
    """Up to `most` of each kind."""
    random, by_kind = np.random.default_rng(seed), defaultdict(list)
    for trial in TRIALS[name](items, random):
        by_kind[trial.kind].append(trial)
    return [each[i] for each in by_kind.values() for i in random.permutation(len(each))[:most]]


def work_of(item: Item) -> str:
    """An ASAP name gives the piece, up to its numbers, and then the pianist."""
    piece = re.match(r"asap_\D+\d+(_\d+)?|swd_d911_\d+", item.name)
    return piece[0] if piece else str(item.labels.get("original", item.name))


def _pairs(items: Items) -> list[tuple[int, int]]:
    works = {audio_id: work_of(item) for audio_id, item in items.items()}
    return [(a, b) for a in works for b in works if a != b and works[a] == works[b]]


def _sung_pairs(items: Items) -> Iterator[tuple[int, int, str, Sequence[Sequence[float]]]]:
    """Two versions, what kind they are, and times of the two that correspond."""
    for source, target in _pairs(items):
        one, other = items[source], items[target]
        if one.group == other.group == "recorded":
            times = [_edges(item) for item in (one, other)]
            yield source, target, "a Schubert song by another singer", times
        elif "covers" in (one.group, other.group):
            cover, song = (one, other) if one.group == "covers" else (other, one)
            times = [cover.labels["original_times"], cover.labels["times"]]
            kind = "a real song" if song.group == "recorded" else "a rendered song"
            yield source, target, f"{kind} and its cover", times[:: -1 if one is cover else 1]


def _edges(item: Item) -> list[float]:
    sections = item.labels["sections"]
    return [sections[0]["start"], *(section["end"] for section in sections)]


def _passage(
    kind: str,
    source: int,
    target: int,
    times: Sequence[Sequence[float]],
    seconds: float,
    random: Generator,
) -> Trial:
    start = random.uniform(times[0][0], times[0][-1] - seconds)
    place = Span(*np.interp([start, start + seconds], *times).tolist())
    return Trial(kind, source, Span(start, start + seconds), target, [place])
