"""The network that hears, for each frame, whether a section starts there and in what role."""

from typing import NamedTuple

from indexer.analysis.auto.layers import Layers, Tensor
from indexer.structure import ROLES

_WIDTH = 48
_LINK_WIDTH = 24
_READ_WIDTH = 16
_HEADS = 4
# Between these stacks of dilated convolutions, each frame reads the frames that it repeats.
_DILATIONS = ((1, 2, 4), (8, 16, 1), (32, 2, 4), (8, 16, 32), (2, 1))


class Hearing(NamedTuple):
    """A value per frame: logits, except the last two."""

    boundary: Tensor
    phrase_boundary: Tensor
    new_material: Tensor
    roles: Tensor
    progress: Tensor  # through the section, from -1 to 1
    log_length: Tensor  # of the section, relative to 20 s


def hear(net: Layers, frames: Tensor, links: Tensor, link_cues: Tensor) -> Hearing:
    """Arguments as in `cues.Cues`."""
    state = net.linear("frames", net.dropout(net.standardise("frames", frames)), _WIDTH)
    link_state = net.relu(net.linear("links", net.standardise("links", link_cues), _LINK_WIDTH))
    heeded = net.linear("attention", link_state, _HEADS * (len(_DILATIONS) - 1))
    attention = net.softmax(heeded.swapaxes(1, 2), 2)
    for stack, dilations in enumerate(_DILATIONS):
        if stack:
            heads = attention[:, _HEADS * (stack - 1) : _HEADS * stack]
            state = state + _read_repeats(net, f"read{stack}", state, links, heads)
        for dilation in dilations:
            name = f"conv{stack}.{dilation}"
            around = net.with_neighbours(net.norm(state), dilation)
            hidden = net.dropout(net.relu(net.linear(name, around, _WIDTH)))
            state = state + net.linear(f"{name}.out", hidden, _WIDTH)
    out = net.linear("hearing", net.norm(state), 5 + len(ROLES))
    return Hearing(out[:, 0] - 3, out[:, 1] - 3, out[:, 2] - 3, out[:, 5:], out[:, 3], out[:, 4])


def _read_repeats(
    net: Layers, name: str, state: Tensor, links: Tensor, attention: Tensor
) -> Tensor:
    state = net.norm(state)
    linked = net.follow(net.linear(f"{name}.values", state, _READ_WIDTH), links)
    heard = (attention @ linked).reshape(len(state), -1)
    hidden = net.linear(f"{name}.mix", net.join([state, heard, net.track_mean(state)]), _WIDTH)
    return net.linear(f"{name}.out", net.dropout(net.relu(hidden)), _WIDTH)
