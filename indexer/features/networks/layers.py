"""The few operations that the networks are written in, evaluated with numpy.

Training supplies the same operations in PyTorch, so each network is defined once.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Tensor = Any  # a numpy array here, a torch tensor in training

NORM_EPSILON = 1e-5


class Layers:
    """A network's weights, and the operations that apply them. Channels are the last axis."""

    def __init__(self, weights: Mapping[str, Array]) -> None:
        self.weights = dict(weights)
        # Fold each standardisation into its layer's weights, to spare scaling every input.
        for name in (key.removesuffix(".mean") for key in weights if key.endswith(".mean")):
            scaled = weights[f"{name}.weight"] / weights[f"{name}.deviation"][:, None]
            bias = weights[f"{name}.bias"] - weights[f"{name}.mean"] @ scaled
            self.weights |= {f"{name}.weight": scaled, f"{name}.bias": bias}

    def linear(self, name: str, x: Tensor, size: int) -> Tensor:
        """The dense layer `name`. Only training needs `size`, to create its weights."""
        flat = x.reshape(-1, x.shape[-1]) @ self.weights[f"{name}.weight"]
        flat += self.weights[f"{name}.bias"]
        return flat.reshape(*x.shape[:-1], -1)

    def standardise(self, name: str, x: Tensor) -> Tensor:
        """Subtract the inputs' mean in training, and divide by their deviation in training.

        This does nothing here, because `__init__` folds it into the `linear` layer of the same
        name. That layer must therefore come next.
        """
        return x

    def norm(self, x: Tensor) -> Tensor:
        """Layer normalisation: each row gets zero mean and unit variance."""
        x = x - np.einsum("...i->...", x)[..., None] / x.shape[-1]
        variance = np.einsum("...i,...i->...", x, x)[..., None] / x.shape[-1]
        return x / np.sqrt(variance + NORM_EPSILON)

    def relu(self, x: Tensor) -> Tensor:
        return x.clip(0, np.inf)  # `np.maximum` against a number takes twice as long

    def softmax(self, x: Tensor, axis: int) -> Tensor:
        # Clipping and einsum, because numpy's own reductions are slow over short axes.
        raised = np.exp(x.swapaxes(axis, -1).clip(-60, 60), order="C")
        raised /= np.einsum("...i->...", raised)[..., None]
        return raised.swapaxes(axis, -1)

    def join(self, parts: Sequence[Tensor]) -> Tensor:
        return np.concatenate(parts, axis=-1)

    def with_context(self, x: Tensor, distance: int) -> Tensor:
        """Each frame joined with the frames `distance` before and after it, or with zeros.

        The shape (..., frames, width) becomes (..., frames, 3 * width).
        """
        width = x.shape[-1]
        joined = np.zeros((*x.shape[:-1], 3 * width), x.dtype)
        joined[..., distance:, :width] = x[..., :-distance, :]
        joined[..., width:-width] = x
        joined[..., :-distance, -width:] = x[..., distance:, :]
        return joined

    def gather(self, values: Tensor, indices: Tensor) -> Tensor:
        """The rows of `values` (n, d) at `indices` (n, k), of shape (n, k, d)."""
        return values.take(indices, axis=0)

    def track_mean(self, x: Tensor) -> Tensor:
        """The mean of all frames, repeated for each frame."""
        return np.broadcast_to(x.mean(axis=0), x.shape)

    def dropout(self, x: Tensor) -> Tensor:
        """Dropout, which acts only in training."""
        return x

    def residual_blocks(
        self, name: str, x: Tensor, dilations: Sequence[int], hidden: int
    ) -> Tensor:
        """A temporal convolutional network (Bai, Kolter and Koltun 2018), not causal."""
        for dilation in dilations:
            around = self.with_context(self.norm(x), dilation)
            inner = self.dropout(self.relu(self.linear(f"{name}.{dilation}", around, hidden)))
            x = x + self.linear(f"{name}.{dilation}.out", inner, x.shape[-1])
        return x


def sigmoid(logits: Array) -> Array:
    return np.asarray(0.5 + 0.5 * np.tanh(logits / 2))


def softmax(logits: Array) -> Array:
    """Probabilities along the last axis."""
    raised = np.exp(logits - logits.max(axis=-1, keepdims=True))
    return np.asarray(raised / raised.sum(axis=-1, keepdims=True))
