import numpy as np
import pytest

from indexer.features.published.markov import MarkovModel, baum_welch, likeliest_states

STATES = 4


@pytest.fixture
def states():
    return np.random.default_rng(0).integers(STATES - 1, size=60).repeat(10)


@pytest.fixture
def frames(states):
    """Three overlapping clouds, the last of them a single point, as digital silence is."""
    noise = np.random.default_rng(1).normal(size=(len(states), 3)) * (states < 2)[:, None]
    return noise + 2 * states[:, None]


@pytest.fixture
def first_guess():
    means = np.array([0.5, 1.5, 3.5, 90.0])[:, None].repeat(3, axis=1)  # no frame is near the last
    return MarkovModel(0.9 * np.eye(STATES) + 0.1 / STATES, means, np.ones_like(means))


def test_the_states_are_recovered(states, frames, first_guess):
    fitted = baum_welch(first_guess, frames, iterations=10)
    assert np.mean(likeliest_states(fitted, frames) == states) > 0.98
    assert fitted.means[:3, 0] == pytest.approx([0, 2, 4], abs=0.2)


@pytest.mark.parametrize("iterations", [1, 50])
def test_it_agrees_with_hmmlearn(frames, first_guess, iterations):
    reference = pytest.importorskip("hmmlearn.hmm").GaussianHMM(
        STATES,
        n_iter=iterations,
        init_params="",
        params="tmc",
        transmat_prior=1.1,
        means_weight=0.01,
        covars_prior=1.0,
        covars_weight=2.0,
    )
    reference.startprob_ = np.full(STATES, 1 / STATES)
    reference.transmat_ = first_guess.transitions
    reference.means_, reference.covars_ = first_guess.means, first_guess.variances
    reference.fit(frames)
    fitted = baum_welch(first_guess, frames, iterations=iterations)
    assert fitted.transitions == pytest.approx(reference.transmat_, rel=1e-7)
    assert fitted.means == pytest.approx(reference.means_, rel=1e-7)
    assert fitted.variances == pytest.approx(reference.covars_.diagonal(0, 1, 2), rel=1e-7)
    assert likeliest_states(fitted, frames).tolist() == reference.predict(frames).tolist()
