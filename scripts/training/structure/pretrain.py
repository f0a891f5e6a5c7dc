"""The first phase: from nothing, on chart songs' chroma, piano arrangements and generated music."""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from indexer.analysis.auto.config import CONFIG
from indexer.analysis.auto.inputs.columns import PAIR, SEGMENT
from indexer.analysis.auto.inputs.segment_inputs import SegmentInputs
from indexer.analysis.auto.inputs.track_features import TrackFeatures
from indexer.analysis.auto.model import Model
from indexer.networks.layers import Layers
from indexer.networks.weights import Weights
from indexer.synthesis import forms
from training.stages import Stages, seeded
from training.structure import sources
from training.structure.augment import augmented
from training.structure.folds import FOLDS, Key, epoch_of, fold_of
from training.structure.frame_examples import FrameExample, frame_example, frame_loss
from training.structure.labelled import Labelled
from training.structure.segment_examples import (
    SegmentExample,
    segment_example,
    segment_loss,
    with_song_columns,
)
from training.torch_layers import TorchLayers, fit, scales_of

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


def pretrain(corpus: Path, stages: Stages) -> dict[str, Weights]:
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
    return {
        network: {name: x.astype(np.float16).astype(np.float32) for name, x in weights.items()}
        for network, weights in networks.items()
    }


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


def frame_examples(key: Key, labelled: Labelled) -> list[FrameExample]:
    rng = seeded("frames", key)
    return [frame_example(augmented(rng, labelled)) for _ in range(KINDS[key[0]].takes)]


def fit_frames(examples: dict[Key, list[FrameExample]], fold: int) -> Weights:
    counts = {name: int(_FRAME_EXAMPLES * kind.frame_share) for name, kind in KINDS.items()}
    epoch = epoch_of(seeded("frame network", fold), examples, fold, counts, _REAL)
    scales = scales_of("frames", [x.frames for x in epoch[:300]])
    scales |= scales_of("links", [x.link_columns for x in epoch[:100]])
    packs = [epoch[i : i + _TRACKS_AT_ONCE] for i in range(0, len(epoch), _TRACKS_AT_ONCE)]
    return fit(TorchLayers(scales, dropout=0.1), frame_loss, packs, batch=3, rate=4.5e-3)


def segment_examples(
    key: Key, labelled: Labelled, frame_weights: Weights, draft: Weights | None = None
) -> list[SegmentExample]:
    """A third of the takes fit a `draft` network. On the rest it finds hard negatives."""
    rng = seeded("descriptions", key, draft is None)
    model, examples = (
        Model([Layers(frame_weights)], [Layers(with_song_columns(draft))] if draft else []),
        [],
    )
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
    return [replace(x, inputs=_without_song_columns(x.inputs)) for x in examples]


def _without_song_columns(inputs: SegmentInputs) -> SegmentInputs:
    segments, pairs = inputs.segments[:, : len(SEGMENT)], inputs.pairs[..., : len(PAIR)]
    return replace(inputs, segments=segments.copy(), pairs=pairs.copy())


def fit_segments(examples: dict[Key, list[SegmentExample]], fold: int, length: int) -> Weights:
    counts = {name: int(length * kind.segment_share) for name, kind in KINDS.items()}
    epoch = epoch_of(seeded("description network", fold), examples, fold, counts, _REAL)
    scales = scales_of("segments", [x.inputs.segments for x in epoch[:600]])
    scales |= scales_of("pairs", [x.inputs.pairs for x in epoch[:200]])
    return fit(TorchLayers(scales, dropout=0.08), segment_loss, epoch, batch=8, rate=3e-3)
