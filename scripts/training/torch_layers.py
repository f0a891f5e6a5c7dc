"""The networks' operations in PyTorch, and the loop that fits them."""

import sys
from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np
import torch
from torch.nn import functional

from indexer.features.networks.layers import Layers, Tensor
from indexer.features.networks.weights import Weights
from indexer.features.series import Array

T = TypeVar("T")


class TorchLayers(Layers):
    """Creates each weight when it is first used.

    Several tracks may be laid end to end, which is quicker: `owners` then gives each row's track.
    """

    def __init__(self, scales: dict[str, Array], dropout: float) -> None:
        self.scales = {name: torch.tensor(x, dtype=torch.float32) for name, x in scales.items()}
        self.parameters: dict[str, torch.Tensor] = {}
        self.noise = torch.rand(1 << 21).gt(dropout) / (1 - dropout)
        self.owners: Tensor = None

    @classmethod
    def resuming(cls, weights: Weights, dropout: float) -> "TorchLayers":
        scales = {name: x for name, x in weights.items() if name.endswith((".mean", ".deviation"))}
        net = cls(scales, dropout)
        fitted = (name for name in weights if name not in scales)
        net.parameters = {name: torch.tensor(weights[name], requires_grad=True) for name in fitted}
        return net

    def linear(self, name: str, x: Tensor, size: int) -> Tensor:
        if f"{name}.weight" not in self.parameters:
            gain = (0.3 if name.endswith(".out") else 1.0) / x.shape[-1] ** 0.5
            self.parameters[f"{name}.weight"] = (
                torch.randn(x.shape[-1], size) * gain
            ).requires_grad_()
            self.parameters[f"{name}.bias"] = torch.zeros(size, requires_grad=True)
        weight, bias = self.parameters[f"{name}.weight"], self.parameters[f"{name}.bias"]
        return torch.addmm(bias, x.reshape(-1, x.shape[-1]), weight).reshape(*x.shape[:-1], size)

    def standardise(self, name: str, x: Tensor) -> Tensor:
        return (x - self.scales[f"{name}.mean"]) / self.scales[f"{name}.deviation"]

    def norm(self, x: Tensor) -> Tensor:
        return functional.layer_norm(x, x.shape[-1:])

    def relu(self, x: Tensor) -> Tensor:
        return torch.relu(x)

    def softmax(self, x: Tensor, axis: int) -> Tensor:
        return torch.softmax(x.transpose(axis, -1), -1).transpose(axis, -1)

    def join(self, parts: Sequence[Tensor]) -> Tensor:
        return torch.cat(list(parts), -1)

    def with_context(self, x: Tensor, distance: int) -> Tensor:
        padded = functional.pad(x, (0, 0, distance, distance))
        before, after = padded[..., : -2 * distance, :], padded[..., 2 * distance :, :]
        if self.owners is not None:
            before = before * (self.owners == self.owners.roll(distance)).float()[:, None]
            after = after * (self.owners == self.owners.roll(-distance)).float()[:, None]
        return self.join([before, x, after])

    def gather(self, values: Tensor, indices: Tensor) -> Tensor:
        return values.index_select(0, indices.ravel()).view(*indices.shape, -1)

    def track_mean(self, x: Tensor) -> Tensor:
        member = functional.one_hot(self.owners).float()
        return member @ ((member / member.sum(0)).T @ x)

    def dropout(self, x: Tensor) -> Tensor:
        # A slice of noise drawn once: drawing afresh would take a third of the training time.
        first, second = torch.randint(len(self.noise) - x.numel(), (2,)).tolist()
        whole_channels = self.noise[second : second + x.shape[-1]]
        return x * (self.noise[first : first + x.numel()].view(x.shape) * whole_channels)

    def exported(self) -> dict[str, Array]:
        return {
            name: x.detach().numpy().copy() for name, x in (self.scales | self.parameters).items()
        }


def scales_of(name: str, inputs: Sequence[Array]) -> dict[str, Array]:
    rows = np.concatenate([x.reshape(-1, x.shape[-1])[::7] for x in inputs]).astype(np.float32)
    return {f"{name}.mean": rows.mean(axis=0), f"{name}.deviation": rows.std(axis=0) + 0.02}


def fit(
    net: TorchLayers,
    loss_of: Callable[[TorchLayers, T], Tensor],
    examples: Sequence[T],
    *,
    batch: int,
    rate: float,
) -> dict[str, Array]:
    """One pass over `examples`, with the learning rate rising and then falling to nothing.

    Matrices take Muon's orthogonalised steps, which need about half as many examples as Adam's.
    """
    loss_of(net, examples[0])
    matrices = [x for x in net.parameters.values() if x.ndim == 2 and min(x.shape) > 16]
    others = [x for x in net.parameters.values() if x.ndim < 2 or min(x.shape) <= 16]
    optimisers = [
        torch.optim.Muon(matrices, rate, weight_decay=0.25, adjust_lr_fn="match_rms_adamw"),
        torch.optim.AdamW(others, rate, weight_decay=0.01, fused=True),
    ]
    steps, losses = len(examples) // batch, []
    for step in range(steps):
        for example in examples[step * batch : (step + 1) * batch]:
            loss = loss_of(net, example)
            loss.backward()
            losses.append(loss.item())
        torch.nn.utils.clip_grad_norm_(net.parameters.values(), 8, foreach=True)
        for optimiser in optimisers:
            optimiser.param_groups[0]["lr"] = rate * min(
                (step + 1) / 50, 1, 1.4 * (1 - step / steps)
            )
            optimiser.step()
            optimiser.zero_grad()
        if (step + 1) % (steps // 5) == 0:
            print(f"step {step + 1}/{steps}: loss {np.mean(losses):.4f}", file=sys.stderr)
            losses.clear()
    return net.exported()
