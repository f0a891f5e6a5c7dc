"""The second phase: the segment networks meet bands, more forms of song, the voice and bars."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path

from indexer.analysis.auto.config import CONFIG
from indexer.analysis.auto.inputs.columns import PAIR, SEGMENT
from indexer.analysis.auto.model import Model
from indexer.networks.layers import Layers
from indexer.networks.weights import Weights
from training.rendering.sampler import Sampler
from training.stages import Stages, seeded
from training.structure import sources
from training.structure.augment import augmented
from training.structure.folds import FOLDS, Key, epoch_of, fold_of
from training.structure.labelled import Labelled
from training.structure.pretrain import labelled_track
from training.structure.rearrange import rearranged
from training.structure.segment_examples import (
    SegmentExample,
    segment_example,
    segment_loss,
    with_song_columns,
)
from training.structure.simulate import with_simulated_audio
from training.torch_layers import TorchLayers, fit, scales_of

_SEGMENT_EXAMPLES = 15_000
_FINETUNED_SHARE = 0.6  # chosen by cross-validation on Billboard
_UNSEEN = 100_000  # generated pieces are numbered from here, apart from those of pretraining
_REARRANGED = "rearranged "


@dataclass(frozen=True)
class Kind:
    """`share` is of each network's examples. A rearranged kind has a new form in every take."""

    numbers: range
    takes: int
    share: float


KINDS = {
    "billboard": Kind(range(501), 3, 0.3),
    "rearranged billboard": Kind(range(501), 2, 0.2),
    "bands": Kind(range(143), 3, 0.12),
    "rearranged bands": Kind(range(143), 2, 0.04),
    "pop909": Kind(range(160), 1, 0.07),
    "tune": Kind(range(_UNSEEN, _UNSEEN + 500), 1, 0.08),
    "standard": Kind(range(_UNSEEN, _UNSEEN + 1100), 1, 0.16),
    "movement": Kind(range(_UNSEEN, _UNSEEN + 160), 1, 0.03),
}
KEYS = [(name, number) for name, kind in KINDS.items() for number in kind.numbers]
_REAL = [name for name, kind in KINDS.items() if kind.numbers.start < _UNSEEN]


def finetune(
    corpus: Path, stages: Stages, sampler: Sampler, networks: dict[str, Weights]
) -> dict[str, Weights]:
    folds, originals = range(FOLDS), [key for key in KEYS if not key[0].startswith(_REARRANGED)]
    tracks = stages.run("finetune-tracks", partial(_track, corpus, sampler), originals)
    frames = [networks[f"frame{i}"] for i in folds]
    widened = [with_song_columns(networks[f"segment{i}"]) for i in folds]
    models = [Model([Layers(frames[i])], [Layers(widened[i])]) for i in folds]
    examples = stages.run(
        "finetune-segment-examples", partial(_segment_examples, tracks, models), KEYS
    )
    segments = stages.run(
        "finetune-segment-networks", lambda i: _fit_segments(widened[i], examples, i), folds
    )
    return networks | {f"segment{i}": _interpolated(widened[i], segments[i]) for i in folds}


def _interpolated(pretrained: Weights, finetuned: Weights) -> Weights:
    """Weight-space ensembling (Wortsman et al. 2022): fine-tuning alone forgets some boundaries."""
    return finetuned | {
        name: values + _FINETUNED_SHARE * (finetuned[name] - values)
        for name, values in pretrained.items()
        if name.endswith((".weight", ".bias"))
    }


def _track(corpus: Path, sampler: Sampler, key: Key) -> Labelled:
    if key[0] != "bands":
        return labelled_track(corpus, key)
    files = sorted((corpus / "midi/bands/train").glob("*.json"))
    return sources.band_arrangement(seeded("example", key), files[key[1] % len(files)], sampler)


def _takes(tracks: dict[Key, Labelled], key: Key) -> list[Labelled]:
    rng, count = seeded("takes", key), KINDS[key[0]].takes
    track = tracks[key[0].removeprefix(_REARRANGED), key[1]]
    if not key[0].startswith(_REARRANGED):
        return [augmented(rng, track) for _ in range(count)]
    songs = [rearranged(rng, track) for _ in range(count)]
    return [augmented(rng, song, abridge=False) for song in songs if song]


def _segment_examples(
    tracks: dict[Key, Labelled], models: list[Model], key: Key
) -> list[SegmentExample]:
    """From networks that were not fitted on the track, so half are the search's own mistakes."""
    rng, model, examples = seeded("finetune", key), models[fold_of(key)], []
    for take in _takes(tracks, key):
        frames = model.analyse_frames(with_simulated_audio(rng, take))
        examples.append(segment_example(rng, model, frames, take.sections, CONFIG.search.sections))
        if take.phrases and (key[0] == "pop909" or rng.random() < 0.2):
            examples.append(
                segment_example(rng, model, frames, take.phrases, CONFIG.search.phrases)
            )
    return examples


def _fit_segments(
    weights: Weights, examples: dict[Key, list[SegmentExample]], fold: int
) -> Weights:
    counts = {name: int(_SEGMENT_EXAMPLES * kind.share) for name, kind in KINDS.items()}
    epoch = epoch_of(seeded("finetune segments", fold), examples, fold, counts, _REAL)
    scales = scales_of("segments", [x.inputs.segments for x in epoch[:600]])
    scales |= scales_of("pairs", [x.inputs.pairs for x in epoch[:200]])
    for name, values in scales.items():
        pretrained = len(SEGMENT if name.startswith("segments") else PAIR)
        values[:pretrained] = weights[name][:pretrained]
    net = TorchLayers.resuming(weights | scales, dropout=0.08)
    return fit(net, segment_loss, epoch, batch=8, rate=2e-3)
