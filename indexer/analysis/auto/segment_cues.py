"""What the description network reads: cues for each proposed segment and each pair of them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from indexer.analysis.auto.cues import timbre_cues
from indexer.analysis.auto.frame_network import Hearing
from indexer.analysis.auto.frames import RATE, length_of, pooled, running_total, unit
from indexer.analysis.auto.layers import sigmoid, softmax
from indexer.analysis.auto.similarity import Similarity
from indexer.features.series import Array

Cuts = tuple[int, ...]  # the frames at which segments start, and the track's last frame + 1

_EDGE = 8  # frames at either end of a segment that are compared by themselves
_LINE = np.linspace(0.08, 0.92, 8)


@dataclass(frozen=True, eq=False)
class Proposals:
    """Several ways to cut one track, as rows of `members`: indices of `spans`, padded with -1.

    Shapes: `spans` (s, 2), `segments` (s, cues), `pairs` (s, s, cues), `members` (ways, n).
    """

    spans: Array
    segments: Array
    pairs: Array
    members: Array

    def inputs(self, ways: Array | slice = slice(None)) -> tuple[Array, Array, Array]:
        """The arguments of `description_network.describe`."""
        members = self.members[ways]
        members = members[:, : (members >= 0).sum(axis=1).max()]
        pairs = self.pairs[members[:, :, None], members[:, None]]
        return self.segments[members], pairs, (members >= 0).astype(np.float32)


class Evidence:
    """All that is known about one track before it is cut."""

    def __init__(self, similarity: Similarity, hearing: Hearing) -> None:
        self.similarity, self.hearing, self.size = similarity, hearing, len(similarity.sound)
        sound, frames = similarity.sound, np.arange(self.size)
        apart = np.abs(frames - frames[:, None]) >= 6
        runs = (similarity.harmony.means(-5, 5), similarity.detail.means(-5, 5))
        matches = (similarity.same_key.around, similarity.other_key.around, *runs)
        self._matches = np.stack(matches, axis=1) * apart[:, None]
        self._coverage: dict[tuple[int, int], Array] = {}
        self._boundaries = np.pad(np.column_stack(hearing[:3]), ((0, 1), (0, 0)))
        self._boundaries[[0, -1]] = 2.0
        bands = pooled(sound.bands) if sound.bands is not None else np.zeros((self.size, 1))
        series = {
            "roles": softmax(hearing.roles),
            "length": hearing.log_length[:, None],
            "best": self._matches.max(axis=2),
            "timbre": timbre_cues(sound)[:, [0, 4, 6, 8]],
            "harmony": sound.harmony,
            "bass": sound.bass_line,
            "bands": bands,
        }
        self._totals = {name: running_total(values) for name, values in series.items()}

    def propose(self, ways: Sequence[Cuts], *, phrases: bool) -> Proposals:
        numbers: dict[tuple[int, int], int] = {}
        members = np.full((len(ways), max(map(len, ways)) - 1), -1)
        for row, cuts in zip(members, ways, strict=True):
            spans = pairwise(cuts)
            row[: len(cuts) - 1] = [numbers.setdefault(span, len(numbers)) for span in spans]
        starts, ends = np.array(list(numbers)).T
        segments = np.column_stack(
            [np.full(len(starts), phrases), *self._segment_cues(starts, ends)]
        )
        pairs = np.stack(
            [*self._placement(starts, ends), *self._likeness(starts, ends)], -1, dtype=np.float32
        )
        return Proposals(
            np.column_stack([starts, ends]), segments.astype(np.float32), pairs, members
        )

    def mean(self, name: str, starts: Array, ends: Array) -> Array:
        totals = self._totals[name]
        return np.asarray((totals[ends] - totals[starts]) / (ends - starts)[:, None], np.float32)

    def _segment_cues(self, starts: Array, ends: Array) -> Iterator[Array]:
        lengths, frames = ends - starts, np.arange(self.size + 1)
        log_length = np.log(lengths / RATE / 20)
        yield from (log_length, np.minimum(log_length, -0.7), lengths / self.size)
        yield from (starts / self.size, ends / self.size, starts == 0, ends == self.size)
        yield np.full(len(starts), np.log(self.size / RATE / 150))
        yield from (self._boundaries[starts], self._boundaries[ends])
        inside = (frames > starts[:, None] + 3) & (frames < ends[:, None] - 3)
        for logits in self._boundaries.T:
            yield np.where(inside, logits, -7).max(axis=1)
            yield np.log1p(inside @ sigmoid(logits))
        surprise = self.mean("length", starts, ends)[:, 0] - log_length
        yield from (surprise, np.abs(surprise))
        progress = 2 * (frames[:-1] + 0.5 - starts[:, None]) / lengths[:, None] - 1
        yield (np.abs(progress - self.hearing.progress) * (np.abs(progress) < 1)).sum(
            axis=1
        ) / lengths
        yield np.log(self.mean("roles", starts, ends) + 0.02)
        yield from (self.mean("best", starts, ends), self.mean("timbre", starts, ends))
        yield np.tile(self._totals["best"][-1] / self.size, (len(starts), 1))
        half = np.maximum(1, lengths // 2)
        yield self.mean("roles", ends - half, ends) - self.mean("roles", starts, starts + half)
        for diagonals in self.similarity.straight:
            yield diagonals.best_run(starts, starts + half, half)

    def _placement(self, starts: Array, ends: Array) -> Iterator[Array]:
        lengths = ends - starts
        ratio, lag = np.log(lengths / lengths[:, None]), starts - starts[:, None]
        yield from (ratio, np.abs(ratio), np.exp(-np.abs(lengths - lengths[:, None]) / 2))
        yield np.exp(-np.abs(np.abs(ratio) - np.log(2)) * 15)
        yield from (np.sign(lag), np.log1p(np.abs(lag) / 40), lag == 0)
        yield from (starts == ends[:, None], ends == starts[:, None])

    def _likeness(self, starts: Array, ends: Array) -> Iterator[Array]:
        lengths = ends - starts
        shared = np.minimum(lengths, lengths[:, None])
        half = (shared + 1) // 2
        for diagonals in self.similarity.straight:
            runs = [(starts, shared), (ends, -shared), (starts, half), (ends, -half)]
            runs += [(edges, x) for edges in (starts, ends) for x in (_EDGE, -_EDGE)]
            for edges, length in runs if diagonals is not self.similarity.bass else runs[:2]:
                # Cuts are a frame out at times, so allow for that.
                yield diagonals.best_run(edges[:, None], edges, length)
        points = (starts[:, None] + lengths[:, None] * _LINE).astype(np.intp).T
        cells = points[:, :, None] * self.size + points[:, None]
        for warped in (self.similarity.same_key, self.similarity.other_key):
            line = warped.around.take(cells)
            yield from (line.mean(axis=0), line.min(axis=0), line[:4].mean(axis=0))
        covered = np.array([*map(self._covered_by, starts.tolist(), ends.tolist())])
        shares = (covered.take(ends, axis=2) - covered.take(starts, axis=2)) / np.float32(lengths)
        for contains in shares.swapaxes(0, 1):
            yield from (contains.T, contains)
        for name in ("harmony", "bass", "roles"):
            means = unit(self.mean(name, starts, ends))
            yield means @ means.T
        bands = self.mean("bands", starts, ends)
        distance = length_of(bands[:, None] - bands)
        yield np.log1p(distance / (self._band_spread + 1))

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
