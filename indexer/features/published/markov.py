"""A hidden Markov model with one diagonal Gaussian a state (Rabiner 1989).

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
_LEAST_GAIN = 0.01  # in log likelihood
_FRAMES_PER_SCALING = 24  # a frame costs at most the rarest transition, so nothing underflows


@dataclass(frozen=True)
class MarkovModel:
    """Shapes are (states, states) and (states, dimensions). Any state is as likely to be first."""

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
    """Shape (frames, states)."""
    states = zip(model.means, model.variances, strict=True)
    distances = [((frames - mean) ** 2 / variance).sum(axis=1) for mean, variance in states]
    densities: Array = np.stack(distances, axis=1) + np.log(2 * np.pi * model.variances).sum(axis=1)
    return densities / -2


def _forward_backward(model: MarkovModel, frames: Array) -> tuple[float, Array, Array]:
    """The log likelihood, each frame's share in each state, and the expected transitions."""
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
    """The forward variables, each frame's scaled to a sum of one, and the log of all the scales."""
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
