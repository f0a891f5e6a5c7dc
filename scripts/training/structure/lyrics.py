"""Which sections share their words, and syllables for tunes that have none."""

from collections import defaultdict
from collections.abc import Hashable, Iterator

import numpy as np
from numpy.random import Generator

from indexer.features.series import Array
from synthesis.labels import Part

_IS_SUNG = {
    "verse": 0.98, "pre-chorus": 0.98, "chorus": 0.98, "bridge": 0.9, "coda": 0.55, "intro": 0.15,
    "interlude": 0.12, "part": 0.97, "silence": 0.0,
}  # fmt: skip
_KEEPS_ITS_WORDS = {"chorus": 0.9, "bridge": 0.75, "pre-chorus": 0.6, "coda": 0.7, "part": 0.3}
_SYLLABLE_SECONDS = 0.2
_PICKUP_SECONDS = 0.4


def sung_sections(rng: Generator, sections: tuple[Part, ...]) -> list[bool]:
    """Whether each section is sung, at random by role. An art song's piano interlude never is."""
    return [rng.random() < _IS_SUNG[x.roles[0]] and x.label != "link" for x in sections]


def stanzas(rng: Generator, sections: tuple[Part, ...]) -> Iterator[int]:
    """A stanza number for each section. Sections with equal label and number have equal words."""
    verses = [index for index, part in enumerate(sections) if part.roles[0] == "verse"]
    keeps = {role: rng.random() < share for role, share in _KEEPS_ITS_WORDS.items()}
    for index, part in enumerate(sections):
        if index in verses[2:] and rng.random() < (0.45 if index == verses[-1] else 0.2):
            yield int(rng.choice([verses[0], rng.choice(verses[: verses.index(index)])]))
        else:
            yield -1 if keeps.get(part.roles[0]) and rng.random() < 0.95 else index


def refrain_share(rng: Generator) -> float:
    """The share of a verse, at its end, whose words are the same each time."""
    return float(rng.uniform(0.1, 0.4) * (rng.random() < 0.45))


def invented_syllables(rng: Generator, tune: Array, sections: tuple[Part, ...]) -> Array:
    """A syllable for each note of the tune, as a note whose `pitch` is the syllable's number."""
    texts: dict[Hashable, Array] = defaultdict(lambda: rng.integers(1000, size=1000))
    syllables, refrain = tune.copy(), refrain_share(rng)
    for part, stanza in zip(sections, stanzas(rng, sections), strict=True):
        since = tune["start"] - part.start + _PICKUP_SECONDS
        inside = np.flatnonzero((since >= 0) & (since < part.length))
        places = (since[inside] / _SYLLABLE_SECONDS).astype(int) % 1000
        is_refrain = (part.roles[0] == "verse") & (since[inside] > (1 - refrain) * part.length)
        syllables["pitch"][inside] = np.where(
            is_refrain, texts["refrain"][places], texts[part.label, stanza][places]
        )
    return syllables
