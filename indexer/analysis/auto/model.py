"""The fitted networks. Several of each kind vote."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from indexer.analysis.auto.cues import take_cues
from indexer.analysis.auto.description_network import Description, describe
from indexer.analysis.auto.frame_network import Hearing, hear
from indexer.analysis.auto.layers import Layers
from indexer.analysis.auto.segment_cues import Evidence, Proposals
from indexer.analysis.auto.similarity import Similarity, Sound
from indexer.features.series import Array

WEIGHTS = Path(__file__).with_name("weights.npz")


@dataclass(frozen=True)
class Model:
    hearers: Sequence[Layers]
    describers: Sequence[Layers] = ()

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Array]) -> "Model":
        """Arrays are named `frame<i>/<weight>` or `description<i>/<weight>`."""
        networks: dict[str, dict[str, Array]] = {}
        for key, values in arrays.items():
            network, name = key.split("/")
            networks.setdefault(network, {})[name] = values.astype(np.float32)
        hearers, describers = (
            [Layers(weights) for network, weights in networks.items() if network.startswith(kind)]
            for kind in ("frame", "description")
        )
        return cls(hearers, describers)

    def listen(self, sound: Sound) -> Evidence:
        similarity = Similarity(sound)
        cues = take_cues(similarity)
        votes = [hear(net, cues.frames, cues.links, cues.link_cues) for net in self.hearers]
        return Evidence(similarity, Hearing(*_mean(votes)))

    def describe(self, proposals: Proposals, *, voters: int | None = None) -> Description:
        inputs = proposals.inputs()
        return Description(*_mean([describe(net, *inputs) for net in self.describers[:voters]]))


@cache
def shipped_model() -> Model:
    with np.load(WEIGHTS, allow_pickle=False) as arrays:
        return Model.from_arrays(arrays)


def _mean(votes: Sequence[tuple[Array, ...]]) -> list[Array]:
    return [np.mean(answers, axis=0) for answers in zip(*votes, strict=True)]
