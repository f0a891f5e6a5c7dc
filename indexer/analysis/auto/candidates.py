"""Where a track might be cut, and the small changes that lead from one way to another."""

from dataclasses import dataclass
from math import log

import numpy as np

from indexer.analysis.auto.frames import peaks
from indexer.analysis.auto.layers import sigmoid
from indexer.analysis.auto.segment_cues import Cuts, Evidence

SHORTEST = 4  # frames in a segment

_LEAST_CHANCE = 0.03
_UNDECIDED = 0.3
_FRAMES_PER_CANDIDATE = 16
_LONGEST_MOVE = 12  # frames
_ECHO = 0.55


@dataclass(frozen=True, eq=False)
class Candidates:
    """`chances` maps each possible cut to its probability; every way includes `fixed`.

    `echoes` are the sets of cuts that fall at the same place in repeated music.
    """

    chances: dict[int, float]
    fixed: Cuts
    echoes: list[frozenset[int]]

    @classmethod
    def find(cls, evidence: Evidence, fixed: Cuts, *, phrases: bool) -> "Candidates":
        hearing = evidence.hearing
        chances = sigmoid(hearing.phrase_boundary if phrases else hearing.boundary)
        found = peaks(chances, reach=SHORTEST - 1)
        clear = np.abs(found[:, None] - np.array(fixed)).min(axis=1) >= SHORTEST
        found = found[clear & (chances[found] > _LEAST_CHANCE)]
        most = 4 + len(chances) // _FRAMES_PER_CANDIDATE
        found = np.sort(found[np.argsort(-chances[found], kind="stable")[:most]])
        alike = evidence.similarity.same_key.around[found[:, None], found] > _ECHO
        echoes = dict.fromkeys(frozenset(found[row].tolist()) for row in alike if row.sum() > 1)
        return cls({int(cut): float(chances[cut]) for cut in found}, fixed, list(echoes))

    def way(self, chosen: set[int]) -> Cuts:
        return tuple(sorted(chosen.union(self.fixed)))

    def above(self, chance: float) -> Cuts:
        return self.way({cut for cut, own in self.chances.items() if own > chance})

    def neighbours(self, cuts: Cuts) -> list[Cuts]:
        """One cut added, dropped or moved, or one set of echoes added or dropped."""
        chosen = set(cuts)
        changed = [chosen ^ {cut} for cut in self.chances]
        changed += [
            chosen ^ {old, new}
            for old in cuts
            for new in self.chances
            if new not in chosen and abs(new - old) <= _LONGEST_MOVE
        ]
        changed += [x for echo in self.echoes for x in (chosen | echo, chosen - echo)]
        return [way for way in dict.fromkeys(map(self.way, changed)) if way != cuts]

    def support(self, cuts: Cuts) -> float:
        """The frame networks' log odds for these cuts, relative to being undecided."""
        chances = (self.chances.get(cut, _UNDECIDED) for cut in cuts)
        return sum(log(p / max(1 - p, 1e-6) * (1 - _UNDECIDED) / _UNDECIDED) for p in chances)

    def doubt(self, old: Cuts, new: Cuts) -> float:
        """How far from undecided the frame network is about the cuts in which two ways differ."""
        changed = set(old) ^ set(new)
        return sum(abs(log(self.chances[cut] / _UNDECIDED)) for cut in changed) / len(changed)
