"""What the description network is shown (right and nearly right cuts), and how it is marked."""

from dataclasses import dataclass, replace

import numpy as np
import torch
from numpy.random import Generator
from torch.nn import functional

from indexer.analysis.auto.candidates import Candidates
from indexer.analysis.auto.description_network import describe
from indexer.analysis.auto.frames import RATE
from indexer.analysis.auto.layers import Tensor
from indexer.analysis.auto.model import Model
from indexer.analysis.auto.search import Level, explore
from indexer.analysis.auto.segment_cues import Cuts, Evidence, Proposals
from indexer.features.series import Array
from indexer.synthesis.labels import Part
from training.frame_lessons import allowed_roles, owners_of, role_loss
from training.torch_layers import TorchLayers

_WAYS = 28
_WAYS_SHOWN = 12
_TOLERANCE = 3 * RATE


@dataclass(frozen=True, eq=False)
class DescriptionLesson:
    """The first way is the best that the candidates allow."""

    proposals: Proposals
    errors: Array  # per way: cuts missed or wrongly made
    well_cut: Array  # per span
    labels: Array  # per span: the share of its frames under each true label
    allowed_roles: Array  # per span


def description_lesson(
    rng: Generator, model: Model, evidence: Evidence, parts: tuple[Part, ...], level: Level
) -> DescriptionLesson:
    """If `model` has a description network already, half of the ways are those that tempt it."""
    candidates = Candidates.find(evidence, (0, evidence.size), phrases=level.phrases)
    truth = np.array([0, *(part.start * RATE for part in parts[1:]), evidence.size])
    scores = explore(model, evidence, candidates, level) if model.describers else {}
    tempting = sorted(scores, key=lambda way: -scores[way] - rng.gumbel())[: _WAYS // 2]
    ways = _ways(rng, candidates, truth, tempting)
    proposals = evidence.propose(ways, phrases=level.phrases)
    owners = owners_of(parts, evidence.size)
    shares = np.array(
        [np.bincount(owners[a:b], minlength=len(parts)) / (b - a) for a, b in proposals.spans]
    )
    main = shares.argmax(axis=1)
    labels = np.array([part.label for part in parts])
    ends_off = np.abs(proposals.spans - np.column_stack([truth[main], truth[main + 1]]))
    return DescriptionLesson(
        replace(proposals, pairs=proposals.pairs.astype(np.float16)),
        np.array([_errors(cuts, truth) for cuts in ways], np.float32),
        (ends_off.max(axis=1) <= _TOLERANCE).astype(np.float32),
        (shares @ (labels[:, None] == np.unique(labels))).astype(np.float32),
        allowed_roles(parts)[main],
    )


def description_loss(net: TorchLayers, lesson: DescriptionLesson) -> Tensor:
    ways = np.r_[0, 1 + torch.randperm(len(lesson.errors) - 1)[: _WAYS_SHOWN - 1].numpy()]
    segments, pairs, present = (torch.from_numpy(x).float() for x in lesson.proposals.inputs(ways))
    members = lesson.proposals.members[ways, : present.shape[1]]
    well_cut, labels, allowed = (
        torch.from_numpy(x[members]) for x in (lesson.well_cut, lesson.labels, lesson.allowed_roles)
    )
    said = describe(net, segments, pairs, present)
    wanted = torch.softmax(-2.5 * torch.from_numpy(lesson.errors[ways]), 0)
    cut_errors = functional.binary_cross_entropy_with_logits(
        said.well_cut, well_cut, reduction="none"
    )
    pair_errors = functional.binary_cross_entropy_with_logits(
        said.alike, labels @ labels.swapaxes(1, 2), reduction="none"
    )
    weights = present * (0.4 + well_cut)
    pair_weights = weights[:, :, None] * weights[:, None] * (1 - torch.eye(present.shape[1]))
    return (
        0.6 * functional.cross_entropy(said.score, wanted)
        + (cut_errors * present).sum() / present.sum()
        + 0.7 * (role_loss(said.roles, allowed) * weights).sum() / weights.sum()
        + 3 * (pair_errors * pair_weights).sum() / (pair_weights.sum() + 1)
    )


def _ways(rng: Generator, candidates: Candidates, truth: Array, tempting: list[Cuts]) -> list[Cuts]:
    """The best way, the search's first ways, `tempting` ones, and short random walks."""
    nearest = set()
    for mark in truth[1:-1]:
        near = [cut for cut in candidates.chances if abs(cut - mark) <= _TOLERANCE]
        nearest |= set(sorted(near, key=lambda cut, mark=mark: abs(cut - mark))[:1])
    origins = [candidates.way(nearest), *map(candidates.above, (0.12, 0.25, 0.45))]
    ways = dict.fromkeys(origins + tempting)
    for _ in range(3 * _WAYS if candidates.chances else 0):
        cuts = origins[rng.choice(4, p=[0.5, 0.1, 0.25, 0.15])]
        for _ in range(rng.integers(1, 3)):
            options = candidates.neighbours(cuts)
            # Of two changes, the one that the frame network doubts less is harder to judge.
            drawn = (options[i] for i in rng.integers(len(options), size=2))
            cuts = min(drawn, key=lambda way, old=cuts: candidates.doubt(old, way))
        ways[cuts] = None
        if len(ways) == _WAYS:
            break
    return list(ways)


def _errors(cuts: Cuts, truth: Array) -> float:
    distance = np.abs(np.array(cuts)[:, None] - truth)
    mutual = distance.argmin(axis=1)[distance.argmin(axis=0)] == np.arange(len(truth))
    offsets = distance.min(axis=0)[mutual]
    hits = ((offsets <= _TOLERANCE) * 0.7 + (offsets <= 2) * 0.3).sum()
    return float(len(cuts) + len(truth) - 2 * hits)
