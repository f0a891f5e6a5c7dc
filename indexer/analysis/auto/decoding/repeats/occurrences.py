"""Repeats as users see them: in seconds, with key and tempo, and each listed once."""

from collections.abc import Iterable
from functools import cache
from math import log

from indexer.analysis.auto.config import CONFIG
from indexer.analysis.auto.decoding.repeats.alignment import key_and_tempo
from indexer.analysis.auto.decoding.repeats.paths import Frames
from indexer.analysis.auto.decoding.timing import Clock
from indexer.analysis.auto.inputs.track_features import TrackFeatures
from indexer.analysis.clusters import coincide
from indexer.structure import Cluster, Occurrence, Span


class Occurrences:
    """Converts spans of frames into occurrences, with their times, transposition and tempo."""

    def __init__(self, track: TrackFeatures, clock: Clock) -> None:
        self._track, self._clock = track, clock
        self.relative_to = cache(self._relative_to)

    def clusters(self, repeats: Iterable[list[Frames]]) -> tuple[Cluster, ...]:
        """A cluster for each repeat, leaving out any that an earlier repeat already holds."""
        kept: list[list[Frames]] = []
        for spans in repeats:
            if not any(_holds(earlier, spans) for earlier in kept):
                kept.append(spans)
        return tuple(Cluster(tuple(self.relative_to(x[0], span) for span in x)) for x in kept)

    def _relative_to(self, first: Frames, span: Frames) -> Occurrence:
        start, end = map(self._clock.at, span)
        if span == first:
            return Occurrence(start, end)
        key, tempo = key_and_tempo(*(self._track.detrended[slice(*x)] for x in (first, span)))
        return Occurrence(start, end, key, self._by_the_beat(first, span, tempo))

    def _by_the_beat(self, first: Frames, span: Frames, aligned: float) -> float:
        """The tempo of `span` relative to `first`, from the beats where they can be trusted.

        Beats are more exact than the ratio `aligned`, which comes from warping. But the tracker may
        have switched to half or double time, and then `aligned` is used.
        """
        grid = self._clock.grid
        old, new = (grid.bpm(*map(self._clock.at, x)) for x in (first, span))
        if not (old and new):  # too few beats to tell
            return 1.0 if grid.is_steady else aligned
        is_steady = abs(log(new / old)) < CONFIG.alignment.same_tempo and grid.is_steady
        agrees = abs(log(new / old / aligned)) < CONFIG.alignment.same_metrical_level
        return round(new / old, 2) if is_steady or agrees else aligned


def _holds(repeat: list[Frames], spans: list[Frames]) -> bool:
    """Whether each of `spans` nearly coincides with an occurrence of `repeat`."""
    share = CONFIG.repeats.duplicate_overlap
    return all(any(coincide(Span(*a), Span(*b), share) for a in repeat) for b in spans)
