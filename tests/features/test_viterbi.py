from itertools import pairwise, product

import numpy as np
import pytest

from indexer.features.viterbi import viterbi

STATES = 3


@pytest.mark.parametrize("steps", [1, 2, 6])
@pytest.mark.parametrize("changing", [False, True])
def test_it_finds_the_best_of_all_paths(steps, changing):
    rng = np.random.default_rng(steps)
    scores = rng.normal(size=(steps, STATES))
    shape = (steps - 1, STATES, STATES)
    transitions = rng.normal(size=shape if changing else shape[1:])
    transitions[..., 0, 1] = -np.inf

    def total(path):
        moves = zip(np.broadcast_to(transitions, shape), pairwise(path), strict=True)
        return scores[range(steps), path].sum() + sum(x[to, source] for x, (source, to) in moves)

    best = max(product(range(STATES), repeat=steps), key=total)
    assert tuple(viterbi(scores, transitions)) == best


def test_a_tie_goes_to_the_lower_state():
    assert viterbi(np.zeros((3, 2)), np.zeros((2, 2))).tolist() == [0, 0, 0]
