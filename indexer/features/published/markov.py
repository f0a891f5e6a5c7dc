"""A hidden Markov model with one diagonal Gaussian for each state (Rabiner 1989).

hmmlearn gives the same results, but has no wheels for Python 3.14.
"""

from dataclasses import dataclass

import numpy as np

from indexer.features.series import Array
from indexer.features.viterbi import viterbi

# Priors keep a state alive when it loses all its frames or holds only digital silence.
_PRIOR_TRANSITIONS = 0.1  # counted between every two states
_PRIOR_FRAMES_AT_ZERO = 0.01  # counted towards each mean
_PRIOR_VARIANCE = 1.0  # counted as one frame
_LEAST_GAIN = 0.01  # fitting stops once the log likelihood rises by less
# A frame shrinks the forward variables by at most the rarest transition's probability, so they
# need rescaling only this often to avoid underflow.
_FRAMES_PER_SCALING = 24


@dataclass(frozen=True)
class MarkovModel:
    """The model's parameters. Every state is equally likely to be the first.

    `transitions` has shape (from, to), and `means` and `variances` (states, dimensions).
    """

    transitions: Array
    means: Array
    variances: Array


def baum_welch(model: MarkovModel, frames: Array, *, iterations: int) -> MarkovModel:
    """The model refitted to `frames`, of shape (frames, dimensions)."""
    previous = -np.inf
    for _ in range(iterations):
        log_likelihood, occupancy, transitions = _forward_backward(model, frames)
        model = _reestimated(frames, occupancy, transitions)
        if log_likelihood - previous < _LEAST_GAIN:
            break
        previous = log_likelihood
    return model


def likeliest_states(model: MarkovModel, frames: Array) -> Array:
    """The likeliest sequence of states for `frames`, which has shape (frames, dimensions)."""
    return viterbi(_log_densities(model, frames), np.log(model.transitions).T)


def _log_densities(model: MarkovModel, frames: Array) -> Array:
    """The log density of each frame under each state, of shape (frames, states)."""
    states = zip(model.means, model.variances, strict=True)
    distances = [((frames - mean) ** 2 / variance).sum(axis=1) for mean, variance in states]
    densities: Array = np.stack(distances, axis=1) + np.log(2 * np.pi * model.variances).sum(axis=1)
    return densities / -2


def _forward_backward(model: MarkovModel, frames: Array) -> tuple[float, Array, Array]:
    """The log likelihood, each frame's state probabilities, and the expected transition counts."""
    log_densities = _log_densities(model, frames)
    peaks = log_densities.max(axis=1, keepdims=True)
    densities = np.exp(log_densities - peaks)
    forward, log_scale = _filtered(densities, model.transitions)
    backward = _filtered(densities[::-1], model.transitions.T)[0][::-1]
    ahead = backward[1:] @ model.transitions.T
    forward[:-1] /= (forward[:-1] * ahead).sum(axis=1, keepdims=True)
    occupancy = np.vstack([forward[:-1] * ahead, forward[-1]])
    transitions = model.transitions * (forward[:-1].T @ backward[1:])
    return log_scale + float(peaks.sum()), occupancy, transitions


def _filtered(densities: Array, transitions: Array) -> tuple[Array, float]:
    """The forward variables, scaled to sum to 1 in each frame, and the log of the total scale."""
    forward, log_scale = densities.copy(), 0.0
    expected = np.full(len(transitions), 1 / len(transitions))
    for first in range(0, len(forward), _FRAMES_PER_SCALING):
        for row in forward[first : first + _FRAMES_PER_SCALING]:
            np.multiply(row, expected, out=row)
            expected = row.dot(transitions)
        log_scale += np.log(row.sum())
        expected /= row.sum()
    return forward / forward.sum(axis=1, keepdims=True), log_scale


def _reestimated(frames: Array, occupancy: Array, transitions: Array) -> MarkovModel:
    counts, sums = occupancy.sum(axis=0)[:, None], occupancy.T @ frames
    means = sums / (counts + _PRIOR_FRAMES_AT_ZERO)
    scatter = occupancy.T @ frames**2 - means * sums
    transitions = transitions + _PRIOR_TRANSITIONS
    return MarkovModel(
        transitions / transitions.sum(axis=1, keepdims=True),
        means,
        (scatter + _PRIOR_VARIANCE) / (counts + 1),
    )
