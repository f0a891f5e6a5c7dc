"""The steps that build the model. Each is seeded, so the number of jobs changes nothing."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TypeVar

import numpy as np
import torch
from numpy.random import Generator

from indexer.analysis.auto.config import CONFIG
from indexer.analysis.auto.inputs.columns import COLUMNS
from indexer.analysis.auto.inputs.track_features import TrackFeatures
from indexer.analysis.auto.model import Model
from indexer.networks.layers import Layers
from indexer.networks.weights import Weights, save_weights
from indexer.synthesis import forms
from training.stages import Stages, seeded
from training.structure import sources
from training.structure.augment import augmented
from training.structure.frame_examples import FrameExample, frame_example, frame_loss
from training.structure.labelled import Labelled
from training.structure.segment_examples import SegmentExample, segment_example, segment_loss
from training.torch_layers import TorchLayers, fit, scales_of

T = TypeVar("T")
Key = tuple[str, int]  # a kind of track, and its number

# Each network is kept from one fold of the real songs. The next stage then learns from networks
# that are as unsure as they will be about new music, and every song can serve as a test.
FOLDS = 4
_DRAFT_EXAMPLES = 6_000
_SEGMENT_EXAMPLES = 30_000

_FRAME_EXAMPLES = 24_000
_TRACKS_AT_ONCE = 4
_REAL = ("billboard", "pop909")


@dataclass(frozen=True)
class Kind:
    """`takes` are augmented versions of each track. The shares are of each network's examples."""

    tracks: int
    takes: int
    frame_share: float
    segment_share: float
    fresh_pieces: int = 0  # per track: for the segment networks, instead of takes


KINDS = {
    "billboard": Kind(501, 6, 0.47, 0.36),
    "pop909": Kind(320, 2, 0.12, 0.11),
    "tune": Kind(1400, 1, 0.12, 0.15, fresh_pieces=1),
    "standard": Kind(1900, 1, 0.20, 0.30, fresh_pieces=2),
    "movement": Kind(280, 1, 0.05, 0.05),
    "band": Kind(240, 1, 0.04, 0.03),
}
_COMPOSERS = {"tune": forms.dance_tune, "standard": forms.standard, "movement": forms.movement}
KEYS = [(name, number) for name, kind in KINDS.items() for number in range(kind.tracks)]


def train_structure(corpus: Path, stages: Stages, out: Path) -> None:
    folds = range(FOLDS)
    tracks = stages.run("tracks", partial(labelled_track, corpus), KEYS)
    examples = stages.run("frame-examples", lambda key: frame_examples(key, tracks[key]), KEYS)
    frame_networks = stages.run("frame-networks", partial(fit_frames, examples), folds)
    examples.clear()

    def examples_of(key: Key, drafts: dict[int, Weights]) -> list[SegmentExample]:
        fold = fold_of(key)
        return segment_examples(key, tracks[key], frame_networks[fold], drafts.get(fold))

    examples = stages.run("segment-examples", partial(examples_of, drafts={}), KEYS)
    drafts = stages.run("drafts", partial(fit_segments, examples, length=_DRAFT_EXAMPLES), folds)
    for key, hard in stages.run(
        "hard-negatives", partial(examples_of, drafts=drafts), KEYS
    ).items():
        examples[key] += hard
    fit_in_full = partial(fit_segments, examples, length=_SEGMENT_EXAMPLES)
    segment_networks = stages.run("segment-networks", fit_in_full, folds)
    networks = {f"frame{i}": weights for i, weights in frame_networks.items()}
    networks |= {f"segment{i}": weights for i, weights in segment_networks.items()}
    save_weights(out, networks, COLUMNS)


def labelled_track(corpus: Path, key: Key) -> Labelled:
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


def frame_examples(key: Key, labelled: Labelled) -> list[FrameExample]:
    rng = seeded("frames", key)
    return [frame_example(augmented(rng, labelled)) for _ in range(KINDS[key[0]].takes)]


def fit_frames(examples: dict[Key, list[FrameExample]], fold: int) -> Weights:
    counts = {name: int(_FRAME_EXAMPLES * kind.frame_share) for name, kind in KINDS.items()}
    epoch = _epoch(seeded("frame network", fold), examples, fold, counts)
    scales = scales_of("frames", [x.frames for x in epoch[:300]])
    scales |= scales_of("links", [x.link_columns for x in epoch[:100]])
    packs = [epoch[i : i + _TRACKS_AT_ONCE] for i in range(0, len(epoch), _TRACKS_AT_ONCE)]
    return fit(TorchLayers(scales, dropout=0.1), frame_loss, packs, batch=3, rate=4.5e-3)


def segment_examples(
    key: Key, labelled: Labelled, frame_weights: Weights, draft: Weights | None = None
) -> list[SegmentExample]:
    """A third of the takes fit a `draft` network. On the rest it finds hard negatives."""
    rng = seeded("descriptions", key, draft is None)
    model, examples = Model([Layers(frame_weights)], [Layers(draft)] if draft else []), []
    kind = KINDS[key[0]]
    for number in range(kind.fresh_pieces or kind.takes):
        is_for_draft = (key[1] + number) % 3 == 0
        if is_for_draft != (draft is None):
            continue
        if kind.fresh_pieces:  # the frame networks are too sure of the pieces that they know
            labelled = sources.invented(rng, labelled.name, _COMPOSERS[key[0]](rng))
        take = augmented(rng, labelled)
        frames = model.analyse_frames(TrackFeatures.of(take.features))
        examples.append(segment_example(rng, model, frames, take.sections, CONFIG.search.sections))
        if take.phrases and (key[0] == "pop909" or rng.random() < 0.2):
            examples.append(
                segment_example(rng, model, frames, take.phrases, CONFIG.search.phrases)
            )
    return examples


def fit_segments(examples: dict[Key, list[SegmentExample]], fold: int, length: int) -> Weights:
    counts = {name: int(length * kind.segment_share) for name, kind in KINDS.items()}
    epoch = _epoch(seeded("description network", fold), examples, fold, counts)
    scales = scales_of("segments", [x.inputs.segments for x in epoch[:600]])
    scales |= scales_of("pairs", [x.inputs.pairs for x in epoch[:200]])
    return fit(TorchLayers(scales, dropout=0.08), segment_loss, epoch, batch=8, rate=3e-3)


def _epoch(
    rng: Generator, examples: dict[Key, list[T]], fold: int, counts: dict[str, int]
) -> list[T]:
    """So many examples of each kind, in the order in which they are used. Seeds PyTorch too."""
    torch.manual_seed(int(rng.integers(1 << 31)))
    epoch = []
    for name, count in counts.items():
        keys = [k for k in examples if k[0] == name and (name not in _REAL or fold_of(k) != fold)]
        pool = [example for key in keys for example in examples[key]]
        epoch += [pool[i] for i in np.resize(rng.permutation(len(pool)), count)]
    return [epoch[i] for i in rng.permutation(len(epoch))]
