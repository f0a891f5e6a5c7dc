"""The frame network: for each frame, whether a section starts there, and in what role.

It is a temporal convolutional network with attention over each frame's nearest neighbours. It
predicts boundaries and roles together, as Wang, Hung and Smith, "To catch a chorus" (2022) do.
"""

from indexer.analysis.auto.inputs.frame_inputs import Activations
from indexer.features.networks.layers import Layers, Tensor
from indexer.structure import ROLES

_WIDTH = 48
_NEIGHBOUR_WIDTH = 24
_READ_WIDTH = 16
_HEADS = 4
# Between these stacks of dilated convolutions, each frame reads the frames that it repeats.
_DILATIONS = ((1, 2, 4), (8, 16, 1), (32, 2, 4), (8, 16, 32), (2, 1))


def frame_network(
    net: Layers, frames: Tensor, neighbours: Tensor, neighbour_columns: Tensor
) -> Activations:
    """Run the network on one track. `FrameInputs` describes the arguments."""
    state = net.linear("frames", net.dropout(net.standardise("frames", frames)), _WIDTH)
    neighbour_state = net.relu(
        net.linear("links", net.standardise("links", neighbour_columns), _NEIGHBOUR_WIDTH)
    )
    scores = net.linear("attention", neighbour_state, _HEADS * (len(_DILATIONS) - 1))
    attention = net.softmax(scores.swapaxes(1, 2), 2)
    for stack, dilations in enumerate(_DILATIONS):
        if stack:
            heads = attention[:, _HEADS * (stack - 1) : _HEADS * stack]
            state = state + _attend(net, f"read{stack}", state, neighbours, heads)
        state = net.residual_blocks(f"conv{stack}", state, dilations, _WIDTH)
    out = net.linear("output", net.norm(state), 5 + len(ROLES))
    return Activations(
        out[:, 0] - 3, out[:, 1] - 3, out[:, 2] - 3, out[:, 5:], out[:, 3], out[:, 4]
    )


def _attend(net: Layers, name: str, state: Tensor, neighbours: Tensor, attention: Tensor) -> Tensor:
    state = net.norm(state)
    values = net.gather(net.linear(f"{name}.values", state, _READ_WIDTH), neighbours)
    attended = (attention @ values).reshape(len(state), -1)
    hidden = net.linear(f"{name}.mix", net.join([state, attended, net.track_mean(state)]), _WIDTH)
    return net.linear(f"{name}.out", net.dropout(net.relu(hidden)), _WIDTH)
