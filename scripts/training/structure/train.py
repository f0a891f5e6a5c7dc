"""Fits the frame networks, and then the segment networks on their answers."""

from collections.abc import Iterable
from functools import partial
from pathlib import Path

from numpy.random import Generator

from indexer.analysis.auto.config import CONFIG
from indexer.analysis.auto.inputs.columns import COLUMNS
from indexer.analysis.auto.inputs.track_features import TrackFeatures
from indexer.analysis.auto.model import Model
from indexer.features.networks.layers import Layers
from indexer.features.networks.weights import Weights
from training.rendering.sampler import Sampler
from training.rendering.vocoder import Vocoder
from training.stages import Stages, seeded
from training.structure.bands import Band
from training.structure.folds import FOLDS, Key, epoch_of, fold_of
from training.structure.frame_examples import FrameExample, frame_example, frame_loss
from training.structure.kinds import KEYS, KINDS, REAL, SELF_LABELLED, takes_of, versions_of
from training.structure.labelled import Labelled
from training.structure.segment_examples import SegmentExample, segment_example, segment_loss
from training.structure.self_labelled import self_labelled
from training.torch_layers import TorchLayers, fit, scales_of
from training.weights import save_weights

_FRAME_EXAMPLES = 30_000
_DRAFT_EXAMPLES = 6_000
_SEGMENT_EXAMPLES = 36_000
_LAST_EXAMPLES = 28_000
_TRACKS_AT_ONCE = 4

Tracks = dict[Key, list[Labelled]]
Networks = dict[int, Weights]  # by fold


def train_structure(corpus: Path, stages: Stages, sampler: Sampler, out: Path) -> None:
    band = Band(sampler, Vocoder.recorded())
    tracks = stages.run("tracks", partial(versions_of, corpus, band), KEYS)
    frames = stages.kept("frame-networks") or _frame_networks(stages, tracks)
    segments = stages.kept("segment-networks") or _segment_networks(stages, tracks, frames)
    model = Model([*map(Layers, frames.values())], [*map(Layers, segments.values())])
    files = sorted((corpus / "midi/bands/unsectioned").glob("*.json"))
    tracks |= stages.run(
        SELF_LABELLED,
        lambda key: self_labelled(seeded("example", key), files[key[1]], band, model),
        [(SELF_LABELLED, number) for number in range(len(files))],
    )
    segments = _refitted(stages, tracks, frames, segments)
    networks = {f"frame{fold}": weights for fold, weights in frames.items()}
    networks |= {f"segment{fold}": weights for fold, weights in segments.items()}
    save_weights(out, networks, COLUMNS)


def _frame_networks(stages: Stages, tracks: Tracks) -> Networks:
    examples = stages.run("frame-examples", lambda key: frame_examples(key, tracks[key]), KEYS)
    return stages.run("frame-networks", partial(fit_frames, examples), range(FOLDS))


def _segment_networks(stages: Stages, tracks: Tracks, frames: Networks) -> Networks:
    """A third of the takes fit draft networks. On the rest, those find hard negatives."""

    def examples_of(key: Key, drafts: Networks) -> list[SegmentExample]:
        rng = seeded("segments", key, not drafts)
        takes = enumerate(takes_of(rng, key, tracks[key]), start=key[1])
        chosen = (take for number, take in takes if (number % 3 != 0) == bool(drafts))
        return segment_examples(rng, key, chosen, frames, drafts)

    folds, examples = (
        range(FOLDS),
        stages.run("segment-examples", partial(examples_of, drafts={}), KEYS),
    )
    drafts = stages.run("drafts", partial(fit_segments, examples, length=_DRAFT_EXAMPLES), folds)
    hard_negatives = stages.run("hard-negatives", partial(examples_of, drafts=drafts), KEYS)
    examples = {key: examples[key] + hard_negatives[key] for key in KEYS}
    return stages.run(
        "segment-networks", partial(fit_segments, examples, length=_SEGMENT_EXAMPLES), folds
    )


def _refitted(stages: Stages, tracks: Tracks, frames: Networks, segments: Networks) -> Networks:
    """The segment networks, fitted further on new takes and on the mistakes of their search."""

    def examples_of(key: Key) -> list[SegmentExample]:
        rng = seeded("last segments", key)
        return segment_examples(rng, key, takes_of(rng, key, tracks[key]), frames, segments)

    def refit(fold: int) -> Weights:
        counts = {name: int(_LAST_EXAMPLES * kind.last_share) for name, kind in KINDS.items()}
        epoch = epoch_of(seeded("last segment network", fold), examples, fold, counts, REAL)
        net = TorchLayers.resuming(segments[fold], dropout=0.08)
        return fit(net, segment_loss, epoch, batch=8, rate=1.5e-3)

    examples = stages.run("last-examples", examples_of, tracks)
    return stages.run("last-segment-networks", refit, range(FOLDS))


def frame_examples(key: Key, versions: list[Labelled]) -> list[FrameExample]:
    return [frame_example(*take) for take in takes_of(seeded("frames", key), key, versions)]


def fit_frames(examples: dict[Key, list[FrameExample]], fold: int) -> Weights:
    epoch = epoch_of(seeded("frame network", fold), examples, fold, _counts(_FRAME_EXAMPLES), KINDS)
    scales = scales_of("frames", [x.frames for x in epoch[:300]])
    scales |= scales_of("links", [x.neighbour_columns for x in epoch[:100]])
    packs = [epoch[i : i + _TRACKS_AT_ONCE] for i in range(0, len(epoch), _TRACKS_AT_ONCE)]
    return fit(TorchLayers(scales, dropout=0.1), frame_loss, packs, batch=3, rate=4.5e-3)


def segment_examples(
    rng: Generator,
    key: Key,
    takes: Iterable[tuple[Labelled, TrackFeatures]],
    frame_networks: Networks,
    segment_networks: Networks,
) -> list[SegmentExample]:
    """A track's examples for the segment network, made by the networks not fitted on the track."""
    fold, examples = fold_of(key), []
    searcher = [Layers(segment_networks[fold])] if segment_networks else []
    model = Model([Layers(frame_networks[fold])], searcher)
    for take, track in takes:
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
    return {name: int(examples * kind.share) for name, kind in KINDS.items() if kind.share}
