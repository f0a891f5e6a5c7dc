"""The segment network's columns on the voice, the words, the bars and the chords in their key."""

from collections.abc import Iterator

import numpy as np

from indexer.analysis.auto.frames import RATE, peaks, pooled, running_total
from indexer.analysis.auto.inputs import columns
from indexer.analysis.auto.inputs.columns import Column
from indexer.analysis.auto.inputs.frame_inputs import Activations
from indexer.analysis.auto.inputs.key import PROFILES, key_inputs, key_probabilities, pitch_profiles
from indexer.analysis.auto.inputs.self_similarity import SelfSimilarity
from indexer.analysis.auto.inputs.track_features import TrackFeatures
from indexer.features.series import Array

_EDGE_FRAMES = {"voice": 8, "words": 12} | dict.fromkeys(columns.CHORDS, 4)
_SHORTEST_LAG = 16  # frames
_CLOSE_MATCH = 0.65  # a share of the similarity of the track's best matches


class SongInputs:
    """Running totals from which these columns are taken, for any segment.

    `key` is an index into `KEYS`, for the track transposed into its opening key throughout.
    """

    def __init__(self, similarity: SelfSimilarity, activations: Activations) -> None:
        track = similarity.track
        self.profiles = pitch_profiles(track)
        likely = peaks(activations.boundary, reach=6)
        boundaries = np.r_[0, likely[activations.boundary[likely] > -0.5]]
        self.key = int(key_probabilities(key_inputs(self.profiles, boundaries)).argmax())
        self._words = similarity.words
        self._overall = {
            "has_voice": float(track.voice is not None),
            "has_bars": float(track.bar_rate is not None),
            "is_minor": self.key // 12,
        } | dict.fromkeys(("track_voice", "track_words", "track_words_spread"), 0.0)
        series = dict.fromkeys(("voice", "words", "words_count", "bar_rate"), np.zeros(len(track)))
        series |= self._chords() | _recurrence(similarity) | self._singing(track)
        if track.bar_rate is not None:
            series["bar_rate"] = pooled(track.bar_rate)[:, 0]
        self._totals = {name: running_total(values) for name, values in series.items()}

    def segment_columns(self, starts: Array, ends: Array) -> Iterator[Column]:
        yield from ((name, np.full(len(starts), value)) for name, value in self._overall.items())
        for name, edge in _EDGE_FRAMES.items():
            yield f"{name}_overall", self._mean(name, starts, ends)
            yield f"{name}_opening", self._mean(name, starts, np.minimum(starts + edge, ends))
            yield f"{name}_ending", self._mean(name, np.maximum(ends - edge, starts), ends)
        yield "voice_before", self._mean("voice", np.maximum(starts - 8, 0), starts)
        for name in ("words_count", *columns.RECURRENCE):
            yield name, self._mean(name, starts, ends)
        bars, has_bars = self._bars(starts, ends), self._overall["has_bars"]
        yield "log_bars", has_bars * np.log((bars + 0.5) / 8.5)
        for multiple in columns.BAR_MULTIPLES:
            error = bars - multiple * np.maximum(1, (bars / multiple).round())
            yield f"bars_fit_{multiple}", has_bars * np.exp(-2 * error**2)

    def pair_columns(self, starts: Array, ends: Array) -> Iterator[Column]:
        shared = np.minimum(ends - starts, (ends - starts)[:, None])
        for name, edges, length in (("from_start", starts, shared), ("to_end", ends, -shared)):
            words = self._words
            run = (
                words.diagonals.run(edges[:, None], edges, length)
                if words
                else np.zeros_like(shared)
            )
            yield f"words_{name}", run
        bars, voice = self._bars(starts, ends), self._mean("voice", starts, ends)
        yield "same_bars", self._overall["has_bars"] * np.exp(-2 * (bars - bars[:, None]) ** 2)
        yield "voice_distance", np.abs(voice - voice[:, None])

    def _mean(self, name: str, starts: Array, ends: Array) -> Array:
        totals = self._totals[name]
        return np.asarray((totals[ends] - totals[starts]) / np.maximum(ends - starts, 1))

    def _bars(self, starts: Array, ends: Array) -> Array:
        return np.asarray(self._mean("bar_rate", starts, ends) * (ends - starts) / RATE)

    def _chords(self) -> dict[str, Array]:
        roots = (
            self.profiles[:, PROFILES.index("major")] + self.profiles[:, PROFILES.index("minor")]
        )
        return {name: roots[:, (self.key + step) % 12] for name, step in columns.CHORDS.items()}

    def _singing(self, track: TrackFeatures) -> dict[str, Array]:
        series = {}
        if track.voice is not None:
            self._overall["track_voice"] = track.voice.mean()
            series["voice"] = 2 * pooled(track.voice)[:, 0] - 1
        if words := self._words:
            self._overall |= {"track_words": words.usual, "track_words_spread": words.spread}
            series |= {"words": words.best, "words_count": words.count}
        return series


def _recurrence(similarity: SelfSimilarity) -> dict[str, Array]:
    """When the music of each frame is first and last heard, and how much of the track it fills."""
    size = len(similarity.track)
    lag = np.abs(np.arange(size) - np.arange(size)[:, None])
    runs = similarity.harmony.means(-8, 8) * (lag >= _SHORTEST_LAG)
    is_match = (runs > _CLOSE_MATCH * np.percentile(runs.max(axis=1), 75)) | (lag == 0)
    return {
        "first_heard": is_match.argmax(axis=1) / size,
        "last_heard": 1 - is_match[:, ::-1].argmax(axis=1) / size,
        "share_like_it": np.log(is_match.mean(axis=1)),
    }
