import numpy as np
import pytest

from fixtures.music import play
from indexer.features.screening import is_noise, is_speech
from tests.support.voices import RATE, noise, rap, singing, speech

TIME = np.arange(20 * RATE) / RATE


def tune():
    return play("ABA", tempo=200, rate=RATE)[: len(TIME)]


MUSIC = {
    "a tune": tune,
    "a tune under louder hiss": lambda: noise() + 0.05 * tune() / tune().std(),
    "a tune after long noise": lambda: np.concatenate([noise(60), tune()]),
    "a tune after long speech": lambda: np.concatenate([speech(40), tune()]),
    "a drone": lambda: 0.3 * np.sin(2 * np.pi * 220 * TIME),
    "drums": lambda: noise() * np.exp(-25 * (TIME % 0.25)),
    "solo singing": singing,
    "rap with no backing": rap,
    "talk over a beat": lambda: speech() + 0.5 * np.sin(440 * TIME) * np.exp(-12 * (TIME % 0.6)),
}


def verdicts(samples):
    samples = samples.astype(np.float32)
    return is_noise(samples, RATE), is_speech(samples, RATE)


@pytest.mark.parametrize("kind", MUSIC)
def test_music_passes(kind):
    assert verdicts(MUSIC[kind]()) == (False, False)


@pytest.mark.parametrize("slope", [0, 0.5, 1])
def test_noise_of_any_colour_is_noise_even_when_it_fades_in(slope):
    assert verdicts(np.pad(noise(slope=slope) * np.minimum(1, TIME / 4), RATE)) == (True, False)


@pytest.mark.parametrize("seed", range(3))
def test_speech_is_speech_even_in_a_noisy_room(seed):
    assert verdicts(speech(seed=seed) + 0.1 * noise()) == (False, True)
