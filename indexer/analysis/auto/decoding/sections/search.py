"""Chooses all boundaries together, by a local search that the segment networks score."""

from dataclasses import dataclass

import numpy as np

from indexer.analysis.auto.config import CONFIG, Level
from indexer.analysis.auto.decoding.sections.candidates import Candidates
from indexer.analysis.auto.inputs.segment_inputs import FrameAnalysis, Segmentation
from indexer.analysis.auto.model import Model
from indexer.features.networks.layers import sigmoid, softmax
from indexer.features.series import Array

_MOST_PAIRS = 16_000  # pairs of segments scored in one round, to bound the time and memory


@dataclass(frozen=True, eq=False)
class Hypothesis:
    """A segmentation, its posterior probability, and its `SegmentOutputs` as probabilities."""

    boundaries: Segmentation
    posterior: float
    is_hit: Array
    roles: Array
    same_label: Array


@dataclass(frozen=True, eq=False)
class NBest:
    """The chosen segmentation, and the runners-up from likeliest to least likely.

    `frame_roles` has shape (frames, roles), and is averaged over all of these hypotheses.
    """

    best: Hypothesis
    runners_up: list[Hypothesis]
    frame_roles: Array


def search(model: Model, frames: FrameAnalysis, candidates: Candidates, level: Level) -> NBest:
    """The best segmentations of a track into sections or phrases, as `level` says."""
    visited = explore(model, frames, candidates, level)
    priors = {
        x: level.boundary_weight * candidates.log_odds(x) + level.boundary_bonus * len(x)
        for x in visited
    }
    kept = sorted(visited, key=lambda x: -visited[x] - priors[x])[: level.rescored]
    outputs = model.score_segments(frames.segment_inputs(kept, phrases=level.phrases))
    scores = outputs.score + np.array([priors[x] for x in kept])
    posteriors = softmax(scores / CONFIG.search.temperature)
    hypotheses = [
        Hypothesis(
            boundaries,
            float(posteriors[i]),
            sigmoid(outputs.is_hit[i, : (size := len(boundaries) - 1)]),
            softmax(outputs.roles[i, :size]),
            sigmoid(outputs.same_label[i, :size, :size]),
        )
        for i, boundaries in enumerate(kept)
    ]
    best = _minimum_bayes_risk(kept, posteriors)
    runners_up = [hypotheses[i] for i in np.argsort(-scores, kind="stable") if i != best]
    return NBest(hypotheses[best], runners_up, _frame_roles(frames, hypotheses))


def explore(
    model: Model, frames: FrameAnalysis, candidates: Candidates, level: Level
) -> dict[Segmentation, float]:
    """Run the local search, and return the score of every segmentation that it visits.

    For speed, only some of the ensemble's networks give these scores.
    """
    scores: dict[Segmentation, float] = {}
    fresh = list(dict.fromkeys(map(candidates.above, CONFIG.search.initial_thresholds)))
    for turn in range(level.rounds):
        if turn and not (fresh := _next_round(candidates, scores)):
            break
        inputs = frames.segment_inputs(fresh, phrases=level.phrases)
        outputs = model.score_segments(inputs, networks=level.search_networks)
        scores.update(zip(fresh, outputs.score.tolist(), strict=True))
    return scores


def _next_round(candidates: Candidates, scores: dict[Segmentation, float]) -> list[Segmentation]:
    """The untried neighbours of the best so far, and its unions and intersections with others."""
    weight = CONFIG.search.exploration_boundary_weight
    ranked = sorted(scores, key=lambda x: -scores[x] - weight * candidates.log_odds(x))
    best, *others = map(set, ranked[: 1 + CONFIG.search.combined_with])
    combined = [candidates.segmentation(best | other) for other in others]
    combined += [candidates.segmentation(best & other) for other in others]
    fresh = [
        x for x in dict.fromkeys(combined + candidates.neighbours(ranked[0])) if x not in scores
    ]
    fresh.sort(key=lambda x: candidates.certainty(ranked[0], x))
    return fresh[: max(4, _MOST_PAIRS // len(best) ** 2)]


def _minimum_bayes_risk(segmentations: list[Segmentation], posteriors: Array) -> int:
    """The index of the segmentation with the fewest expected boundary errors.

    This choice changes less with small changes in the audio than the likeliest one does.
    """
    frames = sorted(set().union(*segmentations))
    used = np.array([[frame in x for frame in frames] for x in segmentations], float)
    return int(np.abs(used - posteriors @ used).sum(axis=1).argmin())


def _frame_roles(frames: FrameAnalysis, hypotheses: list[Hypothesis]) -> Array:
    """Role probabilities (frames, roles), blended from the segment and the frame networks."""
    by_segment = sum(
        np.float64(x.posterior) * x.roles.repeat(np.diff(x.boundaries), axis=0) for x in hypotheses
    )
    config, has_audio = CONFIG.roles, frames.similarity.track.bands is not None
    share = config.frame_network_share_of_audio if has_audio else config.frame_network_share
    return np.asarray((1 - share) * by_segment + share * softmax(frames.activations.roles))
