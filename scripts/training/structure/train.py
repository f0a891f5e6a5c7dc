"""Fits the frame networks, and then the segment networks on their answers."""

from functools import partial
from pathlib import Path

from indexer.analysis.auto.config import CONFIG
from indexer.analysis.auto.inputs.columns import COLUMNS
from indexer.analysis.auto.model import Model
from indexer.networks.layers import Layers
from indexer.networks.weights import Weights, save_weights
from training.rendering.sampler import Sampler
from training.rendering.vocoder import Vocoder
from training.stages import Stages, seeded
from training.structure.folds import FOLDS, Key, epoch_of, fold_of
from training.structure.frame_examples import FrameExample, frame_example, frame_loss
from training.structure.kinds import KEYS, KINDS, REAL, takes_of, versions_of
from training.structure.labelled import Labelled
from training.structure.segment_examples import SegmentExample, segment_example, segment_loss
from training.torch_layers import TorchLayers, fit, scales_of

_FRAME_EXAMPLES = 30_000
_DRAFT_EXAMPLES = 6_000
_SEGMENT_EXAMPLES = 36_000
_TRACKS_AT_ONCE = 4


def train_structure(corpus: Path, stages: Stages, sampler: Sampler, out: Path) -> None:
    folds = range(FOLDS)
    tracks = stages.run("tracks", partial(versions_of, corpus, sampler, Vocoder.recorded()), KEYS)
    examples = stages.run("frame-examples", lambda key: frame_examples(key, tracks[key]), KEYS)
    frame_networks = stages.run("frame-networks", partial(fit_frames, examples), folds)
    examples.clear()

    def examples_of(key: Key, drafts: dict[int, Weights]) -> list[SegmentExample]:
        fold = fold_of(key)
        return segment_examples(key, tracks[key], frame_networks[fold], drafts.get(fold))

    examples = stages.run("segment-examples", partial(examples_of, drafts={}), KEYS)
    drafts = stages.run("drafts", partial(fit_segments, examples, length=_DRAFT_EXAMPLES), folds)
    hard_negatives = stages.run("hard-negatives", partial(examples_of, drafts=drafts), KEYS)
    examples = {key: examples[key] + hard_negatives[key] for key in KEYS}
    fit_in_full = partial(fit_segments, examples, length=_SEGMENT_EXAMPLES)
    segment_networks = stages.run("segment-networks", fit_in_full, folds)
    networks = {f"frame{i}": weights for i, weights in frame_networks.items()}
    networks |= {f"segment{i}": weights for i, weights in segment_networks.items()}
    save_weights(out, networks, COLUMNS)


def frame_examples(key: Key, versions: list[Labelled]) -> list[FrameExample]:
    return [frame_example(*take) for take in takes_of(seeded("frames", key), key, versions)]


def fit_frames(examples: dict[Key, list[FrameExample]], fold: int) -> Weights:
    epoch = epoch_of(seeded("frame network", fold), examples, fold, _counts(_FRAME_EXAMPLES), KINDS)
    scales = scales_of("frames", [x.frames for x in epoch[:300]])
    scales |= scales_of("links", [x.link_columns for x in epoch[:100]])
    packs = [epoch[i : i + _TRACKS_AT_ONCE] for i in range(0, len(epoch), _TRACKS_AT_ONCE)]
    return fit(TorchLayers(scales, dropout=0.1), frame_loss, packs, batch=3, rate=4.5e-3)


def segment_examples(
    key: Key, versions: list[Labelled], frame_weights: Weights, draft: Weights | None = None
) -> list[SegmentExample]:
    """A third of the takes fit a `draft` network. On the rest it finds hard negatives."""
    rng, examples = seeded("segments", key, draft is None), []
    model = Model([Layers(frame_weights)], [Layers(draft)] if draft else [])
    for number, (take, track) in enumerate(takes_of(rng, key, versions)):
        if ((key[1] + number) % 3 == 0) != (draft is None):
            continue
        frames = model.analyse_frames(track)
        examples.append(segment_example(rng, model, frames, take.sections, CONFIG.search.sections))
        if take.phrases and (key[0] == "pop909" or rng.random() < 0.2):
            examples.append(
                segment_example(rng, model, frames, take.phrases, CONFIG.search.phrases)
            )
    return examples


def fit_segments(examples: dict[Key, list[SegmentExample]], fold: int, length: int) -> Weights:
    epoch = epoch_of(seeded("segment network", fold), examples, fold, _counts(length), REAL)
    scales = scales_of("segments", [x.inputs.segments for x in epoch[:600]])
    scales |= scales_of("pairs", [x.inputs.pairs for x in epoch[:200]])
    return fit(TorchLayers(scales, dropout=0.08), segment_loss, epoch, batch=8, rate=3e-3)


def _counts(examples: int) -> dict[str, int]:
    return {name: int(examples * kind.share) for name, kind in KINDS.items()}
