"""A file may hold several pieces with a long silence between, as before a hidden track."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from indexer.analysis.auto.config import CONFIG
from indexer.analysis.auto.decoding.assembly import track_confidence, with_silences
from indexer.analysis.auto.frames import RATE
from indexer.analysis.auto.inputs.track_features import TrackFeatures
from indexer.analysis.lettering import letter_phrases, letter_sections
from indexer.features.series import Features, Series
from indexer.structure import SILENCE_LABEL, Analysis, Phrase


def split_pieces(features: Features) -> Iterator[Features]:
    """The features of each piece, with the whole file's duration and times."""
    track = TrackFeatures.of(features)
    gaps = track.gaps(CONFIG.silence.shortest_between_pieces)
    for start, end in np.r_[0, gaps.ravel(), len(track)].reshape(-1, 2).tolist():
        if end > start:
            series = {
                name: _between(x, start, end, len(track)) for name, x in features.series.items()
            }
            yield Features(features.duration, series)


def _between(series: Series, start: int, end: int, size: int) -> Series:
    first = min(round(start / RATE * series.rate), series.values.shape[1] - 1)
    last = None if end == size else max(round(end / RATE * series.rate), first + 1)
    return Series(series.values[:, first:last], series.rate, series.start + first / series.rate)


def join_pieces(pieces: Sequence[Analysis]) -> Analysis:
    """One analysis of all the pieces. The longest gives the key, tempo, names and thumbnail."""
    if len(pieces) == 1:
        return pieces[0]
    main = max(
        pieces, key=lambda piece: sum(s.length for s in piece.sections if s.role != "silence")
    )
    sections = [replace(s, label=f"{i}{s.label}") for i, x in enumerate(pieces) for s in x.sections]
    tiled = letter_sections(with_silences(sections, main.duration))
    phrases = [Phrase(s.start, s.end, SILENCE_LABEL) for s in tiled if s.role == "silence"]
    for number, piece in enumerate(pieces):
        phrases += [
            replace(p, label=f"{number}{p.label}")
            for p in piece.phrases
            if p.label != SILENCE_LABEL
        ]
    return replace(
        main,
        sections=tiled,
        phrases=letter_phrases(sorted(phrases, key=lambda phrase: phrase.start)),
        clusters=main.clusters
        + tuple(x for piece in pieces if piece is not main for x in piece.clusters),
        confidence=track_confidence(tiled),
        beats=tuple(time for piece in pieces for time in piece.beats),
        downbeats=tuple(time for piece in pieces for time in piece.downbeats),
        form_probability=None,
        alternatives=(),
    )
