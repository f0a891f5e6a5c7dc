"""Keeping a layer's inverted file in step with its codes, a segment at a time."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from indexer.features.series import Array
from indexer.store import theme_segments
from indexer.store.engine.database import Database
from indexer.store.theme_segments import Summary
from indexer.themes.codebook import CODE
from indexer.themes.postings import GAP_FRAMES, Segment, end_to_end, is_sounding
from indexer.themes.quantiser import TRAINING_SHINGLES, Quantiser
from indexer.themes.shingles import shingles_of_codes

# Up to here, matching every recording is quick enough, and misses nothing.
MOST_WITHOUT_INDEX = 4000
MOST_PENDING = 200

_SEGMENT_FRAMES = 4_000_000  # a posting can number twice as many
_LEAST_CURRENT_SHARE = 0.75
_GROWTH_BEFORE_REFITTING = 4
_TRAINING_RECORDINGS = 2000
_RECORDINGS_AT_ONCE = 200


@dataclass(frozen=True)
class LayerState:
    """Where the recordings of a layer are. `fitted_size` is 0 if it has no quantiser.

    `current` tells, for each segment, how many of its recordings have not gone or changed.
    """

    current: dict[Summary, int]
    pending: list[int]
    fitted_size: int

    @classmethod
    def read(cls, connection: Any, layer: str) -> Self:
        summaries = theme_segments.summaries(connection, layer)
        return cls(
            {each: theme_segments.count_current(connection, each.id) for each in summaries},
            theme_segments.pending_audio(connection, layer),
            theme_segments.fitted_sizes(connection).get(layer, 0),
        )

    @property
    def size(self) -> int:
        return len(self.pending) + sum(self.current.values())

    @property
    def outdated(self) -> list[Summary]:
        return [s for s, left in self.current.items() if left < _LEAST_CURRENT_SHARE * s.recordings]

    @property
    def is_due(self) -> bool:
        if self.size <= MOST_WITHOUT_INDEX:
            return self.fitted_size > 0
        return len(self.pending) > MOST_PENDING or bool(self.outdated)


def advance(database: Database, layer: str) -> bool:
    """Do one transaction of what is due, and tell whether anything was."""
    with database.write() as connection:
        state = LayerState.read(connection, layer)
        if not state.is_due:  # another process may have been first
            return False
        if state.size <= MOST_WITHOUT_INDEX:
            theme_segments.drop_quantisers(connection, [layer])
            return True
        if state.size >= _GROWTH_BEFORE_REFITTING * state.fitted_size:
            theme_segments.drop_quantisers(connection, [layer])
            _fit_quantiser(connection, layer)
        else:
            small = [each for each in state.current if each.frames < _SEGMENT_FRAMES / 2]
            theme_segments.drop_segments(connection, {s.id for s in (*small, *state.outdated)})
        _add_segment(connection, layer)
    return True


def quantiser_of(connection: Any, layer: str) -> Quantiser:
    return Quantiser.from_bytes(theme_segments.quantiser_of(connection, layer))


def _fit_quantiser(connection: Any, layer: str) -> None:
    audio_ids, random = theme_segments.pending_audio(connection, layer), np.random.default_rng(0)
    sample = random.permutation(audio_ids)[:_TRAINING_RECORDINGS].tolist()
    codes, _ = end_to_end(_filling_a_segment(connection, layer, sample))
    starts = random.permutation(np.flatnonzero(is_sounding(codes)))[:TRAINING_SHINGLES]
    quantiser = Quantiser.fitted(shingles_of_codes(codes, starts))
    theme_segments.add_quantiser(connection, layer, len(audio_ids), quantiser.to_bytes())


def _add_segment(connection: Any, layer: str) -> None:
    members = _filling_a_segment(connection, layer, theme_segments.pending_audio(connection, layer))
    if members:
        segment = Segment.of(members, quantiser_of(connection, layer))
        contents = segment.to_columns()
        theme_segments.add_segment(connection, layer, list(members), len(segment.codes), contents)


def _filling_a_segment(connection: Any, layer: str, audio_ids: list[int]) -> dict[int, Array]:
    """The codes of as many of the first as make a segment full, or of all."""
    members, frames = {}, 0
    for first in range(0, len(audio_ids), _RECORDINGS_AT_ONCE):
        batch = audio_ids[first : first + _RECORDINGS_AT_ONCE]
        for audio_id, data in theme_segments.codes_of(connection, layer, batch).items():
            members[audio_id] = np.frombuffer(data, CODE)
            frames += len(members[audio_id]) + GAP_FRAMES
            if frames >= _SEGMENT_FRAMES:
                return members
    return members
