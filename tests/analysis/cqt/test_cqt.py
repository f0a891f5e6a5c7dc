"""Lu, Wang and Zhang's claims, and their rules for turning repeats into sections."""

from dataclasses import replace

import numpy as np
import pytest

from indexer.analysis.cqt import voice
from indexer.analysis.cqt.boundaries import refine
from indexer.analysis.cqt.distance import AS_PRINTED, interval_weights, structure_distance
from indexer.analysis.cqt.inference import Segment, infer_groups
from indexer.analysis.cqt.repeats import Line, adaptive_threshold, phrase_seconds
from indexer.demo.band import record
from indexer.demo.scores import PIECES
from indexer.demo.synthesiser.instruments import BRASS, FLUTE, REED
from indexer.features.published import constant_q
from indexer.features.series import Series
from indexer.structure import Section
from tests.analysis.performer import analyze, chords, piece, play, tone


def note(pitch, instrument):
    samples = tone([pitch], 2.0, constant_q.SAMPLE_RATE, instrument)
    return constant_q.note_vectors(samples)[:, 2]


@pytest.mark.parametrize("other", [FLUTE, BRASS])
def test_one_note_on_two_instruments_is_closer_than_two_notes_on_one(other):
    d3, d3_on_other, d_sharp3 = note(50, REED), note(50, other), note(51, REED)
    ratio = structure_distance(d3, d3_on_other) / structure_distance(d3, d_sharp3)
    euclidean_ratio = np.linalg.norm(d3 - d3_on_other) / np.linalg.norm(d3 - d_sharp3)
    assert ratio < euclidean_ratio < 1


def test_equation_6_as_printed_cannot_tell_a_slight_difference_from_a_large_one():
    one, other = note(50, REED), note(51, REED)
    nearly_one = one + 0.01 * (other - one)
    printed = [structure_distance(one, v, exponent=AS_PRINTED) for v in (nearly_one, other)]
    assert printed[0] == pytest.approx(printed[1], rel=1e-3)
    assert structure_distance(one, nearly_one) < structure_distance(one, other) / 50
    assert structure_distance(one, one) == 0


def test_harmonic_intervals_weigh_least():
    weights = interval_weights(36)
    assert weights.sum() == pytest.approx(1)
    assert 0 == weights[12] < weights[7] < weights[4] < weights[1]


def test_a_phrase_is_four_bars_even_if_the_tempo_is_out_by_an_octave():
    assert [phrase_seconds(bpm) for bpm in (60, 120, 240)] == pytest.approx([8, 8, 8])


@pytest.mark.parametrize("repeats", [30, 50, 90])
def test_the_threshold_falls_between_the_two_classes(repeats):
    levels = np.r_[np.linspace(0, 0.1, 10_000 - repeats), np.linspace(0.9, 1, repeats)]
    assert (levels > adaptive_threshold(levels)).sum() == pytest.approx(repeats, abs=3)


def starts_of(groups):
    return sorted([segment.start for segment in group] for group in groups)


def test_two_different_repeats_that_overlap_share_a_section():
    groups = infer_groups([Line(0, 40, 100), Line(20, 60, 140)], 200, phrase=10)
    assert starts_of(groups) == [[0, 100], [20, 120, 160], [40, 180]]


def test_a_repeat_that_overlaps_itself_is_a_shorter_section_played_several_times():
    assert starts_of(infer_groups([Line(0, 58, 20)], 80, phrase=10)) == [[0, 20, 40, 60]]


def test_boundaries_move_to_where_the_sections_match():
    similarity = np.zeros((120, 120))
    similarity[50, 10:40] = 1
    refined = refine([Segment(13, 38), Segment(61, 88)], similarity, reach=6)
    assert refined == [Segment(10, 40), Segment(60, 90)]


def test_the_form_of_a_song():
    score = piece("ABABCB", chords, beats=32)
    analysis = analyze("cqt", lambda rate: play(score, rate, unsteady=0.005))
    assert analysis.form == "ABABCB"
    assert [s.start for s in analysis.sections] == pytest.approx(range(0, 96, 16), abs=2)
    assert all(section.sung is not None for section in analysis.sections)


def test_instrumental_passages_are_named_by_their_position():
    sections = [Section(10.0 * i, 10.0 * i + 10, label) for i, label in enumerate("vAwxAy")]
    votes = np.repeat([0.2, 0.8, 0.3, 0.7, 0.9, 0.1], 20) > np.tile(np.linspace(0, 1, 20), 6)
    marked = voice.with_voice(sections, Series(votes[None], 2.0))
    assert [s.role for s in marked] == ["intro", "part", "interlude", "part", "part", "coda"]
    assert [s.sung for s in marked] == [False, True, False, True, True, False]


def test_the_shipped_detector_hears_no_voice_in_a_keyboard_piece():
    features = constant_q.extract(play(chords(1, beats=40), constant_q.SAMPLE_RATE))
    assert voice.sung_windows(features, voice.shipped_detector()).values.mean() < 0.2


@pytest.mark.parametrize("title", ["Anthem", "Standard"])
def test_the_shipped_detector_tells_a_sung_verse_from_the_same_verse_played(title):
    song = next(each for each in PIECES if each.title == title)
    sung, played = song.sections[1], replace(song.sections[1], lyrics="")
    song = replace(song, players={**song.players, "soloist": FLUTE}, sections=(played, sung) * 2)
    features = constant_q.extract(record(song, constant_q.SAMPLE_RATE))
    windows = voice.sung_windows(features, voice.shipped_detector()).values[0]
    shares = np.array([verse.mean() for verse in np.array_split(windows, 4)])
    assert shares[::2].max() < 0.2
    assert shares[1::2].min() > 0.7


def test_a_detector_answers_window_by_window_and_never_for_silence():
    rate = constant_q.SAMPLE_RATE
    held = tone([60], 6, rate, FLUTE)
    features = constant_q.extract(np.r_[held / 20, held, 0 * held, held / 20])
    relative_loudness = np.eye(1, voice.normalised_features(features).shape[1])
    by_loudness = voice.VoiceDetector(0 * relative_loudness, relative_loudness, np.array([-30.0]))
    always = voice.VoiceDetector(0 * relative_loudness, 0 * relative_loudness, np.array([1.0]))
    middles = [6, 18, 30, 42]
    assert voice.sung_windows(features, by_loudness).values[0, middles].tolist() == [0, 1, 0, 0]
    assert voice.sung_windows(features, always).values[0, middles].tolist() == [1, 1, 0, 1]
