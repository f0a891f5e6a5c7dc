"""The kinds of music that the structure networks learn from, and the share of each."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from numpy.random import Generator

from indexer.analysis.auto.inputs.track_features import TrackFeatures
from synthesis import forms
from training.stages import seeded
from training.structure import sources
from training.structure.augment import augmented
from training.structure.bands import Band, read_band_song, rearranged_band
from training.structure.folds import Key
from training.structure.labelled import Labelled
from training.structure.rearrange import rearranged
from training.structure.simulate import with_simulated_audio


@dataclass(frozen=True)
class Kind:
    """Each track has `versions`, and each version augmented `takes`.

    The shares are of all examples: in the first fit, and in the segment networks' last.
    """

    tracks: int
    versions: int
    takes: int
    share: float
    last_share: float


SELF_LABELLED = "self-labelled"
KINDS = {
    "billboard": Kind(501, 1, 6, 0.34, 0.2),
    "rearranged billboard": Kind(501, 3, 1, 0.13, 0.09),
    "bands": Kind(143, 4, 2, 0.12, 0.07),
    "rearranged bands": Kind(143, 3, 1, 0.04, 0.025),
    SELF_LABELLED: Kind(486, 2, 2, 0, 0.075),
    "pop909": Kind(160, 2, 2, 0.08, 0.14),
    "tune": Kind(1400, 1, 1, 0.08, 0.1),
    "standard": Kind(3200, 1, 1, 0.16, 0.23),
    "movement": Kind(320, 1, 1, 0.035, 0.06),
    "band song": Kind(160, 1, 1, 0.015, 0.01),
}
KEYS = [(name, n) for name, kind in KINDS.items() for n in range(kind.tracks) if kind.share]
FOLDERS = {
    "billboard": "billboard/train",
    "bands": "midi/bands/train",
    "pop909": "midi/pop909/train",
}
_COMPOSERS = {"tune": forms.dance_tune, "standard": forms.standard, "movement": forms.movement}
REAL = [name for name in KINDS if name.removeprefix("rearranged ") in FOLDERS]


def versions_of(corpus: Path, band: Band, key: Key) -> list[Labelled]:
    (kind, number), rng = key, seeded("example", key)
    if kind in _COMPOSERS:
        return [sources.invented(rng, f"{kind}{number}", _COMPOSERS[kind](rng))]
    source, versions = kind.removeprefix("rearranged "), range(KINDS[kind].versions)
    files = sorted((corpus / FOLDERS.get(source, FOLDERS["billboard"])).glob("*.json"))
    labels = files[number % len(files)]
    if kind == "band song":
        piece = forms.band_song(rng, sources.billboard_plan(labels))
        return [sources.invented(rng, f"{kind}{number}", piece)]
    if kind == "pop909":
        return [sources.pop909(rng, labels) for _ in versions]
    if source == "bands":
        song = read_band_song(labels)
        songs = [song if kind == source else rearranged_band(rng, song) for _ in versions]
        return [band.labelled(rng, x) for x in songs if x]
    track = sources.billboard(labels)
    return [x for _ in versions if (x := track if kind == source else rearranged(rng, track))]


def takes_of(
    rng: Generator, key: Key, versions: list[Labelled]
) -> Iterator[tuple[Labelled, TrackFeatures]]:
    """Each take's labels, and its features as the networks read them."""
    for version in versions * KINDS[key[0]].takes:
        take = augmented(rng, version, abridge=not key[0].startswith("rearranged"))
        yield take, with_simulated_audio(rng, take)
