"""What the segment network reads: the columns of each proposed segment and each pair of them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, pairwise

import numpy as np

from indexer.analysis.auto.frames import RATE, length_of, pooled, running_total, unit
from indexer.analysis.auto.inputs import columns
from indexer.analysis.auto.inputs.columns import Column, each_column, in_order
from indexer.analysis.auto.inputs.frame_inputs import Activations, timbre_columns
from indexer.analysis.auto.inputs.self_similarity import SelfSimilarity
from indexer.analysis.auto.inputs.song_inputs import SongInputs
from indexer.features.networks.layers import sigmoid, softmax
from indexer.features.series import Array
from indexer.structure import ROLES

Segmentation = tuple[int, ...]  # the frames at which segments start, and the track's length

_EDGE = 8  # frames at either end of a segment that are compared by themselves
_LINE = np.linspace(0.08, 0.92, 8)  # the shares of their lengths at which two segments are compared


@dataclass(frozen=True, eq=False)
class SegmentInputs:
    """Several segmentations of one track, with the columns of their s distinct segments.

    `spans` has shape (s, 2), `segments` (s, columns) and `pairs` (s, s, columns). Each row of
    `members` is one segmentation, as indices into those arrays, padded with -1.
    """

    spans: Array
    segments: Array
    pairs: Array
    members: Array

    def batch(self, rows: Array | slice = slice(None)) -> tuple[Array, Array, Array]:
        """The arguments of `segment_network`."""
        members = self.members[rows]
        members = members[:, : (members >= 0).sum(axis=1).max()]
        pairs = self.pairs[members[:, :, None], members[:, None]]
        return self.segments[members], pairs, (members >= 0).astype(np.float32)


class FrameAnalysis:
    """All that is known of a track before it is segmented, ready to be pooled over segments."""

    def __init__(self, similarity: SelfSimilarity, activations: Activations) -> None:
        self.similarity, self.activations = similarity, activations
        self.size = len(similarity.track)
        track, frames = similarity.track, np.arange(self.size)
        matches = {name: warped.around for name, warped in similarity.any_tempo.items()}
        matches |= {x: similarity.fixed_tempo[x].means(-5, 5) for x in ("harmony", "detail")}
        apart = np.abs(frames - frames[:, None]) >= 6
        self._matches = np.stack([matches[x] for x in columns.MATCHES], axis=1) * apart[:, None]
        self._coverage: dict[tuple[int, int], Array] = {}
        self._boundaries = {
            kind: np.r_[2, getattr(activations, kind)[1:], 2].astype(np.float32)
            for kind in columns.BOUNDARY_KINDS
        }
        self.song = SongInputs(similarity, activations)
        series = {
            "roles": softmax(activations.roles),
            "length": activations.log_length[:, None],
            "best": self._matches.max(axis=2),
            "timbre": in_order(columns.SEGMENT_TIMBRE, timbre_columns(track)),
            "harmony": track.harmony,
            "bass": track.bass_line,
            "bands": pooled(track.bands) if track.bands is not None else np.zeros((self.size, 1)),
        }
        self._totals = {name: running_total(values) for name, values in series.items()}

    def segment_inputs(
        self, segmentations: Sequence[Segmentation], *, phrases: bool
    ) -> SegmentInputs:
        """The segment network's inputs for these segmentations into sections, or into `phrases`."""
        numbers: dict[tuple[int, int], int] = {}
        members = np.full((len(segmentations), max(map(len, segmentations)) - 1), -1)
        for row, boundaries in zip(members, segmentations, strict=True):
            spans = pairwise(boundaries)
            row[: len(boundaries) - 1] = [numbers.setdefault(span, len(numbers)) for span in spans]
        starts, ends = np.array(list(numbers)).T
        segments = chain(
            [("is_phrase", np.full(len(starts), phrases))],
            self._extent(starts, ends),
            self._pooled_activations(starts, ends),
            self._content(starts, ends),
            self.song.segment_columns(starts, ends),
        )
        pairs = chain(
            _placement(starts, ends),
            self._runs(starts, ends),
            self._match(starts, ends),
            self.song.pair_columns(starts, ends),
        )
        return SegmentInputs(
            np.column_stack([starts, ends]),
            in_order(columns.SEGMENT, segments),
            in_order(columns.PAIR, pairs),
            members,
        )

    def _mean(self, name: str, starts: Array, ends: Array) -> Array:
        totals = self._totals[name]
        return np.asarray((totals[ends] - totals[starts]) / (ends - starts)[:, None], np.float32)

    def _extent(self, starts: Array, ends: Array) -> Iterator[Column]:
        log_length = np.log((ends - starts) / RATE / 20)
        yield from (("log_length", log_length), ("log_shortness", np.minimum(log_length, -0.7)))
        yield "share_of_track", (ends - starts) / self.size
        yield from (("start", starts / self.size), ("end", ends / self.size))
        yield from (("is_first", starts == 0), ("is_last", ends == self.size))
        yield "log_duration", np.full(len(starts), np.log(self.size / RATE / 150))

    def _pooled_activations(self, starts: Array, ends: Array) -> Iterator[Column]:
        lengths, frames = ends - starts, np.arange(self.size + 1)
        inside = (frames > starts[:, None] + 3) & (frames < ends[:, None] - 3)
        for kind, logits in self._boundaries.items():
            yield from ((f"start_{kind}", logits[starts]), (f"end_{kind}", logits[ends]))
            yield f"inner_{kind}_max", np.where(inside, logits, -7).max(axis=1)
            yield f"inner_{kind}_count", np.log1p(inside @ sigmoid(logits))
        error = self._mean("length", starts, ends)[:, 0] - np.log(lengths / RATE / 20)
        yield from (("length_error", error), ("absolute_length_error", np.abs(error)))
        progress = 2 * (frames[:-1] + 0.5 - starts[:, None]) / lengths[:, None] - 1
        errors = np.abs(progress - self.activations.progress) * (np.abs(progress) < 1)
        yield "progress_error", errors.sum(axis=1) / lengths
        yield from each_column("role", ROLES, np.log(self._mean("roles", starts, ends) + 0.02))
        half = np.maximum(1, lengths // 2)
        trend = self._mean("roles", ends - half, ends) - self._mean("roles", starts, starts + half)
        yield from each_column("role_trend", ROLES, trend)

    def _content(self, starts: Array, ends: Array) -> Iterator[Column]:
        yield from each_column("best", columns.MATCHES, self._mean("best", starts, ends))
        yield from zip(columns.SEGMENT_TIMBRE, self._mean("timbre", starts, ends).T, strict=True)
        overall = np.tile(self._totals["best"][-1] / self.size, (len(starts), 1))
        yield from each_column("track_best", columns.MATCHES, overall)
        half = np.maximum(1, (ends - starts) // 2)
        for name, diagonals in self.similarity.fixed_tempo.items():
            yield f"halves_{name}", diagonals.best_run(starts, starts + half, half)

    def _runs(self, starts: Array, ends: Array) -> Iterator[Column]:
        shared = np.minimum(ends - starts, (ends - starts)[:, None])
        half = (shared + 1) // 2
        runs: dict[str, tuple[Array, Array | int]] = {
            "from_start": (starts, shared), "to_end": (ends, -shared),
            "first_half": (starts, half), "second_half": (ends, -half),
            "after_start": (starts, _EDGE), "before_start": (starts, -_EDGE),
            "after_end": (ends, _EDGE), "before_end": (ends, -_EDGE),
        }  # fmt: skip
        for matrix, diagonals in self.similarity.fixed_tempo.items():
            for run, (edges, length) in runs.items():
                if (name := f"{matrix}_{run}") in columns.PAIR:
                    # A boundary may be one frame out, so the runs beside this one count too.
                    yield name, diagonals.best_run(edges[:, None], edges, length)

    def _match(self, starts: Array, ends: Array) -> Iterator[Column]:
        lengths = ends - starts
        points = (starts[:, None] + lengths[:, None] * _LINE).astype(np.intp).T
        cells = points[:, :, None] * self.size + points[:, None]
        for name, warped in self.similarity.any_tempo.items():
            line = warped.around.take(cells)
            yield f"{name}_mean", line.mean(axis=0)
            yield f"{name}_least", line.min(axis=0)
            yield f"{name}_opening", line[:4].mean(axis=0)
        covered = np.array([*map(self._covered_by, starts.tolist(), ends.tolist())])
        shares = (covered.take(ends, axis=2) - covered.take(starts, axis=2)) / np.float32(lengths)
        for name, contains in zip(columns.MATCHES, shares.swapaxes(0, 1), strict=True):
            yield from ((f"{name}_is_contained", contains.T), (f"{name}_contains", contains))
        for name in ("harmony", "bass", "roles"):
            means = unit(self._mean(name, starts, ends))
            yield f"{name}_cosine", means @ means.T
        bands = self._mean("bands", starts, ends)
        distance = length_of(bands[:, None] - bands)
        yield "timbre_distance", np.log1p(distance / (self._band_spread + 1))

    def _covered_by(self, start: int, end: int) -> Array:
        """Running totals of each frame's best match within a span: shape (matches, frames + 1)."""
        if (start, end) not in self._coverage:
            best = self._matches[start:end].max(axis=0)
            self._coverage[start, end] = np.ascontiguousarray(running_total(best.T).T, np.float32)
        return self._coverage[start, end]

    @cached_property
    def _band_spread(self) -> float:
        stretches = np.diff(self._totals["bands"][::20], axis=0) / 20
        return float(np.median(np.linalg.norm(stretches, axis=1))) if len(stretches) else 0.0


def _placement(starts: Array, ends: Array) -> Iterator[Column]:
    lengths = ends - starts
    ratio, lag = np.log(lengths / lengths[:, None]), starts - starts[:, None]
    yield from (("log_length_ratio", ratio), ("absolute_log_length_ratio", np.abs(ratio)))
    yield "same_length", np.exp(-np.abs(lengths - lengths[:, None]) / 2)
    yield "double_length", np.exp(-np.abs(np.abs(ratio) - np.log(2)) * 15)
    yield from (("direction", np.sign(lag)), ("log_lag", np.log1p(np.abs(lag) / 40)))
    yield "is_self", lag == 0
    yield from (("follows", starts == ends[:, None]), ("precedes", ends == starts[:, None]))
