"""Beats, bars, tempo and key, on generated pieces that no network was fitted on."""

import mir_eval
import numpy as np
import pytest

from indexer import analyze, analyze_chroma
from indexer.analysis.auto.decoding.rhythm.downbeats import (
    near_boundaries,
    shared_among_repeats,
    track_downbeats,
)
from indexer.demo.synthesiser.synth import Note
from indexer.features.spectrum import SAMPLE_RATE
from synthesis.forms import Piece, Statement
from synthesis.material import SCALES, Idiom, invent
from synthesis.perform import perform
from synthesis.random_instruments import synthesise


def band(bpm, meter=4, tempi=(1, 1, 1, 1), rubato=0.0):
    rng = np.random.default_rng(5)
    idiom = Idiom(SCALES[0], 2 * meter, 2, density=0.6, chord_change=0.9, wandering=0.0, rests=0.0)
    music = {x: invent(rng, idiom, 8, at_home=x == "A") for x in "AB"}
    statements = [
        Statement(x, music[x], tempo=tempo) for x, tempo in zip("AABA", tempi, strict=True)
    ]
    piece = Piece(idiom, statements, 60 / bpm * meter, ("chords", "bass", "drums"), rubato)
    truth = perform(rng, piece)
    return analyze(synthesise(rng, truth.notes, truth.sections[-1].end), SAMPLE_RATE), truth


def f_measure(wanted, found):
    return mir_eval.beat.f_measure(np.array(wanted), np.array(found))


MISHEARD = pytest.mark.xfail(strict=True, reason="a bass drum on beat 3 is taken for the downbeat")


@pytest.mark.parametrize(
    ("bpm", "meter"), [(96, 4), (133.3, 4), pytest.param(120, 3, marks=MISHEARD)]
)
def test_a_steady_band(bpm, meter):
    analysis, truth = band(bpm, meter)
    assert (analysis.bpm, analysis.meter) == (pytest.approx(bpm, abs=0.3), meter)
    assert f_measure(truth.beats, analysis.beats) > 0.97
    assert f_measure(truth.downbeats, analysis.downbeats) > 0.93
    assert [section.bars for section in analysis.sections] == [8, 8, 8, 8]
    assert {section.start for section in analysis.sections[1:]} <= set(analysis.downbeats)
    assert {o.tempo for cluster in analysis.clusters for o in cluster.occurrences} == {1.0}


def test_a_drifting_tempo_is_followed():
    analysis, truth = band(110, tempi=(1, 1.05, 1.1, 1.16), rubato=0.02)
    assert f_measure(truth.beats, analysis.beats) > 0.95
    assert analysis.clusters[0].occurrences[-1].tempo == pytest.approx(1.16, abs=0.04)


def test_notes_in_free_time_have_no_pulse():
    rng = np.random.default_rng(1)
    starts = np.cumsum(rng.exponential(0.9, 60))
    notes = [Note(start, 3.0, int(rng.integers(50, 80)), 0.5, "pad") for start in starts]
    found = analyze(synthesise(rng, notes, starts[-1] + 2), SAMPLE_RATE).to_dict()
    assert [found[x] for x in ("bpm", "meter", "beats", "downbeats")] == [None, None, [], []]
    assert {section["bars"] for section in found["sections"]} == {None}


def test_the_odd_short_bar():
    lengths = [4] * 6 + [2] + [4] * 6
    is_downbeat = np.concatenate([np.arange(length) == 0 for length in lengths])
    assert track_downbeats(np.where(is_downbeat, 2.0, -2.0)).tolist() == is_downbeat.tolist()


def test_section_boundaries_settle_the_downbeat():
    first_or_third = np.tile([0.5, -3, 0.6, -3], 16)
    beats = np.arange(64) / 2
    assert track_downbeats(first_or_third)[2]
    assert track_downbeats(first_or_third + near_boundaries(beats, np.array([8.1, 23.9])))[0]


def test_a_repeat_lends_its_downbeats():
    passage = np.random.default_rng(0).random((32, 12)) ** 4
    clear = np.tile([3.0, -3, -3, -3], 8)
    shared = shared_among_repeats(
        np.r_[clear, np.zeros(32)], np.tile(passage, (2, 1)), np.arange(64)
    )
    assert np.array_equal(shared[40:56] > 0, clear[8:24] > 0)


def cadences(tonic, third):
    chords = [(0, third, 7), (5, 5 + third, 0), (7, 11, 2), (0, third, 7)] * 6
    chroma = np.array([np.eye(12)[(np.array(x) + tonic) % 12].sum(axis=0) for x in chords])
    bass = np.eye(12)[[(x[0] + tonic) % 12 for x in chords]]
    return chroma.repeat(20, axis=0).T, bass.repeat(20, axis=0).T


@pytest.mark.parametrize(
    ("tonic", "third", "key"),
    [(0, 4, "C major"), (10, 4, "Bb major"), (9, 3, "A minor"), (6, 3, "F# minor")],
)
@pytest.mark.parametrize("has_bass", [True, False])
def test_the_key_of_cadences(tonic, third, key, has_bass):
    chroma, bass = cadences(tonic, third)
    analysis = analyze_chroma(chroma, 10, bass if has_bass else None)
    assert (analysis.key, analysis.bpm, analysis.beats) == (key, None, ())


def test_notes_at_random_have_no_key():
    assert analyze_chroma(np.random.default_rng(0).random((12, 1200)), 10).key is None
