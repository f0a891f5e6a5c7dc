"""The joint choice of cuts: a search over whole descriptions of the track."""

from dataclasses import dataclass

import numpy as np

from indexer.analysis.auto.candidates import Candidates
from indexer.analysis.auto.layers import sigmoid, softmax
from indexer.analysis.auto.model import Model
from indexer.analysis.auto.segment_cues import Cuts, Evidence
from indexer.features.series import Array

_OPENING_CHANCES = (0.08, 0.12, 0.17, 0.25, 0.35, 0.5)
_TETHER = 0.4
_DOUBT = 1.5  # divides the scores, as the networks are surer than they should be
_HEARD_ROLES = 0.5  # the frame networks' share in the roles
_MOST_PAIRS = 16_000  # of segments, in one round: bounds the time and memory of long tracks


@dataclass(frozen=True)
class Level:
    """How to search one level. `trust` weighs the frame networks' own opinion of each cut.

    As many description networks as `scouts` lead the search, and then all judge the `finalists`.
    """

    phrases: bool
    rounds: int
    scouts: int
    finalists: int
    trust: float


SECTIONS = Level(phrases=False, rounds=4, scouts=2, finalists=16, trust=0.1)
PHRASES = Level(phrases=True, rounds=2, scouts=1, finalists=6, trust=1.5)


@dataclass(frozen=True, eq=False)
class Reading:
    """The chosen cuts, with probabilities for each segment and each pair of segments.

    `roles` are per frame, over all the likely ways. `rivals` maps those others, the likeliest
    first, to their own `alike`.
    """

    cuts: Cuts
    well_cut: Array
    roles: Array
    alike: Array
    rivals: dict[Cuts, Array]


def read(model: Model, evidence: Evidence, fixed: Cuts, level: Level) -> Reading:
    """The sections of a track, or its phrases, with the `fixed` cuts among theirs."""
    candidates = Candidates.find(evidence, fixed, phrases=level.phrases)
    tried = explore(model, evidence, candidates, level)
    priors = {way: level.trust * candidates.support(way) for way in tried}
    ways = sorted(tried, key=lambda way: -tried[way] - priors[way])[: level.finalists]
    said = model.describe(evidence.propose(ways, phrases=level.phrases))
    scores = said.score + np.array([priors[way] for way in ways])
    chances = softmax(scores / _DOUBT)
    best = _consensus(ways, chances)
    size = len(ways[best]) - 1
    described = sum(
        chance * softmax(roles[: len(way) - 1]).repeat(np.diff(way), axis=0)
        for way, chance, roles in zip(ways, chances, said.roles, strict=True)
    )
    rivals = [i for i in np.argsort(-scores, kind="stable") if i != best]
    return Reading(
        ways[best],
        sigmoid(said.well_cut[best, :size]),
        (1 - _HEARD_ROLES) * described + _HEARD_ROLES * softmax(evidence.hearing.roles),
        sigmoid(said.alike[best, :size, :size]),
        {ways[i]: sigmoid(said.alike[i]) for i in rivals},
    )


def explore(
    model: Model, evidence: Evidence, candidates: Candidates, level: Level
) -> dict[Cuts, float]:
    """The score of every way that the search visits. To be quick, it asks only some networks."""
    scores: dict[Cuts, float] = {}
    fresh = list(dict.fromkeys(map(candidates.above, _OPENING_CHANCES)))
    for turn in range(level.rounds):
        if turn and not (fresh := _next_round(candidates, scores)):
            break
        said = model.describe(evidence.propose(fresh, phrases=level.phrases), voters=level.scouts)
        scores.update(zip(fresh, said.score.tolist(), strict=True))
    return scores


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


def _consensus(ways: list[Cuts], chances: Array) -> int:
    """The way that differs least from the likely ones, which is steadier than the likeliest."""
    cuts = sorted(set().union(*ways))
    used = np.array([[cut in way for cut in cuts] for way in ways], float)
    return int(np.abs(used - chances @ used).sum(axis=1).argmin())
