"""Singing voice activations from the log-mel spectrogram.

After Schlüter and Grill, "Exploring data augmentation for improved singing voice detection with
neural networks" (2015), with a temporal convolutional network.
"""

from functools import cache
from pathlib import Path

from indexer.features.networks.beat_network import SPECTRUM_COLUMNS, STRIDE
from indexer.features.networks.fused import FusedLayers
from indexer.features.networks.layers import Layers, Tensor
from indexer.features.networks.weights import load_weights

WEIGHTS = Path(__file__).with_name("voice_activity.npz")
COLUMNS = {"spectrum": SPECTRUM_COLUMNS}

_WIDTH = 48


def voice_network(net: Layers, spectrum: Tensor) -> Tensor:
    """Logits of singing (..., n), from the result of `spectrum_input` (..., 4n, columns)."""
    fine = net.relu(net.linear("spectrum", net.standardise("spectrum", spectrum), _WIDTH))
    stacked = net.dropout(fine).reshape(*fine.shape[:-2], -1, STRIDE * _WIDTH)
    state = net.residual_blocks("coarse", net.linear("down", stacked, _WIDTH), (1, 2, 4, 8), _WIDTH)
    return net.linear("output", net.norm(state), 1)[..., 0]


@cache
def shipped_voice_network() -> Layers:
    return FusedLayers(load_weights(WEIGHTS, COLUMNS)["voice"])
