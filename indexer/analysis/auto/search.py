"""The joint choice of cuts: a search over whole descriptions of the track."""

from dataclasses import dataclass

import numpy as np

from indexer.analysis.auto.candidates import Candidates
from indexer.analysis.auto.layers import sigmoid
from indexer.analysis.auto.model import Model
from indexer.analysis.auto.segment_cues import Cuts, Evidence
from indexer.features.series import Array

_OPENING_CHANCES = (0.08, 0.12, 0.17, 0.25, 0.35, 0.5)
_TETHER = 0.4
_RIVAL_MARGIN = 4.0
_MOST_PAIRS = 16_000  # of segments, in one round: bounds the time and memory of long tracks


@dataclass(frozen=True)
class Level:
    """How to search one level. `trust` weighs the frame networks' own opinion of each cut."""

    rounds: int
    voters: int
    trust: float
    cut_bonus: float


SECTIONS = Level(rounds=4, voters=2, trust=0.0, cut_bonus=0.3)
PHRASES = Level(rounds=2, voters=1, trust=1.0, cut_bonus=1.5)


@dataclass(frozen=True, eq=False)
class Reading:
    """The chosen cuts, with probabilities for each segment and each pair of segments.

    `rivals` are the other likely ways, the likeliest first.
    """

    cuts: Cuts
    well_cut: Array
    roles: Array
    alike: Array
    rivals: list[Cuts]


def read(model: Model, evidence: Evidence, fixed: Cuts, level: Level) -> Reading:
    """The sections of a track, or its phrases, with the `fixed` cuts among theirs."""
    phrases = level is PHRASES
    logits = evidence.hearing.phrase_boundary if phrases else evidence.hearing.boundary
    candidates = Candidates.find(evidence, logits, fixed)
    said: dict[Cuts, float] = {}
    fresh = list(dict.fromkeys(map(candidates.above, _OPENING_CHANCES)))
    for _ in range(level.rounds):
        verdicts = model.describe(evidence.propose(fresh, phrases=phrases), voters=level.voters)
        said.update(zip(fresh, verdicts.score.tolist(), strict=True))
        if not (fresh := _next_round(candidates, said)):
            break
    scores = {
        way: score + level.trust * candidates.support(way) + level.cut_bonus * len(way)
        for way, score in said.items()
    }
    ranked = sorted(scores, key=scores.__getitem__, reverse=True)
    cuts = _consensus(ranked, scores)
    final = model.describe(evidence.propose([cuts], phrases=phrases))
    roles = np.exp(final.roles[0] - final.roles[0].max(axis=1, keepdims=True))
    return Reading(
        cuts,
        sigmoid(final.well_cut[0]),
        roles / roles.sum(axis=1, keepdims=True),
        sigmoid(final.alike[0]),
        [way for way in ranked if way != cuts and scores[way] > scores[cuts] - _RIVAL_MARGIN],
    )


def _next_round(candidates: Candidates, scores: dict[Cuts, float]) -> list[Cuts]:
    """The untried neighbours of the most promising way, and its blends with the runners-up."""
    # Left to itself, the search strays to cuts unlike any that the description network has seen.
    ranked = sorted(scores, key=lambda way: -scores[way] - _TETHER * candidates.support(way))
    best = set(ranked[0])
    runners_up = [set(way) for way in ranked[1:4]]
    blends = [candidates.way(best | other) for other in runners_up]
    blends += [candidates.way(best & other) for other in runners_up]
    ways = [
        way for way in dict.fromkeys(blends + candidates.neighbours(ranked[0])) if way not in scores
    ]
    ways.sort(key=lambda way: candidates.doubt(ranked[0], way))
    return ways[: max(4, _MOST_PAIRS // len(best) ** 2)]


def _consensus(ranked: list[Cuts], scores: dict[Cuts, float]) -> Cuts:
    """The way that differs least from the likely ones, which is steadier than the likeliest."""
    ways = ranked[:40]
    weights = np.exp(np.array([scores[way] for way in ways]) - scores[ways[0]])
    cuts = sorted(set().union(*ways))
    used = np.array([[cut in way for cut in cuts] for way in ways], float)
    return ways[int(np.argmin(np.abs(used - weights @ used / weights.sum()).sum(axis=1)))]
