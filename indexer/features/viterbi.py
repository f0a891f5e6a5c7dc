"""The Viterbi algorithm, for any model that is in one of a fixed set of states at each step."""

import numpy as np

from indexer.features.series import Array


def viterbi(scores: Array, transitions: Array) -> Array:
    """The sequence of states with the highest total score, of shape (steps,).

    `scores[t, j]` is the score of state j at step t, and `transitions[j, i]` is the score of moving
    to state j from state i. Transitions that change over time have shape (steps - 1, to, from).
    Scores add up, as log probabilities do. A tie goes to the lower state.

    Rabiner, "A tutorial on hidden Markov models and selected applications in speech recognition"
    (1989).
    """
    steps, count = scores.shape
    transitions = np.broadcast_to(transitions, (steps - 1, count, count))
    states, best = np.arange(count), scores[0]
    came_from = np.empty((steps - 1, count), np.intp)
    for moves, score, sources in zip(transitions, scores[1:], came_from, strict=True):
        options = moves + best
        options.argmax(axis=1, out=sources)
        best = options[states, sources] + score
    path = [best.argmax()]
    for sources in came_from[::-1]:
        path.append(sources[path[-1]])
    return np.array(path[::-1])
