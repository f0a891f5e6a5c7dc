"""Inputs, targets and loss of the frame network."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import torch
from torch.nn import functional

from indexer.analysis.auto.frames import RATE
from indexer.analysis.auto.inputs.frame_inputs import frame_inputs
from indexer.analysis.auto.inputs.self_similarity import SelfSimilarity
from indexer.analysis.auto.inputs.track_features import TrackFeatures
from indexer.analysis.auto.model.frame_network import frame_network
from indexer.features.networks.layers import Tensor
from indexer.features.series import Array
from indexer.structure import ROLES
from synthesis.labels import Part
from training.structure.labelled import UNKNOWN_LABEL, Labelled
from training.torch_layers import TorchLayers

_BOUNDARY_SPREAD = 0.65  # frames


@dataclass(frozen=True, eq=False)
class FrameExample:
    frames: Array
    neighbours: Array
    neighbour_columns: Array
    boundaries: Array  # (n, 3): of sections, of phrases, of new material
    has_phrases: bool
    allowed_roles: Array
    place: Array  # (n, 2): progress through the section, and its log length


def frame_example(labelled: Labelled, track: TrackFeatures) -> FrameExample:
    inputs = frame_inputs(SelfSimilarity(track))
    size, sections = len(inputs.frames), labelled.sections
    changes = [b for a, b in pairwise(sections) if a.label != b.label or b.label == UNKNOWN_LABEL]
    levels = (sections[1:], labelled.phrases[1:], changes)
    owners = owners_of(sections, size)
    starts, lengths = np.array([(s.start * RATE, s.length * RATE) for s in sections])[owners].T
    progress = np.clip(2 * (np.arange(size) + 0.5 - starts) / lengths - 1, -1, 1)
    return FrameExample(
        inputs.frames.astype(np.float16),
        inputs.neighbours.astype(np.int16),
        inputs.neighbour_columns.astype(np.float16),
        np.column_stack(
            [_gaussian_targets([part.start for part in level], size) for level in levels]
        ),
        bool(labelled.phrases),
        allowed_roles(sections)[owners],
        np.column_stack([progress, np.log(lengths / RATE / 20)]).astype(np.float32),
    )


def owners_of(parts: tuple[Part, ...], size: int) -> Array:
    """The part that each frame falls in."""
    return np.searchsorted([part.start * RATE for part in parts[1:]], np.arange(size) + 0.5)


def allowed_roles(parts: tuple[Part, ...]) -> Array:
    return np.array([[role in part.roles for role in ROLES] for part in parts])


def role_loss(logits: Tensor, allowed: Tensor) -> Tensor:
    """Per row, the negative log probability of any allowed role."""
    return logits.logsumexp(-1) - logits.masked_fill(~allowed, -1e4).logsumexp(-1)


def frame_loss(net: TorchLayers, examples: Sequence[FrameExample]) -> Tensor:
    """The frame network's loss, summed over the examples, which are laid end to end."""
    sizes = torch.tensor([len(example.frames) for example in examples])
    net.owners = owners = torch.repeat_interleave(sizes)
    frames, neighbours, neighbour_columns, boundaries, allowed, place = (
        torch.cat([torch.from_numpy(getattr(example, name)) for example in examples])
        for name in (
            "frames",
            "neighbours",
            "neighbour_columns",
            "boundaries",
            "allowed_roles",
            "place",
        )
    )
    neighbours = neighbours.long() + (sizes.cumsum(0) - sizes)[owners, None]
    outputs = frame_network(net, frames.float(), neighbours, neighbour_columns.float())
    boundary_errors = functional.binary_cross_entropy_with_logits(
        torch.stack(outputs[:3], 1), boundaries, reduction="none"
    )
    importance = torch.tensor([[10.0, 6.0 * example.has_phrases, 3.0] for example in examples])
    place_errors = functional.smooth_l1_loss(
        torch.stack(outputs[4:], 1), place, beta=0.3, reduction="none"
    )
    errors = (
        (boundary_errors * importance[owners]).sum(1)
        + role_loss(outputs.roles, allowed)
        + 0.7 * place_errors.mean(1)
    )
    return errors @ ((400 * sizes) ** -0.5)[owners]


def _gaussian_targets(times: list[float], size: int) -> Array:
    distance = (np.arange(size)[:, None] - np.array(times) * RATE) / _BOUNDARY_SPREAD
    return np.exp(-0.5 * distance**2).max(axis=1, initial=0).astype(np.float32)
