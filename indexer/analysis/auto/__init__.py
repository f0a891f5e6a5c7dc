"""The default method: two small networks over self-similarity, and a search over descriptions."""

from indexer.analysis.auto.assembly import NAME, assemble, without_structure
from indexer.analysis.auto.long_tracks import outline_in_stretches
from indexer.analysis.auto.model import Model, shipped_model
from indexer.analysis.auto.similarity import Sound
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
    sound = Sound.of(features)
    return assemble(features, sound, outline_in_stretches(model or shipped_model(), sound))


METHOD = Method(NAME, 2, PROFILE, analyze, profile_from_chroma)
