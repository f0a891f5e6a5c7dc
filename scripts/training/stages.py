"""The steps that build the model. Each is seeded, so the number of jobs changes nothing."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar
from zlib import crc32

import numpy as np
import torch
from numpy.random import Generator

from indexer.analysis.auto.layers import Layers
from indexer.analysis.auto.model import Model
from indexer.analysis.auto.similarity import Sound
from indexer.features.series import Array
from training import forms, sources
from training.augment import augmented
from training.description_lessons import DescriptionLesson, description_lesson, description_loss
from training.frame_lessons import FrameLesson, frame_lesson, frame_loss
from training.labelled import Labelled
from training.torch_layers import TorchLayers, fit, scales_of

T = TypeVar("T")
Weights = dict[str, Array]
Key = tuple[str, int]  # a kind of example, and its number

# Each frame network is kept from one fold of the real songs. The description network then learns
# from frame networks that are as unsure as they will be about new music.
FOLDS = 4
DESCRIBERS = 2

_FRAME_LESSONS = 12_000
_DESCRIPTION_LESSONS = 24_000


@dataclass(frozen=True)
class Kind:
    examples: int
    takes: int  # augmented versions of each, per stage
    share: float  # of the lessons


KINDS = {
    "billboard": Kind(501, 5, 0.52),
    "pop909": Kind(320, 1, 0.11),
    "tune": Kind(900, 1, 0.10),
    "standard": Kind(1000, 1, 0.16),
    "movement": Kind(280, 1, 0.055),
    "band": Kind(240, 1, 0.055),
}
KEYS = [(name, number) for name, kind in KINDS.items() for number in range(kind.examples)]


def seeded(*purpose: object) -> Generator:
    return np.random.default_rng(crc32(repr(purpose).encode()))


def example(corpus: Path, key: Key) -> Labelled:
    (kind, number), rng = key, seeded("example", key)
    folder = corpus / ("midi/pop909/train" if kind == "pop909" else "billboard/train")
    if kind in ("tune", "standard", "movement"):
        form = {"tune": forms.dance_tune, "standard": forms.standard, "movement": forms.movement}
        return sources.invented(rng, f"{kind}{number}", form[kind](rng))
    files = sorted(folder.glob("*.json"))
    labels = files[number % len(files)]
    if kind == "band":
        piece = forms.band_song(rng, sources.billboard_plan(labels))
        return sources.invented(rng, f"{kind}{number}", piece)
    return sources.billboard(labels) if kind == "billboard" else sources.pop909(rng, labels)


def fold_of(key: Key) -> int:
    """Both renderings of a POP909 song share a fold, as there are a multiple of four songs."""
    return key[1] % FOLDS


def frame_lessons(key: Key, labelled: Labelled) -> list[FrameLesson]:
    rng = seeded("frames", key)
    return [frame_lesson(augmented(rng, labelled)) for _ in range(KINDS[key[0]].takes)]


def fit_frames(lessons: dict[Key, list[FrameLesson]], fold: int) -> Weights:
    real = ("billboard", "pop909")
    allowed = {k: v for k, v in lessons.items() if k[0] not in real or fold_of(k) != fold}
    course = _course(seeded("frame network", fold), allowed, _FRAME_LESSONS)
    scales = scales_of("frames", [x.frames for x in course[:300]])
    scales |= scales_of("links", [x.link_cues for x in course[:100]])
    return fit(TorchLayers(scales, dropout=0.1), frame_loss, course)


def description_lessons(
    key: Key, labelled: Labelled, hearers: Sequence[Weights]
) -> list[DescriptionLesson]:
    rng, model = seeded("descriptions", key), Model([Layers(hearers[fold_of(key)])])
    lessons = []
    for _ in range(KINDS[key[0]].takes):
        take = augmented(rng, labelled)
        evidence = model.listen(Sound.of(take.features))
        lessons.append(description_lesson(rng, evidence, take.sections, phrases=False))
        if take.phrases and (key[0] == "pop909" or rng.random() < 0.25):
            lessons.append(description_lesson(rng, evidence, take.phrases, phrases=True))
    return lessons


def fit_descriptions(lessons: dict[Key, list[DescriptionLesson]], number: int) -> Weights:
    course = _course(seeded("description network", number), lessons, _DESCRIPTION_LESSONS)
    scales = scales_of("segments", [x.proposals.segments for x in course[:600]])
    scales |= scales_of("pairs", [x.proposals.pairs for x in course[:200]])
    return fit(TorchLayers(scales, dropout=0.08), description_loss, course)


def _course(rng: Generator, lessons: dict[Key, list[T]], length: int) -> list[T]:
    """Lessons in the order in which they are taught, each kind in its share. Seeds PyTorch too."""
    torch.manual_seed(int(rng.integers(1 << 31)))
    course = []
    for name, kind in KINDS.items():
        pool = [lesson for key, group in lessons.items() if key[0] == name for lesson in group]
        course += [pool[i] for i in np.resize(rng.permutation(len(pool)), int(length * kind.share))]
    return [course[i] for i in rng.permutation(len(course))]
