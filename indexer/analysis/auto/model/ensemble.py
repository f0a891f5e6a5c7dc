"""The fitted networks: one of each kind for each fold of the training songs, averaged."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from indexer.analysis.auto.inputs.columns import COLUMNS
from indexer.analysis.auto.inputs.frame_inputs import Activations, frame_inputs
from indexer.analysis.auto.inputs.segment_inputs import FrameAnalysis, SegmentInputs
from indexer.analysis.auto.inputs.self_similarity import SelfSimilarity
from indexer.analysis.auto.inputs.track_features import TrackFeatures
from indexer.analysis.auto.model.frame_network import frame_network
from indexer.analysis.auto.model.segment_network import SegmentOutputs, segment_network
from indexer.features.networks.fused import FusedLayers
from indexer.features.networks.layers import Layers
from indexer.features.networks.weights import load_weights
from indexer.features.series import Array

WEIGHTS = Path(__file__).with_name("structure.npz")


@dataclass(frozen=True)
class Model:
    """An ensemble of frame networks and segment networks, whose outputs are averaged."""

    frame_networks: Sequence[Layers]
    segment_networks: Sequence[Layers] = ()

    @classmethod
    def load(cls, path: Path) -> "Model":
        networks = load_weights(path, COLUMNS)

        def of_kind(kind: str) -> list[Layers]:
            return [FusedLayers(x) for name, x in networks.items() if name.startswith(kind)]

        return cls(of_kind("frame"), of_kind("segment"))

    def fold(self, number: int) -> "Model":
        """The model of only the networks that were not fitted on training song `number`."""
        fold = number % len(self.frame_networks)
        return Model([self.frame_networks[fold]], [self.segment_networks[fold]])

    def analyse_frames(self, track: TrackFeatures) -> FrameAnalysis:
        """Compute the track's self-similarity, and run the frame networks on it."""
        similarity = SelfSimilarity(track)
        inputs = frame_inputs(similarity)
        outputs = [frame_network(net, *inputs) for net in self.frame_networks]
        return FrameAnalysis(similarity, Activations(*_mean(outputs)))

    def score_segments(
        self, inputs: SegmentInputs, *, networks: int | None = None
    ) -> SegmentOutputs:
        """The mean outputs of the segment networks, or of only the first `networks` of them."""
        batch = inputs.batch()
        outputs = [segment_network(net, *batch) for net in self.segment_networks[:networks]]
        return SegmentOutputs(*_mean(outputs))


@cache
def shipped_model() -> Model:
    return Model.load(WEIGHTS)


def _mean(outputs: Sequence[tuple[Array, ...]]) -> list[Array]:
    return [np.mean(values, axis=0) for values in zip(*outputs, strict=True)]
