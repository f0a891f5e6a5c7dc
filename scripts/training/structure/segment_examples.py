"""Inputs (right and nearly right segmentations), targets and loss of the segment network."""

from dataclasses import dataclass, replace

import numpy as np
import torch
from numpy.random import Generator
from torch.nn import functional

from indexer.analysis.auto.decoding.sections.candidates import Candidates
from indexer.analysis.auto.decoding.sections.search import Level, explore
from indexer.analysis.auto.frames import RATE
from indexer.analysis.auto.inputs.segment_inputs import FrameAnalysis, Segmentation, SegmentInputs
from indexer.analysis.auto.model import Model
from indexer.analysis.auto.model.segment_network import segment_network
from indexer.features.networks.layers import Tensor
from indexer.features.series import Array
from synthesis.labels import Part
from training.structure.frame_examples import allowed_roles, owners_of, role_loss
from training.structure.labelled import UNKNOWN_LABEL
from training.torch_layers import TorchLayers

_SEGMENTATIONS = 28
_BATCH = 12
_TOLERANCE = 3 * RATE


@dataclass(frozen=True, eq=False)
class SegmentExample:
    """Segmentations of one track, with targets. The first is the best that the candidates allow."""

    inputs: SegmentInputs
    errors: Array  # per segmentation: boundaries missed or wrongly made
    is_hit: Array  # per span
    labels: Array  # per span: the share of its frames under each true label
    allowed_roles: Array  # per span


def segment_example(
    rng: Generator, model: Model, frames: FrameAnalysis, parts: tuple[Part, ...], level: Level
) -> SegmentExample:
    """One track's example. If `model` has a segment network, its search supplies hard negatives."""
    candidates = Candidates.find(frames, (0, frames.size), phrases=level.phrases)
    truth = np.array([0, *(part.start * RATE for part in parts[1:]), frames.size])
    scores = explore(model, frames, candidates, level) if model.segment_networks else {}
    hard = sorted(scores, key=lambda segmentation: -scores[segmentation] - rng.gumbel())[
        : _SEGMENTATIONS // 2
    ]
    segmentations = _sampled(rng, candidates, truth, hard)
    inputs = frames.segment_inputs(segmentations, phrases=level.phrases)
    owners = owners_of(parts, frames.size)
    shares = np.array(
        [np.bincount(owners[a:b], minlength=len(parts)) / (b - a) for a, b in inputs.spans]
    )
    main = shares.argmax(axis=1)
    labels = np.array([part.label for part in parts])
    known = np.setdiff1d(labels, [UNKNOWN_LABEL])
    ends_off = np.abs(inputs.spans - np.column_stack([truth[main], truth[main + 1]]))
    return SegmentExample(
        replace(inputs, pairs=inputs.pairs.astype(np.float16)),
        np.array([_errors(boundaries, truth) for boundaries in segmentations], np.float32),
        (ends_off.max(axis=1) <= _TOLERANCE).astype(np.float32),
        (shares @ (labels[:, None] == known)).astype(np.float32),
        allowed_roles(parts)[main],
    )


def segment_loss(net: TorchLayers, example: SegmentExample) -> Tensor:
    segmentations = np.r_[0, 1 + torch.randperm(len(example.errors) - 1)[: _BATCH - 1].numpy()]
    segments, pairs, present = (
        torch.from_numpy(x).float() for x in example.inputs.batch(segmentations)
    )
    members = example.inputs.members[segmentations, : present.shape[1]]
    is_hit, labels, allowed = (
        torch.from_numpy(x[members])
        for x in (example.is_hit, example.labels, example.allowed_roles)
    )
    outputs = segment_network(net, segments, pairs, present)
    wanted = torch.softmax(-2.5 * torch.from_numpy(example.errors[segmentations]), 0)
    hit_errors = functional.binary_cross_entropy_with_logits(
        outputs.is_hit, is_hit, reduction="none"
    )
    pair_errors = functional.binary_cross_entropy_with_logits(
        outputs.same_label, labels @ labels.swapaxes(1, 2), reduction="none"
    )
    weights = present * (0.4 + is_hit)
    labelled = weights * (labels.sum(-1) > 0.7)
    pair_weights = labelled[:, :, None] * labelled[:, None] * (1 - torch.eye(present.shape[1]))
    return (
        0.6 * functional.cross_entropy(outputs.score, wanted)
        + (hit_errors * present).sum() / present.sum()
        + 0.7 * (role_loss(outputs.roles, allowed) * weights).sum() / weights.sum()
        + 3 * (pair_errors * pair_weights).sum() / (pair_weights.sum() + 1)
    )


def _sampled(
    rng: Generator, candidates: Candidates, truth: Array, hard: list[Segmentation]
) -> list[Segmentation]:
    """The best one, the search's first ones, the `hard` negatives, and short random walks."""
    nearest = set()
    for mark in truth[1:-1]:
        near = [frame for frame in candidates.probabilities if abs(frame - mark) <= _TOLERANCE]
        nearest |= set(sorted(near, key=lambda frame, mark=mark: abs(frame - mark))[:1])
    origins = [candidates.segmentation(nearest), *map(candidates.above, (0.12, 0.25, 0.45))]
    segmentations = dict.fromkeys(origins + hard)
    for _ in range(3 * _SEGMENTATIONS if candidates.probabilities else 0):
        boundaries = origins[rng.choice(4, p=[0.5, 0.1, 0.25, 0.15])]
        for _ in range(rng.integers(1, 3)):
            options = candidates.neighbours(boundaries)
            # Of two changes, the one where the activations are less certain is harder to judge.
            drawn = (options[i] for i in rng.integers(len(options), size=2))
            boundaries = min(
                drawn,
                key=lambda segmentation, old=boundaries: candidates.certainty(old, segmentation),
            )
        segmentations[boundaries] = None
        if len(segmentations) == _SEGMENTATIONS:
            break
    return list(segmentations)


def _errors(boundaries: Segmentation, truth: Array) -> float:
    distance = np.abs(np.array(boundaries)[:, None] - truth)
    mutual = distance.argmin(axis=1)[distance.argmin(axis=0)] == np.arange(len(truth))
    offsets = distance.min(axis=0)[mutual]
    hits = ((offsets <= _TOLERANCE) * 0.7 + (offsets <= 2) * 0.3).sum()
    return float(len(boundaries) + len(truth) - 2 * hits)
