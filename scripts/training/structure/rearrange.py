"""New songs from a real song's sections, in the forms that the labelled songs seldom have."""

from collections import Counter
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.random import Generator

from indexer.features.series import Array, Features, Series
from indexer.features.spectrum import FRAME_RATE
from synthesis.labels import Part
from synthesis.material import pick
from training.structure.labelled import UNKNOWN_LABEL, Labelled

# Verse, bridge, chorus, and a solo over the verse. Short verse-chorus songs are among them so that
# neither splices nor shortness give a verse-bridge song away.
_PLANS = {
    "B": {
        "VVBVBV": 3, "VVBVSBV": 3, "VVBVVBV": 2, "VVBV": 1, "VVBVSV": 1.2, "VVBSBV": 1.2,
        "VBVBV": 1, "VBVSBV": 0.6, "VVBVBVV": 0.8, "VVBVSVBV": 0.6, "VVBVBVSV": 0.4,
    },
    "C": {
        "VCVC": 1, "VVCVC": 1.5, "CVCVC": 1.5, "VCVCSC": 2, "VCVCVC": 3, "CVCVCVC": 1, "VVCVCC": 1,
        "VCVCSVC": 1.5, "VVCVCSC": 1, "CVCVCSC": 1, "VCVCSVCC": 1, "CVVCVCC": 0.6, "VCVCV": 0.4,
    },
    "V": {"VVV": 1, "VVSV": 2, "VVVV": 1, "VVSVV": 2, "VVSVSV": 1.5, "VVVSV": 1},
}  # fmt: skip
_ROLES = {"V": "verse", "B": "bridge", "C": "chorus", "S": "interlude"}
_SHORTEST_SECONDS, _LONGEST_SECONDS = 7.0, 45.0


@dataclass(frozen=True)
class Passage:
    """A section of the new song, and the spans of the old one that it plays, in seconds."""

    label: str
    role: str
    spans: tuple[tuple[float, float], ...]

    @staticmethod
    def end_to_end(passages: list["Passage"]) -> tuple[Part, ...]:
        edges = np.cumsum([0, *(np.diff(passage.spans).sum() for passage in passages)]).tolist()
        return tuple(
            Part(start, end, passage.label, (passage.role,))
            for passage, (start, end) in zip(passages, pairwise(edges), strict=True)
        )


def new_form(rng: Generator, sections: tuple[Part, ...]) -> list[Passage]:
    """The passages of a new song made from these sections. Empty if there is no verse."""
    for kind in (pick(rng, {"B": 0.72, "C": 0.16, "V": 0.12}), "C", "V"):
        if (materials := _materials(rng, sections, kind))[kind]:
            break
    if not materials["V"]:
        return []
    passages = [*_edge(rng, sections, "intro"), *_body(rng, materials, pick(rng, _PLANS[kind]))]
    last = passages[-1]
    ((start, end),) = last.spans
    if rng.random() < 0.3:  # the last line, sung again
        line = (end - (end - start) * rng.choice([0.125, 0.25, 0.25, 0.5]), end)
        return [*passages[:-1], replace(last, spans=(*last.spans, line))]
    if rng.random() < 0.4:
        line = (end - (end - start) / 4, end)
        return [*passages, Passage("tag", "coda", (line,) * rng.integers(1, 4))]
    return passages + _edge(rng, sections, "coda")


def rearranged(rng: Generator, song: Labelled) -> Labelled | None:
    """The song in a new form, made by splicing its features. None if it has no verse."""
    if not (passages := new_form(rng, song.sections)):
        return None
    origin = song.features["chroma"].start
    on_frames = [
        replace(
            x,
            spans=tuple(np.round((np.array(x.spans) - origin) * FRAME_RATE) / FRAME_RATE + origin),
        )
        for x in passages
    ]
    frames = np.concatenate([_frames(song, *span) for x in on_frames for span in x.spans])
    is_reused = np.ones(len(frames), bool)
    is_reused[np.unique(frames, return_index=True)[1]] = False
    series = {}
    for name, old in song.features.series.items():
        values = old.values[:, frames].astype(np.float32)
        if name in ("chroma", "bass"):
            values = (values + is_reused * _variation(rng, song, old.values, len(frames))).clip(0)
        series[name] = Series(values, FRAME_RATE)
    features = Features(len(frames) / FRAME_RATE, series)
    return Labelled(song.name, features, Passage.end_to_end(on_frames))


def _materials(rng: Generator, sections: tuple[Part, ...], kind: str) -> dict[str, list[Part]]:
    def statements(role: str) -> list[Part]:
        parts = [
            p
            for p in sections
            if p.roles[0] == role and _SHORTEST_SECONDS < p.length < _LONGEST_SECONDS
        ]
        commonest = Counter(part.label for part in parts).most_common(1)
        return [part for part in parts if part.label == commonest[0][0]]

    verses, choruses = statements("verse"), statements("chorus")
    bridges = statements("bridge") or statements("pre-chorus")
    with_refrain = [
        replace(verse, end=after.end)
        for verse, after in pairwise(sections)
        if verse in verses
        and after.roles[0] == "chorus"
        and after.length < min(12, 0.7 * verse.length)
    ]
    if kind != "C" and with_refrain:
        verses = with_refrain
    elif not bridges and rng.random() < 0.5:
        bridges = choruses[:2]
    solos = [
        p for p in sections if verses and (p.label, p.roles[0]) == (verses[0].label, "interlude")
    ]
    unlike = [
        [p for p in parts if verses and p.label != verses[0].label] for parts in (bridges, choruses)
    ]
    return {
        "V": verses,
        "S": [p for p in solos if p.length > 10] or verses,
        "B": unlike[0],
        "C": unlike[1],
    }


def _body(rng: Generator, materials: dict[str, list[Part]], plan: str) -> list[Passage]:
    passages = []
    for index, letter in enumerate(plan):
        part = materials[letter][plan[:index].count(letter) % len(materials[letter])]
        span, middle = (part.start, part.end), part.start + part.length / 2
        if letter in "VS" and index > 2 and part.length > 16 and rng.random() < 0.07:
            span = (part.start, middle) if rng.random() < 0.5 else (middle, part.end)
        passages.append(Passage("V" if letter == "S" else letter, _ROLES[letter], (span,)))
    return passages


def _edge(rng: Generator, sections: tuple[Part, ...], role: str) -> list[Passage]:
    """Perhaps the song's own intro or coda, or the part of it that is nearest to the body."""
    parts = [part for part in sections if part.roles[0] == role and part.length > 2]
    if not parts or rng.random() < 0.15:
        return []
    part = parts[-1]
    length = min(part.length, rng.uniform(4, 20))
    start = part.end - length if role == "intro" else part.start
    return [Passage(UNKNOWN_LABEL, role, ((start, start + length),))]


def _frames(song: Labelled, start: float, end: float) -> Array:
    chroma = song.features["chroma"]
    first, last = (round((time - chroma.start) * FRAME_RATE) for time in (start, end))
    return np.arange(first, last).clip(0, chroma.values.shape[1] - 1)


def _variation(rng: Generator, song: Labelled, values: Array, length: int) -> Array:
    """How the song's real repeats differ, so that a reused section is no exact copy."""
    differences = [np.zeros((len(values), 1))]
    for index, part in enumerate(song.sections):
        if mates := [
            x for x in song.sections[:index] if (x.label, x.roles) == (part.label, part.roles)
        ]:
            ours, theirs = (_frames(song, x.start, x.end) for x in (part, mates[-1]))
            shared = min(len(ours), len(theirs))
            differences.append(values[:, ours[:shared]].astype(float) - values[:, theirs[:shared]])
    pool = np.hstack(differences)
    return 0.75 * pool.take(np.arange(length) + rng.integers(pool.shape[1]), axis=1, mode="wrap")
