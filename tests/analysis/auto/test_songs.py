"""What `auto` hears in songs. The demo's band plays them, and no weights were fitted on them."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from indexer import analyze
from indexer.demo.band import record
from indexer.demo.scores import PIECES
from indexer.features.spectrum import SAMPLE_RATE

BY_TITLE = {piece.title: piece for piece in PIECES}


@cache
def played(title):
    return record(BY_TITLE[title], SAMPLE_RATE)


@cache
def heard(title):
    return analyze(played(title), SAMPLE_RATE)


def music(analysis):
    return [section for section in analysis.sections if section.role != "silence"]


def test_a_verse_chorus_song_has_each_role_in_its_place():
    song = heard("Anthem")
    roles = " ".join(section.role for section in music(song))
    assert roles == "intro verse chorus verse chorus bridge chorus coda"
    assert (song.form, song.form_names) == ("ABABCB", ("verse-chorus",))
    assert [section.bars for section in music(song)][:-1] == [4, 8, 8, 8, 8, 8, 8]


def test_the_thumbnail_is_a_whole_chorus():
    clip = heard("Anthem").thumbnail
    assert any(np.allclose((clip.start, clip.end), (at, at + 16), atol=1.1) for at in (24, 56, 88))


def test_only_the_sections_with_a_singer_are_sung():
    assert [section.sung for section in music(heard("Anthem"))] == [False, *[True] * 6, False]
    assert not any(section.sung for section in heard("Rondo").sections)


@pytest.mark.parametrize(
    ("title", "key"), [("Anthem", "B major"), ("Standard", "F major"), ("Rondo", "B minor")]
)
def test_key_and_tempo(title, key):
    piece = heard(title)
    assert (piece.key, piece.meter) == (key, 4)
    assert piece.bpm == pytest.approx(BY_TITLE[title].bpm, abs=1)


def test_a_verse_bridge_song_has_no_chorus():
    standard = BY_TITLE["Standard"]
    *_, bridge, last = standard.sections
    sections = (*standard.sections, bridge, replace(last, lyrics="gt"))
    song = analyze(record(replace(standard, sections=sections), SAMPLE_RATE), SAMPLE_RATE)
    assert " ".join(s.role for s in music(song)) == "verse verse bridge verse bridge verse"
    assert song.form_names == ("verse-bridge", "32-bar", "aaba")


def test_a_blues_is_cut_every_twelve_bars_and_its_solo_keeps_the_letter():
    blues = heard("Blues")
    assert (blues.form, blues.form_names[0]) == ("AAAA", "blues")
    assert [(s.bars, s.sung) for s in music(blues)] == [(12, x) for x in (True, True, False, True)]


def test_an_instrumental_has_parts_and_a_name():
    rondo = heard("Rondo")
    assert (rondo.form, rondo.form_names) == ("ABACA", ("rondo",))
    assert {section.role for section in music(rondo)} == {"part"}


def test_alternatives_are_other_forms_with_falling_probabilities():
    song = heard("Anthem")
    forms, probabilities = zip(*((x.form, x.probability) for x in song.alternatives), strict=True)
    assert song.form not in forms
    assert 1 <= len(set(forms)) == len(forms) <= 4
    assert list(probabilities) == sorted(probabilities, reverse=True)
    assert song.form_probability + sum(probabilities) <= 1


def test_a_hidden_track_does_not_change_the_song_before_it():
    song, gap = heard("Anthem"), np.zeros(90 * SAMPLE_RATE, np.float32)
    whole = analyze(np.r_[played("Anthem"), gap, played("Rondo")[: 30 * SAMPLE_RATE]], SAMPLE_RATE)
    before = [s for s in music(whole) if s.start < song.duration]
    assert [s.role for s in before] == [s.role for s in music(song)]
    assert whole.form.startswith(song.form)
    assert [s.start for s in before] == pytest.approx([s.start for s in music(song)], abs=0.1)


def test_a_quiet_passage_is_not_silence():
    samples = played("Anthem").copy()
    samples[72 * SAMPLE_RATE : 91 * SAMPLE_RATE] /= 60
    sections = analyze(samples, SAMPLE_RATE).sections
    assert not [s for s in sections if s.role == "silence" and 0 < s.start < 100]


@pytest.mark.parametrize("title", BY_TITLE)
def test_each_repeat_is_listed_once_and_at_the_tempo_of_the_click(title):
    clusters = heard(title).clusters
    places = [tuple(round(o.start / 2) for o in c.occurrences) for c in clusters]
    lengths = [round(c.occurrences[0].length / 4) for c in clusters]
    assert len(set(zip(places, lengths, strict=True))) == len(clusters) > 0
    assert {o.tempo for c in clusters for o in c.occurrences} == {1.0}
