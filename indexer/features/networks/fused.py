"""Quicker evaluation of the residual blocks, where the networks spend most of their time."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from indexer.features.networks.layers import NORM_EPSILON, Array, Layers, Tensor

_CHUNK_FRAMES = 700  # so that a block's arrays stay in the processor's cache
_LEAST_CHUNK_REACHES = 16  # a chunk is this many times its overlap, or overlaps cost too much


class FusedLayers(Layers):
    """`Layers` with faster residual blocks, whose results differ only by rounding.

    Each channel is a row here, because numpy is slow over short rows. An added row of ones brings
    each bias into the matrix product. The state is kept with its mean over the channels subtracted,
    and with that mean as a last row, so that layer normalisation need not compute it again.
    """

    def __init__(self, weights: Mapping[str, Array]) -> None:
        super().__init__(weights)
        self._matrices: dict[str, tuple[Array, Array]] = {}

    def residual_blocks(
        self, name: str, x: Tensor, dilations: Sequence[int], hidden: int
    ) -> Tensor:
        if x.ndim != 2:
            return super().residual_blocks(name, x, dilations, hidden)
        reach, result = sum(dilations), np.empty(x.shape[::-1], x.dtype)
        step = max(_CHUNK_FRAMES, _LEAST_CHUNK_REACHES * reach)
        step = math.ceil(len(x) / max(1, round(len(x) / step)))
        for first in range(0, len(x), step):
            before = min(first, reach)
            state = self._blocks(name, x[first - before : first + step + reach].T, dilations)
            kept = state[:, before : before + step]
            np.add(kept[:-1], kept[-1], out=result[:, first : first + step])
        return result.T

    def _blocks(self, name: str, x: Array, dilations: Sequence[int]) -> Array:
        """The state after the blocks, of shape (width + 1, frames), from `x` (width, frames)."""
        width, frames = x.shape
        state = np.empty((width + 1, frames), x.dtype)
        centred = state[:-1]
        np.divide(np.einsum("ij->j", x), width, out=state[-1])
        np.subtract(x, state[-1], out=centred)
        around = np.empty((3 * width + 1, frames), x.dtype)
        earlier, normed, later = around[:-1].reshape(3, width, frames)
        inner = np.empty((len(self.weights[f"{name}.{dilations[0]}.bias"]) + 1, frames), x.dtype)
        around[-1] = inner[-1] = 1
        for dilation in dilations:
            first, second = self._matrices_of(f"{name}.{dilation}")
            squares = np.einsum("ij,ij->j", centred, centred)
            np.multiply(centred, np.sqrt(width / (squares + width * NORM_EPSILON)), out=normed)
            earlier[:, :dilation] = later[:, -dilation:] = 0
            earlier[:, dilation:] = normed[:, :-dilation]
            later[:, :-dilation] = normed[:, dilation:]
            np.matmul(first, around, out=inner[:-1])
            state += second @ inner.clip(0, np.inf, out=inner)
        return state

    def _matrices_of(self, block: str) -> tuple[Array, Array]:
        """A block's two weight matrices, each with its bias as a last column.

        The second gives its output with the mean subtracted, and that mean as a last row.
        """
        if block not in self._matrices:
            first, second = (
                np.vstack([self.weights[f"{name}.weight"], self.weights[f"{name}.bias"]]).T.copy()
                for name in (block, f"{block}.out")
            )
            mean = second.mean(axis=0)
            self._matrices[block] = first, np.vstack([second - mean, mean])
        return self._matrices[block]
