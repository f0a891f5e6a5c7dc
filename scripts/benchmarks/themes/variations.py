"""Large libraries of four-minute tracks, no two alike, from the corpus's features."""

import io
import json
from collections.abc import Iterator, Sequence

import numpy as np

from indexer.features.series import Features, Series
from indexer.store.encoding import encode_features
from indexer.themes import codebook
from indexer.themes.chromagrams import chromagrams_of
from indexer.themes.index import layers_of

SECONDS = 240.0
_FRAMES = 2400
_PARTS = 3
_PITCHED = ("chroma", "bass", "melody")
_SETS = np.arange(4096)[:, None] >> np.arange(12) & 1

Stored = tuple[bytes, dict[str, bytes]]  # a track's features and its index layers


def medleys(sources: Sequence[Features], count: int) -> Iterator[Stored]:
    """Stretches of three songs, each at another tempo and key, and some inverted or backwards."""
    random = np.random.default_rng(0)
    musics = [_all_rows(source) for source in sources]
    for _ in range(count):
        rows = np.hstack([_varied(musics[i], random) for i in random.choice(len(musics), _PARTS)])
        names = (*_PITCHED, "bands")
        features = Features(
            SECONDS, {n: Series(v, 10.0) for n, v in zip(names, np.split(rows, 4), strict=True)}
        )
        yield encode_features(features), layers_of(chromagrams_of(features))


def reshuffled(chroma: np.ndarray, layers: dict[str, bytes], random: np.random.Generator) -> Stored:
    """The track with its pitch classes in a random order, which makes it other music.

    Its codes follow by a look-up, and its chroma is stored alone and uncompressed: extracting and
    compressing 90,000 tracks would take ten times as long.
    """
    order = random.permutation(12)
    recoded = (_SETS[:, order] @ 2 ** np.arange(12)).astype(codebook.CODE)
    header = json.dumps({"duration": SECONDS, "series": [["chroma", 10.0, 0.0]]}).encode()
    archive = io.BytesIO()
    np.savez(archive, **{"0": chroma[order], "header": np.frombuffer(header, np.uint8)})
    codes = {
        name: recoded[np.frombuffer(data, codebook.CODE)].tobytes() for name, data in layers.items()
    }
    return b"SFF1" + archive.getvalue(), codes


def _all_rows(source: Features) -> np.ndarray:
    chroma = source["chroma"].values
    stand_ins = {
        "melody": np.rint(15 * (chroma / np.maximum(1, chroma.max(axis=0))) ** 3),
        "bands": chroma // 4,
    }
    names = (*_PITCHED, "bands")
    rows = [source[n].values if n in source.series else stand_ins[n] for n in names]
    return np.vstack(rows).astype(np.uint8)


def _varied(rows: np.ndarray, random: np.random.Generator) -> np.ndarray:
    pace = random.choice([-1, 1]) * np.exp(random.uniform(-0.4, 0.4))
    frames = (random.integers(rows.shape[1]) + pace * np.arange(_FRAMES // _PARTS)).astype(int)
    classes = (random.choice([-1, 1]) * np.arange(12) + random.integers(12)) % 12
    order = np.r_[classes, classes + 12, classes + 24, 36:48]
    return rows.take(frames, axis=1, mode="wrap")[order]
