"""Candidate boundaries, and the small changes that lead from one segmentation to another."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import log

import numpy as np

from indexer.analysis.auto.config import CONFIG
from indexer.analysis.auto.frames import peaks
from indexer.analysis.auto.inputs.segment_inputs import FrameAnalysis, Segmentation
from indexer.features.networks.layers import sigmoid


@dataclass(frozen=True, eq=False)
class Candidates:
    """The frames that may be boundaries, each with its probability.

    Every segmentation includes the `fixed` boundaries. `parallel` holds the sets of candidates that
    fall at the same place in repeated music.
    """

    probabilities: dict[int, float]
    fixed: Segmentation
    parallel: list[frozenset[int]]

    @classmethod
    def find(
        cls,
        frames: FrameAnalysis,
        fixed: Segmentation,
        *,
        phrases: bool,
        whole: Sequence[tuple[int, int]] = (),
    ) -> "Candidates":
        """Pick the peaks of the boundary activations, except inside the spans listed in `whole`."""
        config, activations = CONFIG.boundaries, frames.activations
        curve = sigmoid(activations.phrase_boundary if phrases else activations.boundary)
        for start, end in whole:
            curve[start:end] = 0
        found = peaks(curve, reach=config.shortest_segment - 1)
        clear = np.abs(found[:, None] - np.array(fixed)).min(axis=1) >= config.shortest_segment
        found = found[clear & (curve[found] > config.least_probability)]
        most = config.base_candidates + len(curve) // config.frames_per_candidate
        found = np.sort(found[np.argsort(-curve[found], kind="stable")[:most]])
        similarity = frames.similarity.same_key.around[found[:, None], found]
        rows = similarity > config.least_repeat_similarity
        parallel = dict.fromkeys(frozenset(found[row].tolist()) for row in rows if row.sum() > 1)
        return cls({int(frame): float(curve[frame]) for frame in found}, fixed, list(parallel))

    def segmentation(self, chosen: set[int]) -> Segmentation:
        return tuple(sorted(chosen.union(self.fixed)))

    def above(self, threshold: float) -> Segmentation:
        """The segmentation that uses every candidate whose probability is above `threshold`."""
        return self.segmentation({x for x, p in self.probabilities.items() if p > threshold})

    def neighbours(self, boundaries: Segmentation) -> list[Segmentation]:
        """The segmentations one step away.

        A step adds, drops or moves one boundary, or adds or drops one parallel set.
        """
        chosen = set(boundaries)
        changed = [chosen ^ {frame} for frame in self.probabilities]
        changed += [
            chosen ^ {old, new}
            for old in boundaries
            for new in self.probabilities
            if new not in chosen and abs(new - old) <= CONFIG.boundaries.longest_move
        ]
        changed += [x for frames in self.parallel for x in (chosen | frames, chosen - frames)]
        return [x for x in dict.fromkeys(map(self.segmentation, changed)) if x != boundaries]

    def log_odds(self, boundaries: Segmentation) -> float:
        """The summed log odds of these boundaries, relative to the neutral probability."""
        return sum(self._log_odds.get(frame, 0.0) for frame in boundaries)

    @cached_property
    def _log_odds(self) -> dict[int, float]:
        neutral = CONFIG.boundaries.neutral_probability
        odds = {frame: p / max(1 - p, 1e-6) for frame, p in self.probabilities.items()}
        return {frame: log(own * (1 - neutral) / neutral) for frame, own in odds.items()}

    def certainty(self, old: Segmentation, new: Segmentation) -> float:
        """How far from neutral the activations are where two segmentations differ."""
        changed, neutral = set(old) ^ set(new), CONFIG.boundaries.neutral_probability
        return sum(abs(log(self.probabilities[x] / neutral)) for x in changed) / len(changed)
