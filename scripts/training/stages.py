"""The steps that build the model. Each is seeded, so the number of jobs changes nothing."""

from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar
from zlib import crc32

import numpy as np
import torch
from numpy.random import Generator

from indexer.analysis.auto.layers import Layers
from indexer.analysis.auto.model import Model
from indexer.analysis.auto.search import PHRASES, SECTIONS
from indexer.analysis.auto.similarity import Sound
from indexer.features.series import Array
from indexer.synthesis import forms
from training import sources
from training.augment import augmented
from training.description_lessons import DescriptionLesson, description_lesson, description_loss
from training.frame_lessons import FrameLesson, frame_lesson, frame_loss
from training.labelled import Labelled
from training.torch_layers import TorchLayers, fit, scales_of

T = TypeVar("T")
Weights = dict[str, Array]
Key = tuple[str, int]  # a kind of example, and its number

# Each network is kept from one fold of the real songs. The next stage then learns from networks
# that are as unsure as they will be about new music, and every song can serve as a test.
FOLDS = 4
DRAFT_LESSONS = 6_000
DESCRIPTION_LESSONS = 30_000

_FRAME_LESSONS = 24_000
_LESSONS_AT_ONCE = 4
_REAL = ("billboard", "pop909")


@dataclass(frozen=True)
class Kind:
    """`takes` are augmented versions of each example. The shares are of each network's lessons."""

    examples: int
    takes: int
    frame_share: float
    description_share: float
    fresh_pieces: int = 0  # per example: for the description networks, instead of takes


KINDS = {
    "billboard": Kind(501, 6, 0.47, 0.36),
    "pop909": Kind(320, 2, 0.12, 0.11),
    "tune": Kind(1400, 1, 0.12, 0.15, fresh_pieces=1),
    "standard": Kind(1900, 1, 0.20, 0.30, fresh_pieces=2),
    "movement": Kind(280, 1, 0.05, 0.05),
    "band": Kind(240, 1, 0.04, 0.03),
}
_COMPOSERS = {"tune": forms.dance_tune, "standard": forms.standard, "movement": forms.movement}
KEYS = [(name, number) for name, kind in KINDS.items() for number in range(kind.examples)]


def seeded(*purpose: object) -> Generator:
    return np.random.default_rng(crc32(repr(purpose).encode()))


def example(corpus: Path, key: Key) -> Labelled:
    (kind, number), rng = key, seeded("example", key)
    folder = corpus / ("midi/pop909/train" if kind == "pop909" else "billboard/train")
    if kind in _COMPOSERS:
        return sources.invented(rng, f"{kind}{number}", _COMPOSERS[kind](rng))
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
    counts = {name: int(_FRAME_LESSONS * kind.frame_share) for name, kind in KINDS.items()}
    course = _course(seeded("frame network", fold), lessons, fold, counts)
    scales = scales_of("frames", [x.frames for x in course[:300]])
    scales |= scales_of("links", [x.link_cues for x in course[:100]])
    packs = [course[i : i + _LESSONS_AT_ONCE] for i in range(0, len(course), _LESSONS_AT_ONCE)]
    return fit(TorchLayers(scales, dropout=0.1), frame_loss, packs, batch=3, rate=4.5e-3)


def description_lessons(
    key: Key, labelled: Labelled, hearer: Weights, draft: Weights | None = None
) -> list[DescriptionLesson]:
    """A third of the takes teach a `draft` network. The others are to show up its mistakes."""
    rng = seeded("descriptions", key, draft is None)
    model, lessons = Model([Layers(hearer)], [Layers(draft)] if draft else []), []
    kind = KINDS[key[0]]
    for number in range(kind.fresh_pieces or kind.takes):
        is_for_draft = (key[1] + number) % 3 == 0
        if is_for_draft != (draft is None):
            continue
        if kind.fresh_pieces:  # the frame networks are too sure of the pieces that they know
            labelled = sources.invented(rng, labelled.name, _COMPOSERS[key[0]](rng))
        take = augmented(rng, labelled)
        evidence = model.listen(Sound.of(take.features))
        lessons.append(description_lesson(rng, model, evidence, take.sections, SECTIONS))
        if take.phrases and (key[0] == "pop909" or rng.random() < 0.2):
            lessons.append(description_lesson(rng, model, evidence, take.phrases, PHRASES))
    return lessons


def fit_descriptions(
    lessons: dict[Key, list[DescriptionLesson]], fold: int, length: int
) -> Weights:
    counts = {name: int(length * kind.description_share) for name, kind in KINDS.items()}
    course = _course(seeded("description network", fold), lessons, fold, counts)
    scales = scales_of("segments", [x.proposals.segments for x in course[:600]])
    scales |= scales_of("pairs", [x.proposals.pairs for x in course[:200]])
    return fit(TorchLayers(scales, dropout=0.08), description_loss, course, batch=8, rate=3e-3)


def _course(
    rng: Generator, lessons: dict[Key, list[T]], fold: int, counts: dict[str, int]
) -> list[T]:
    """So many lessons of each kind, in the order in which they are taught. Seeds PyTorch too."""
    torch.manual_seed(int(rng.integers(1 << 31)))
    course = []
    for name, count in counts.items():
        keys = [k for k in lessons if k[0] == name and (name not in _REAL or fold_of(k) != fold)]
        pool = [lesson for key in keys for lesson in lessons[key]]
        course += [pool[i] for i in np.resize(rng.permutation(len(pool)), count)]
    return [course[i] for i in rng.permutation(len(course))]
