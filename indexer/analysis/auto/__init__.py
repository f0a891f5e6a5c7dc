"""The default method, which docs/auto.md describes.

`inputs/` prepares what the networks of `model/` read, and `decoding/` turns their outputs into an
`Analysis`.
"""

from dataclasses import replace

from indexer.analysis.auto.config import CONFIG
from indexer.analysis.auto.decoding.assembly import NAME, assemble, without_structure
from indexer.analysis.auto.decoding.long_tracks import decode_in_chunks
from indexer.analysis.auto.decoding.pieces import join_pieces, split_pieces
from indexer.analysis.auto.decoding.rhythm.meter import Pulse
from indexer.analysis.auto.inputs.track_features import TrackFeatures
from indexer.analysis.auto.model import Model, shipped_model
from indexer.analysis.method import Method
from indexer.features.profile import PROFILE, profile_from_chroma
from indexer.features.series import Features
from indexer.structure import Analysis


def analyze(features: Features, model: Model | None = None) -> Analysis:
    """The structure of a track, from its default features. `model` replaces the shipped one."""
    pieces = list(split_pieces(features)) if features["chroma"].values.any() else []
    if not pieces:
        return without_structure(features, "silence")
    return join_pieces([_analyze_piece(piece, model or shipped_model()) for piece in pieces])


def _analyze_piece(features: Features, model: Model) -> Analysis:
    chroma = features["chroma"]
    if chroma.values.shape[1] < CONFIG.silence.shortest_piece_seconds * chroma.rate:
        return without_structure(features, "part")
    track = TrackFeatures.of(features)
    if pulse := Pulse.find(features, track):
        track = replace(track, bar_rate=pulse.bar_rate(len(track.chroma)))
    return assemble(features, track, pulse, decode_in_chunks(model, track))


METHOD = Method(NAME, 4, PROFILE, analyze, profile_from_chroma)
