"""The labels of the songs that training makes must be true of them."""

import numpy as np
import pytest

from indexer.features.spectrum import SAMPLE_RATE
from synthesis.labels import Part
from training.rendering.arrangement import NOTE
from training.rendering.vocoder import Vocoder
from training.structure.bands import BandSong, rearranged_band
from training.structure.lyrics import invented_syllables

PITCHES = {"intro": 50, "verse": 60, "chorus": 70, "bridge": 80}
ROLES = ("intro", "verse", "chorus", "verse", "chorus", "bridge", "chorus")
SECTIONS = tuple(Part(16 * i, 16 * i + 16, role, (role,)) for i, role in enumerate(ROLES))


def tune_of(sections):
    starts = np.arange(0, sections[-1].end, 0.5)
    pitches = [PITCHES[sections[int(start // 16)].roles[0]] for start in starts]
    return np.array([(s, s + 0.4, p, 1, 0) for s, p in zip(starts, pitches, strict=True)], NOTE)


def test_choruses_repeat_their_words_far_more_than_verses():
    tune, shared = tune_of(SECTIONS), []
    for seed in range(40):
        words = invented_syllables(np.random.default_rng(seed), tune, SECTIONS)["pitch"]
        words = words.reshape(len(SECTIONS), -1)
        shared.append([np.mean(words[1] == words[3]), np.mean(words[2] == words[4])])
    verses, choruses = np.mean(shared, axis=0)
    assert verses < 0.25
    assert choruses > 0.7


@pytest.mark.parametrize("seed", range(12))
def test_a_rearranged_section_holds_the_notes_of_its_role(seed):
    tune = tune_of(SECTIONS)
    song = BandSong("song", tune, tune, tune[:0], np.arange(0, 112, 2.0), SECTIONS)
    new = rearranged_band(np.random.default_rng(seed), song)
    body = [part for part in new.sections if part.roles[0] not in ("intro", "coda")]
    assert len(body) >= 3
    for part in body:
        onsets = new.tune["start"] + 0.01
        heard = set(new.tune["pitch"][(onsets > part.start) & (onsets < part.end)].tolist())
        assert heard == {PITCHES[part.roles[0].replace("interlude", "verse")]}


def test_the_vocoder_sings_the_tune_and_rests_between_syllables():
    vowel = np.tile(np.exp(-np.arange(129) / 6), (20, 1))
    notes = np.array([(0.5, 1.5, 57, 1, 0), (2.5, 3.5, 64, 1, 0)], NOTE)
    sound = Vocoder([[vowel]]).sing(np.random.default_rng(0), notes, notes, 4.0)
    first, rest, second = (
        sound[round(start * SAMPLE_RATE) :][: SAMPLE_RATE // 2] for start in (0.8, 1.7, 2.8)
    )
    hertz = [2 * np.abs(np.fft.rfft(x)).argmax() for x in (first, second)]
    assert hertz == pytest.approx([220, 329.6], rel=0.04)
    assert rest.std() < 0.01 * first.std()
