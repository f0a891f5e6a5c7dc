import numpy as np
import pytest

from indexer.features.networks.fused import FusedLayers
from indexer.features.networks.layers import Layers

WIDTH, HIDDEN, DILATIONS = 6, 5, (1, 8, 3)


def random_weights(rng):
    shapes = {}
    for dilation in DILATIONS:
        block = f"blocks.{dilation}"
        shapes |= {f"{block}.weight": (3 * WIDTH, HIDDEN), f"{block}.bias": HIDDEN}
        shapes |= {f"{block}.out.weight": (HIDDEN, WIDTH), f"{block}.out.bias": WIDTH}
    return {name: rng.normal(0, 0.4, shape).astype(np.float32) for name, shape in shapes.items()}


@pytest.mark.parametrize("frames", [1, 5, 300, 2501])
def test_fused_blocks_equal_the_plain_ones(frames):
    rng = np.random.default_rng(0)
    weights, x = random_weights(rng), rng.normal(1, 1, (frames, WIDTH)).astype(np.float32)
    plain, fused = (
        kind(weights).residual_blocks("blocks", x, DILATIONS, HIDDEN)
        for kind in (Layers, FusedLayers)
    )
    np.testing.assert_allclose(fused, plain, atol=1e-4)
