"""Any number of four-minute tracks, no two alike, spliced from the corpus's features.

A track is a medley of stretches of 6 to 24 s, each from another song at another tempo, in one key.
It is thus real music at every moment, which makes it as hard to tell from a theme as a song is.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from operator import itemgetter

import numpy as np

from benchmarks.themes.corpus import Item
from indexer.features.series import Array, Features, Series
from indexer.themes.chromagrams import chromagrams_of
from indexer.themes.codebook import CODE
from indexer.themes.frames import KEYS, RATE, transposed_down
from indexer.themes.index import STEPS, Kind, layer_name, layers_of
from indexer.themes.melodies import melody_of

SECONDS = 240.0

_BLOCK_FRAMES = 60  # a whole number of frames in every layer that keeps the rests
_BLOCKS = round(SECONDS * RATE / _BLOCK_FRAMES)
_LONGEST_STRETCH = 4
_VARIANTS = 3000
_NEVER_SOUGHT = "billboard/train"
_MAJOR_SCALE = np.array([3, 0, 2, 0, 2, 2, 0, 3, 0, 2, 0, 1])
_ALL_CODES = np.arange(4096)
_RAISED = np.array([(_ALL_CODES << k | _ALL_CODES >> 12 - k) & 4095 for k in range(KEYS)], CODE)


class Medleys:
    """Stretches are cut from variants: one song's harmony and another's melody, at other tempi.

    What a query may come from is played backwards, so that no medley holds a true occurrence.
    """

    def __init__(self, items: Sequence[Item]) -> None:
        self._harmonies = [_rows(item, "chroma", "bass") for item in items]
        self._melodies = [_rows(i, "melody") for i in items if "melody" in i.features.series]
        # Few songs have a melody feature, so they are also turned upside down.
        self._melodies += [_in_c(rows[:, ::-1]) for rows in self._melodies]
        random = np.random.default_rng(0)
        self._choices = random.integers(1 << 30, size=(_VARIANTS, 2, 2))
        self._tempi = np.exp(random.uniform(-0.3, 0.3, (_VARIANTS, 2)))

    def features(self, number: int) -> Features:
        key, blocks = _plan(number)
        rows = np.concatenate([self._variant(*divmod(block, _BLOCKS), 1) for block in blocks], -1)
        return _features(transposed_down(rows, -key))

    def layers(self, number: int) -> dict[str, bytes]:
        """Spliced too, which is far quicker than encoding, and differs only near the joins."""
        key, blocks = _plan(number)
        pick = itemgetter(*blocks.tolist())
        return {
            name: _RAISED[key][np.frombuffer(b"".join(pick(codes)), CODE)].tobytes()
            for name, codes in self._codes.items()
        }

    @cached_property
    def _codes(self) -> dict[str, list[bytes]]:
        """For each layer, the codes of every block of every variant."""
        codes, edges = defaultdict(list), np.arange(_BLOCKS + 1) * _BLOCK_FRAMES
        for number in range(_VARIANTS):
            chroma = chromagrams_of(_features(self._variant(number, 0, _BLOCKS)))
            layers, times = layers_of(chroma), melody_of(0, chroma).times
            for kind, steps in STEPS.items():
                frames = times.searchsorted(edges / RATE) if kind is Kind.TUNE else edges
                for name, step in ((layer_name(kind, step), step) for step in steps):
                    bounds = pairwise((frames // step * CODE.itemsize).tolist())
                    codes[name] += [layers[name][first:last] for first, last in bounds]
        return codes

    def _variant(self, number: int, first_block: int, blocks: int) -> Array:
        frames = first_block * _BLOCK_FRAMES + np.arange(blocks * _BLOCK_FRAMES)
        parts, kinds = [], (self._harmonies, self._melodies)
        for songs, (song, start), tempo in zip(
            kinds, self._choices[number], self._tempi[number], strict=True
        ):
            rows = songs[song % len(songs)]
            parts.append(rows.take((start + tempo * frames).astype(int) % rows.shape[-1], axis=-1))
        return np.concatenate(parts)


def _plan(number: int) -> tuple[int, Array]:
    """A medley's key, and its blocks among those of all variants."""
    random = np.random.default_rng(number)
    starts, lengths = random.integers(
        (0, 1), (_VARIANTS * _BLOCKS, _LONGEST_STRETCH + 1), (_BLOCKS, 2)
    ).T
    blocks = np.repeat(starts - np.cumsum(lengths), lengths)[:_BLOCKS] + np.arange(_BLOCKS)
    return number % KEYS, blocks % (_VARIANTS * _BLOCKS)


def _rows(item: Item, *names: str) -> Array:
    rows = _in_c(np.stack([item.features[name].values for name in names]))
    return rows if item.group == _NEVER_SOUGHT else np.ascontiguousarray(rows[..., ::-1])


def _in_c(rows: Array) -> Array:
    profile = rows[0].mean(axis=-1)
    key = np.argmax([np.roll(profile, -key) @ _MAJOR_SCALE for key in range(KEYS)])
    return transposed_down(rows, int(key))


def _features(rows: Array) -> Features:
    names = ("chroma", "bass", "melody")
    return Features(SECONDS, {n: Series(v, RATE) for n, v in zip(names, rows, strict=True)})
