"""Dannenberg's claims: the form of a solo line comes out of its transcription."""

import numpy as np
import pytest

from indexer.analysis.melody.matching import find_matches
from indexer.demo.synthesiser.instruments import BRASS, REED
from tests.analysis.performer import analyze, has_cluster, piece, play, solo_line

TUNE = [(pitch, 0.8) for pitch in (60, 62, 64, 65, 67, 69, 71, 73, 66, 61)]


def test_the_form_of_we_three_kings():
    analysis = analyze("melody", lambda rate: play(piece("AABCDDED", solo_line), rate, REED))
    assert analysis.form == "AABCDDED"
    assert [s.start for s in analysis.sections] == pytest.approx(range(0, 64, 8), abs=0.7)


def test_a_twelve_bar_blues_played_twice_with_two_endings():
    riff = [([67], 1.5), ([65], 2.5), ([62], 1), ([63], 0.5), ([60], 0.5), ([58], 2)]
    riff_on_four = [([pitch + 5], beats) for (pitch,), beats in riff]
    ten_bars = riff + riff + riff_on_four + riff + solo_line(1, beats=8)
    score = ten_bars + solo_line(2, beats=8) + ten_bars + solo_line(3, beats=8)
    analysis = analyze("melody", lambda rate: play(score, rate, BRASS))
    assert analysis.form == "AA"
    assert analysis.sections[1].start == pytest.approx(24, abs=0.7)
    assert has_cluster(analysis, [(t, t + 4) for t in (0, 4, 12, 24, 28, 36)], tolerance=0.7)


def match_with(repeat):
    pitches, durations = np.array(TUNE + repeat).T
    matches = find_matches(np.array([np.cumsum(durations) - durations, durations, pitches]))
    return [(m.row, m.column, round(m.earlier.length, 1)) for m in matches]


@pytest.mark.parametrize(
    "repeat",
    [
        TUNE,
        [(pitch, 0.9) for pitch, _ in TUNE],
        [*TUNE[:4], (67, 0.4), (67, 0.4), *TUNE[5:]],
        [*TUNE[:4], (75, 0.2), *TUNE[4:]],
        [*TUNE[:4], *TUNE[5:]],
    ],
    ids=["exact", "a little slower", "a split note", "an extra note", "a missing note"],
)
def test_a_repeat_leaves_one_entry_in_the_simplified_matrix(repeat):
    assert match_with(repeat) == [(0, 10, 8.0)]


@pytest.mark.parametrize(
    "other", [[(p, 1.2) for p, _ in TUNE], [(p + 3, d) for p, d in TUNE]], ids=["rhythm", "pitch"]
)
def test_another_rhythm_or_pitch_is_no_match(other):
    assert match_with(other) == []
