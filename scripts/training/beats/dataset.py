"""Rendered excerpts with their beats and downbeats."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.random import Generator

from indexer.features.profile import spectrograms
from indexer.features.series import Array
from training.beats import augment
from training.beats.grooves import groove
from training.beats.pop909 import with_fitted_beats
from training.rendering.arrangement import Arrangement, read_arrangement
from training.rendering.mixing import mix
from training.rendering.sampler import Sampler

EXCERPT_SECONDS = 24.0
SHARES = {"bands": 0.58, "grooves": 0.26, "pop909": 0.06, "performances": 0.07, "free time": 0.03}

Sources = dict[str, list[Arrangement]]


@dataclass(frozen=True, eq=False)
class Excerpt:
    """The arrays are as `spectrograms` gives them, and the times count from their start."""

    source: str
    mel: Array
    chroma: Array
    bass: Array
    beats: Array
    downbeats: Array | None


def read_sources(corpus: Path) -> Sources:
    def items(*folders: str) -> list[Path]:
        return [
            path for name in folders for path in sorted((corpus / "midi" / name).glob("*.json"))
        ]

    pieces = {
        "bands": map(read_arrangement, items("bands/train", "bands/unsectioned")),
        "pop909": map(with_fitted_beats, items("pop909/train")),
        "performances": map(read_arrangement, items("performances")),
    }
    return {name: list(filter(_is_tappable, found)) for name, found in pieces.items()}


def _is_tappable(piece: Arrangement | None) -> bool:
    """Whether a listener would tap the notated beat. Some files have half or twice that tempo."""
    return bool(piece and len(piece.beats) > 60 and 0.28 < np.median(np.diff(piece.beats)) < 1.1)


def render_excerpt(rng: Generator, sources: Sources, sampler: Sampler) -> Excerpt:
    source = str(rng.choice(list(SHARES), p=list(SHARES.values())))
    piece = augment.humanised(rng, _performance(rng, source, sources))
    if not (stems := sampler.stems(rng, piece.notes, EXCERPT_SECONDS)).keys() - {"voice"}:
        return render_excerpt(rng, sources, sampler)
    heard = spectrograms(mix(rng, stems))
    mel, chroma, bass = (x.astype(np.float16) for x in (heard.mel, heard.chroma, heard.bass))
    return Excerpt(source, mel, chroma, bass, piece.beats, piece.downbeats)


def _performance(rng: Generator, source: str, sources: Sources) -> Arrangement:
    swing, seconds = 0.12, 1.6 * EXCERPT_SECONDS
    if source == "grooves":
        piece, style = groove(rng)
        swing = style.swing
    else:
        pieces = sources["performances" if source == "free time" else source]
        piece = pieces[rng.integers(len(pieces))]
    piece = augment.excerpt(rng, piece, seconds)
    if len(piece.beats) < 16:
        return _performance(rng, source, sources)
    if rng.random() < (0.04 if source in ("bands", "grooves") else 0.4):
        piece = augment.orchestrated(rng, piece)
    if source == "free time":
        return replace(_scattered(rng, piece), beats=np.empty(0), downbeats=np.empty(0))
    if source == "performances":
        return augment.with_drift(rng, piece, drift=0, unevenness=0)
    return _restyled(rng, augment.thinned(rng, piece), swing)


def _restyled(rng: Generator, piece: Arrangement, swing: float) -> Arrangement:
    if rng.random() < 0.1:
        piece = augment.with_beats_cut(rng, piece, bars=1, beats=1)
    elif rng.random() < 0.1:
        piece = augment.with_beats_cut(rng, piece, bars=0.1, beats=2)
    if rng.random() < swing:
        piece = augment.swung(rng, piece)
    drift = rng.choice([0, 0.01, 0.02, 0.05], p=[0.3, 0.4, 0.22, 0.08])
    return augment.with_drift(rng, piece, drift=drift, unevenness=0.6 * drift)


def _scattered(rng: Generator, piece: Arrangement) -> Arrangement:
    """The piece with its timing so distorted that no pulse is left."""
    old = np.arange(0, 1.6 * EXCERPT_SECONDS, 0.25)
    steps = 0.25 * rng.uniform(1, 3) * np.exp(rng.normal(0, 0.8, len(old)))
    return piece.warped(old, steps.cumsum())
