"""New songs from a real song's sections, in the forms that the labelled songs seldom have."""

from collections import Counter
from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.random import Generator

from indexer.features.series import Array, Features, Series
from indexer.features.spectrum import FRAME_RATE
from indexer.synthesis.labels import Part
from indexer.synthesis.material import pick
from training.structure.labelled import Labelled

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

Passage = tuple[Part, Array]  # a section of the new song, and its frames in the old one


def rearranged(rng: Generator, song: Labelled) -> Labelled | None:
    """None if the song has no verse to build on."""
    kind = pick(rng, {"B": 0.58, "C": 0.3, "V": 0.12})
    materials = _materials(rng, song.sections, kind)
    if not materials["V"]:
        return None
    plan = pick(rng, _PLANS[kind if materials[kind] else "V"])
    passages = [*_edge(rng, song, "intro"), *_body(rng, song, materials, plan)]
    last, frames = passages[-1]
    if rng.random() < 0.3:  # the last line, sung again
        passages[-1] = last, np.r_[frames, frames[-round(len(frames) * rng.uniform(0.15, 0.35)) :]]
    elif rng.random() < 0.4:
        tag = np.tile(frames[-len(frames) // 4 :], rng.integers(1, 4))
        passages.append((replace(last, label="tag", roles=("coda",)), tag))
    else:
        passages += _edge(rng, song, "coda")
    return _spliced(rng, song, passages)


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
    elif not bridges and rng.random() < 0.7:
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


def _body(
    rng: Generator, song: Labelled, materials: dict[str, list[Part]], plan: str
) -> list[Passage]:
    passages = []
    for index, letter in enumerate(plan):
        part = materials[letter][plan[:index].count(letter) % len(materials[letter])]
        frames = _frames(song, part)
        if letter in "VS" and index > 2 and len(frames) > 160 and rng.random() < 0.07:
            frames = np.array_split(frames, 2)[rng.integers(2)]
        label = "V" if letter == "S" else letter
        passages.append((Part(0, 0, label, (_ROLES[letter],)), frames))
    return passages


def _edge(rng: Generator, song: Labelled, role: str) -> list[Passage]:
    """Perhaps the song's own intro or coda, or the part of it that is nearest to the body."""
    parts = [part for part in song.sections if part.roles[0] == role and part.length > 2]
    if not parts or rng.random() < 0.15:
        return []
    frames, longest = _frames(song, parts[-1]), round(rng.uniform(4, 20) * FRAME_RATE)
    return [(Part(0, 0, role, (role,)), frames[-longest:] if role == "intro" else frames[:longest])]


def _frames(song: Labelled, part: Part) -> Array:
    chroma = song.features["chroma"]
    first, last = (round((time - chroma.start) * FRAME_RATE) for time in (part.start, part.end))
    return np.arange(first, last).clip(0, chroma.values.shape[1] - 1)


def _spliced(rng: Generator, song: Labelled, passages: list[Passage]) -> Labelled:
    frames = np.concatenate([frames for _, frames in passages])
    edges = np.cumsum([0, *(len(frames) for _, frames in passages)]) / FRAME_RATE
    sections = (replace(p, start=edges[i], end=edges[i + 1]) for i, (p, _) in enumerate(passages))
    is_reused = np.ones(len(frames), bool)
    is_reused[np.unique(frames, return_index=True)[1]] = False
    series = {}
    for name, old in song.features.series.items():
        values = old.values[:, frames].astype(np.float32)
        if name in ("chroma", "bass", "bands"):
            values = (values + is_reused * _variation(rng, song, old.values, len(frames))).clip(0)
        series[name] = Series(values, FRAME_RATE)
    return Labelled(song.name, Features(edges[-1], series), tuple(sections))


def _variation(rng: Generator, song: Labelled, values: Array, length: int) -> Array:
    """How the song's real repeats differ, so that a reused section is no exact copy."""
    differences = [np.zeros((len(values), 1))]
    for index, part in enumerate(song.sections):
        if mates := [
            x for x in song.sections[:index] if (x.label, x.roles) == (part.label, part.roles)
        ]:
            ours, theirs = _frames(song, part), _frames(song, mates[-1])
            shared = min(len(ours), len(theirs))
            differences.append(values[:, ours[:shared]].astype(float) - values[:, theirs[:shared]])
    pool = np.hstack(differences)
    return 0.75 * pool.take(np.arange(length) + rng.integers(pool.shape[1]), axis=1, mode="wrap")
