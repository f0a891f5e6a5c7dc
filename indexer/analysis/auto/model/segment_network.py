"""The segment network: scores a whole segmentation, and says which segments share a label.

A learned form of the fitness of Paulus and Klapuri, "Music structure analysis using a probabilistic
fitness measure and a greedy search algorithm" (2009): a graph network over all pairs of segments.
"""

from typing import NamedTuple

from indexer.features.networks.layers import Layers, Tensor
from indexer.structure import ROLES

_WIDTH = 48
_PAIR_WIDTH = 24
_HEADS = 4
_ROUNDS = 2


class SegmentOutputs(NamedTuple):
    """Logits, for each segmentation: one score, then a value per segment or per pair."""

    score: Tensor
    is_hit: Tensor  # both ends are within 3 s of a true segment's
    roles: Tensor
    same_label: Tensor


def segment_network(
    net: Layers, segments: Tensor, pairs: Tensor, present: Tensor
) -> SegmentOutputs:
    """Score a batch of segmentations, each padded to n segments.

    `segments` has shape (batch, n, columns) and `pairs` (batch, n, n, columns). `present` has shape
    (batch, n), and is 1 for a segment and 0 for padding.
    """
    mask = present[..., None]
    state = net.linear("segments", net.dropout(net.standardise("segments", segments)), _WIDTH)
    relation = net.linear("pairs", net.standardise("pairs", pairs), _PAIR_WIDTH)
    for turn in range(_ROUNDS):
        name = f"round{turn}"
        relation, active = _relate(net, name, net.norm(state), relation)
        state = state + _gather(net, name, net.norm(state) * mask, active, mask)
    _, active = _relate(net, "last", net.norm(state), relation)
    same_label = net.linear("same_label", active, 1)[..., 0]
    hidden = net.relu(net.linear("output", net.norm(state), _WIDTH))
    out = net.linear("output.out", hidden, 2 + len(ROLES))
    score = (out[..., 0] * present).sum(1)
    return SegmentOutputs(
        score, out[..., 1], out[..., 2:], (same_label + same_label.swapaxes(1, 2)) / 2
    )


def _relate(net: Layers, name: str, state: Tensor, relation: Tensor) -> tuple[Tensor, Tensor]:
    """Update the state of each pair from its two segments. Returns it, and its ReLU."""
    rows, columns = (net.linear(f"{name}.{side}", state, _PAIR_WIDTH) for side in ("row", "column"))
    hidden = net.relu(relation + rows[:, :, None] + columns[:, None])
    relation = relation + net.linear(f"{name}.relation", hidden, _PAIR_WIDTH)
    return relation, net.relu(relation)


def _gather(net: Layers, name: str, state: Tensor, relation: Tensor, mask: Tensor) -> Tensor:
    """Each segment's update, from those beside it, those it attends to, and the whole track."""
    batch, size, _ = state.shape
    logits = net.linear(f"{name}.attention", relation, _HEADS).swapaxes(2, 3)
    attention = net.softmax(logits + (mask[:, None, None, :, 0] - 1) * 50, 3)
    relations = (attention @ relation).reshape(batch, size, -1)
    values = net.linear(f"{name}.values", state, _WIDTH).reshape(batch, size, _HEADS, -1)
    others = (attention.swapaxes(1, 2) @ values.swapaxes(1, 2)).swapaxes(1, 2).reshape(state.shape)
    context = net.join([net.with_context(state, 1), relations, others])
    track = net.linear(f"{name}.track", state.sum(1) / mask.sum(1), _WIDTH)
    hidden = net.relu(net.linear(f"{name}.mix", context, _WIDTH) + track[:, None])
    return net.linear(f"{name}.out", net.dropout(hidden), _WIDTH)
