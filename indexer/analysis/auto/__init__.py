"""The default method: `inputs/` feed the networks of `model/`, which `decoding/` reads."""

from indexer.analysis.auto.decoding.assembly import NAME, assemble, without_structure
from indexer.analysis.auto.decoding.long_tracks import decode_in_chunks
from indexer.analysis.auto.inputs.track_features import TrackFeatures
from indexer.analysis.auto.model import Model, shipped_model
from indexer.analysis.method import Method
from indexer.features.profile import PROFILE, profile_from_chroma
from indexer.features.series import Features
from indexer.structure import Analysis

_SHORTEST_SECONDS = 6.0


def analyze(features: Features, model: Model | None = None) -> Analysis:
    chroma = features["chroma"]
    if not chroma.values.any():
        return without_structure(features.duration, "silence")
    if chroma.values.shape[1] < _SHORTEST_SECONDS * chroma.rate:
        return without_structure(features.duration, "part")
    track = TrackFeatures.of(features)
    return assemble(features, track, decode_in_chunks(model or shipped_model(), track))


METHOD = Method(NAME, 2, PROFILE, analyze, profile_from_chroma)
