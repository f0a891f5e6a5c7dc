"""The few operations that the networks are written in, evaluated with numpy.

Training supplies the same operations in PyTorch, so each network is defined once.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from indexer.features.series import Array

Tensor = Any  # a numpy array here, a torch tensor in training


class Layers:
    def __init__(self, weights: Mapping[str, Array]) -> None:
        self.weights = weights

    def linear(self, name: str, x: Tensor, size: int) -> Tensor:
        flat = x.reshape(-1, x.shape[-1]) @ self.weights[f"{name}.weight"]
        flat += self.weights[f"{name}.bias"]
        return flat.reshape(*x.shape[:-1], -1)

    def standardise(self, name: str, x: Tensor) -> Tensor:
        """Cues less their mean in training, over their deviation there."""
        return (x - self.weights[f"{name}.mean"]) / self.weights[f"{name}.deviation"]

    def norm(self, x: Tensor) -> Tensor:
        x = x - x.mean(axis=-1, keepdims=True)
        variance = np.einsum("...i,...i->...", x, x)[..., None] / x.shape[-1]
        return x / np.sqrt(variance + 1e-5)

    def relu(self, x: Tensor) -> Tensor:
        return np.maximum(x, 0)

    def softmax(self, x: Tensor, axis: int) -> Tensor:
        raised = np.exp(x - x.max(axis=axis, keepdims=True))
        return raised / raised.sum(axis=axis, keepdims=True)

    def join(self, parts: Sequence[Tensor]) -> Tensor:
        return np.concatenate(parts, axis=-1)

    def with_neighbours(self, x: Tensor, distance: int) -> Tensor:
        """Each row beside the rows `distance` before and after it, along the last axis but one."""
        margins = [(0, 0)] * (x.ndim - 2) + [(distance, distance), (0, 0)]
        padded = np.pad(x, margins)
        return self.join([padded[..., : -2 * distance, :], x, padded[..., 2 * distance :, :]])

    def follow(self, values: Tensor, links: Tensor, attention: Tensor) -> Tensor:
        """Per head, the weighted sum of `values` (n, heads * d) at `links` (n, k)."""
        linked = values[links].reshape(*attention.shape, -1)
        return np.einsum("nkhd,nkh->nhd", linked, attention).reshape(values.shape)

    def dropout(self, x: Tensor) -> Tensor:
        return x


def sigmoid(logits: Array) -> Array:
    return np.asarray(0.5 + 0.5 * np.tanh(logits / 2))
