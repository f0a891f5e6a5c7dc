"""What the frame network reads and gives: columns for each frame and its nearest neighbours.

Nearly all columns are relative measures, of similarity or novelty. So a network that is fitted on
one kind of chroma also works on another.
"""

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from indexer.analysis.auto.frames import (
    FINE,
    RATE,
    ahead_and_behind,
    centred,
    length_of,
    pooled,
    rectified,
    unit,
    window_mean,
)
from indexer.analysis.auto.inputs import columns
from indexer.analysis.auto.inputs.columns import Column, each_column, in_order
from indexer.analysis.auto.inputs.nearest_neighbours import (
    SHORTEST_LAG,
    nearest_neighbours,
    neighbour_columns,
)
from indexer.analysis.auto.inputs.self_similarity import SelfSimilarity
from indexer.analysis.auto.inputs.track_features import TrackFeatures
from indexer.features.networks.layers import Tensor
from indexer.features.series import Array

_FAR_LAG = 40  # frames


class FrameInputs(NamedTuple):
    """The frame network's arguments, for n frames with k nearest neighbours each.

    `frames` has shape (n, columns), `neighbours` holds frame numbers (n, k), and
    `neighbour_columns` has shape (n, k, columns).
    """

    frames: Array
    neighbours: Array
    neighbour_columns: Array


class Activations(NamedTuple):
    """The frame network's outputs for each frame. All are logits, except the last two."""

    boundary: Tensor
    phrase_boundary: Tensor
    new_material: Tensor
    roles: Tensor
    progress: Tensor  # how far through its section the frame is, from -1 to 1
    log_length: Tensor  # the log of the section's length over 20 s


def frame_inputs(similarity: SelfSimilarity) -> FrameInputs:
    track, neighbours = similarity.track, nearest_neighbours(similarity)
    frames = chain(
        _position(len(track)),
        _symmetry(similarity),
        _key(similarity.key_offsets),
        _texture(track),
        _novelty(track),
        _repetition(similarity),
        timbre_columns(track),
        _voice(track),
        _words(similarity),
        _bars(track),
    )
    return FrameInputs(
        in_order(columns.FRAME, frames),
        neighbours,
        in_order(columns.NEIGHBOUR, neighbour_columns(similarity, neighbours)),
    )


def timbre_columns(track: TrackFeatures) -> Iterator[Column]:
    """Columns for the timbre's novelty and the level of three registers. 0 for chroma alone."""
    if track.bands is None:
        yield from ((name, np.zeros(len(track), np.float32)) for name in columns.TIMBRE)
        return
    bands, widths = pooled(track.bands), columns.TIMBRE_WIDTHS
    yield "has_timbre", np.ones(len(bands))
    for width, (ahead, behind) in zip(widths, ahead_and_behind(bands, widths), strict=True):
        change = length_of(ahead - behind)
        yield f"timbre_novelty_{width}", np.log((change + 1) / (np.median(change) + 1))
    for name, register in (("full", bands), ("low", bands[:, :4]), ("high", bands[:, 8:])):
        ((ahead, behind),) = ahead_and_behind(register.mean(axis=1, keepdims=True), [8])
        relative = ahead - np.median(ahead)
        spread = np.median(np.abs(relative)) + 0.7
        yield f"{name}_level", np.tanh(relative / spread / 3)[:, 0]
        yield f"{name}_level_change", np.tanh((ahead - behind) / spread / 3)[:, 0]


def _voice(track: TrackFeatures) -> Iterator[Column]:
    voice = np.zeros((len(track), 1)) if track.voice is None else 2 * pooled(track.voice) - 1
    yield from (("has_voice", np.full(len(track), track.voice is not None)), ("voice", voice[:, 0]))
    for width, (ahead, behind) in zip((4, 16), ahead_and_behind(voice, (4, 16)), strict=True):
        yield f"voice_change_{width}", (ahead - behind)[:, 0]


def _words(similarity: SelfSimilarity) -> Iterator[Column]:
    size = len(similarity.track)
    if not (words := similarity.words):
        yield from ((name, np.zeros(size)) for name in columns.WORDS)
        return
    yield "track_words", np.full(size, words.usual)
    yield from (("words", words.best), ("words_count", words.count))
    zones, margin = _Zones(size), np.float32(0.2)
    ahead, behind = words.diagonals.means(0, 12) + margin, words.diagonals.means(-12, 0) + margin
    yield from chain(zones.best("words_ahead", ahead), zones.best("words_behind", behind))
    yield from zones.best("words_starts", ahead - rectified(behind))
    yield from zones.best("words_ends", behind - rectified(ahead))


def _bars(track: TrackFeatures) -> Iterator[Column]:
    rate = np.full(len(track), 0.5) if track.bar_rate is None else pooled(track.bar_rate)[:, 0]
    yield "has_bars", np.full(len(track), track.bar_rate is not None)
    yield "log_bar_seconds", -np.log(2 * rate.clip(0.15))


def _position(size: int) -> Iterator[Column]:
    frames = np.arange(size)
    yield "position", 2 * frames / size - 1
    yield "log_duration", np.full(size, np.log(size / RATE / 150))
    for name, distance in (("near_start", frames), ("near_end", size - frames)):
        for reach in (6, 40):
            yield f"{name}_{reach}", np.exp(-distance / reach)


def _symmetry(similarity: SelfSimilarity) -> Iterator[Column]:
    """Each frame's phase in equal parts of the track, and of the time until the opening recurs."""
    size = len(similarity.track)
    frames, lags = np.arange(size), np.arange(SHORTEST_LAG, max(size, SHORTEST_LAG + 1))
    opening = sum(d.run(np.zeros_like(lags), lags, 16) for d in similarity.fixed_tempo.values()) / 3
    returns = np.flatnonzero(opening >= np.max(opening) - 0.1)
    first = returns[returns <= returns[0] + 2]
    cycle = lags[first[np.asarray(opening)[first].argmax()]]
    yield "opening_returns", np.full(size, np.max(opening))
    for parts in (3, 4):
        yield f"track_phase_{parts}", np.cos(2 * np.pi * parts * frames / size)
    for parts in (1, 2):
        yield f"cycle_phase_{parts}", np.cos(2 * np.pi * parts * frames / cycle)


def _key(offsets: Array) -> Iterator[Column]:
    changes = (np.diff(offsets, prepend=0) != 0).astype(np.float32)[:, None]
    yield "is_transposed", offsets != 0
    yield "key_change", window_mean(changes, -2, 3)[:, 0]


def _texture(track: TrackFeatures) -> Iterator[Column]:
    for name, fine in (("chroma", track.chroma), ("bass", track.bass)):
        strength = pooled(fine).mean(axis=1)
        yield f"{name}_strength", np.clip(strength - 1, -1, 1)
        clarity = pooled(fine).std(axis=1) / (strength + 0.2)
        yield f"{name}_clarity", clarity - clarity.mean()
        ((ahead, behind),) = ahead_and_behind(unit(centred(fine), softness=0.3), [3])
        flux = length_of(ahead - behind)
        yield f"{name}_flux", pooled(flux[:, None])[:, 0] - flux.mean()
        # From a quarter second before the frame to a quarter after, to place a boundary finely.
        around = np.roll(flux - flux.mean(), FINE // 2).reshape(-1, FINE)
        yield from each_column(f"{name}_fine_flux", range(FINE), around)


def _novelty(track: TrackFeatures) -> Iterator[Column]:
    """How much the harmony and the bass change at each frame, over several widths.

    After Foote, "Automatic audio segmentation using a measure of audio novelty" (2000).
    """
    widths = columns.NOVELTY_WIDTHS
    for name, frames in (("harmony", track.harmony), ("bass", track.bass_line)):
        for width, (ahead, behind) in zip(widths, ahead_and_behind(frames, widths), strict=True):
            change = length_of(ahead - behind)
            yield f"{name}_novelty_{width}", change / (change.mean() + 0.05) - 1
        for width in (4, 12):
            yield f"{name}_steady_{width}", length_of(window_mean(frames, -width // 2, width // 2))


def _repetition(similarity: SelfSimilarity) -> Iterator[Column]:
    """How well the music either side of a frame recurs, and whether a repeat starts or ends."""
    zones = _Zones(len(similarity.track))

    def summaries(name: str, ahead: Array, behind: Array) -> Iterator[Column]:
        for side, matrix in (("ahead", ahead), ("behind", behind)):
            yield from zones.best(f"{name}_{side}", matrix)
            strong = rectified(matrix - np.float32(0.45))
            yield f"{name}_{side}_count", np.log1p(np.einsum("ij,ij->i", strong, strong))
        yield from zones.best(f"{name}_starts", ahead - rectified(behind))
        yield from zones.best(f"{name}_ends", behind - rectified(ahead))

    for name, diagonals in similarity.fixed_tempo.items():
        for run in columns.FRAME_RUNS[name]:
            yield from summaries(f"{name}_{run}", diagonals.means(0, run), diagonals.means(-run, 0))
    for name, warped in similarity.any_tempo.items():
        yield from summaries(name, warped.ahead, warped.behind)


class _Zones:
    """Divides each row of a square matrix into five zones, by their lag from the diagonal."""

    def __init__(self, size: int) -> None:
        rows = np.arange(size)[:, None]
        lags = np.array([-size, 1 - _FAR_LAG, 1 - SHORTEST_LAG, SHORTEST_LAG, _FAR_LAG])
        columns = (rows + lags).clip(0, size)
        self._starts = np.minimum(rows * size + columns, size * size - 1).ravel()
        self._exists = np.diff(columns, append=size) > 0

    def best(self, name: str, matrix: Array) -> Iterator[Column]:
        """Each row's highest value, or 0, among earlier frames, later frames and distant frames."""
        highest = np.maximum.reduceat(matrix.ravel(), self._starts).reshape(self._exists.shape)
        long_before, before, _, after, long_after = np.where(self._exists, rectified(highest), 0).T
        yield f"{name}_earlier", np.maximum(long_before, before)
        yield f"{name}_later", np.maximum(after, long_after)
        yield f"{name}_far", np.maximum(long_before, long_after)
