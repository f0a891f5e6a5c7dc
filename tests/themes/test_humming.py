"""Voices as people use them: drifting, scooping and stopping, in a room."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from benchmarks.themes.humming import by_phone
from fixtures import sounds
from indexer.features.profile import PROFILE
from indexer.features.series import Features
from indexer.themes import sung_pitch
from indexer.themes.query import Match
from indexer.themes.tune import tune_of
from indexer.themes.tune_cutoff import tune_cutoff
from indexer.themes.tune_warping import Pattern, accumulate
from synthesis.effects import glide
from tests.themes.songs import BEATS, HUM, OCCURRENCES, band, places, tune, write

RATE = sung_pitch.SAMPLE_RATE


def contour(seed, *, note_seconds=0.5, drift=0.0, pause=0.0):
    """A pitch for each sample, with a scoop into every note, and NaN in a pause half way."""
    since = np.arange(round(note_seconds * RATE)) / RATE
    pitches = (tune(seed)[:, None] - 14.4 - 1.5 * np.exp(-since / 0.05)).ravel()
    pitches += np.linspace(0, drift, len(pitches))
    return np.insert(pitches, BEATS // 2 * len(since), np.full(round(pause * RATE), np.nan))


def recorded(pitches):
    voice = glide(np.nan_to_num(pitches, nan=50), HUM, RATE) * ~np.isnan(pitches)
    return by_phone(voice, np.random.default_rng(0))


def memo(folder, pitches):
    return sounds.write(folder / "memo.wav", recorded(pitches)[None], "wav", RATE)


def test_pitch_is_followed_through_a_room_and_a_pause_has_none():
    pitches = contour(1, pause=2)
    estimate, truth = sung_pitch.sung_pitch(recorded(pitches)), pitches[:: RATE // sung_pitch.RATE]
    is_sung = ~np.isnan(truth)
    assert np.mean(np.abs(estimate[: len(truth)] - truth)[is_sung] < 0.5) > 0.8
    assert np.isnan(estimate[np.flatnonzero(~is_sung)[25:-5]]).all()


@pytest.mark.parametrize(
    "faults", [{"drift": -2.5}, {"pause": 3}, {"note_seconds": 0.9}, {"note_seconds": 0.3}]
)
def test_a_poor_hum_finds_every_occurrence(library, songs, tmp_path, faults):
    hits = library.theme(memo(tmp_path, contour(1, **faults)))
    assert set(places(hits)) == OCCURRENCES
    original = next(hit for hit in hits if "original" in hit.path)
    assert original.length == pytest.approx(8, abs=1)


def test_a_hum_of_another_tune_is_doubtful(library, songs, tmp_path):
    hits = library.theme(memo(tmp_path, contour(11)), doubtful=3)
    assert [hit.confident for hit in hits] == [False] * 3


def test_a_hum_of_two_notes_is_never_confident(library, songs, tmp_path):
    hits = library.theme(memo(tmp_path, np.repeat(tune(1)[:2] - 12.0, 2 * RATE)), limit=3)
    assert [hit.confident for hit in hits] == [False] * 3


def test_a_melody_as_the_first_release_stored_it_is_searched(
    library, music, index, tmp_path, monkeypatch
):
    """There the strongest pitch class of every frame has 15, and its rivals a share of that."""

    def extract(samples):
        features = PROFILE.extract(samples)
        values = features["melody"].values.astype(float) ** 2
        melody = replace(features["melody"], values=(15 * values / values.max(axis=0)).astype("u1"))
        return Features(features.duration, {**features.series, "melody": melody})

    monkeypatch.setattr("tests.themes.conftest.PROFILE", replace(PROFILE, extract=extract))
    write(music / "old.wav", band(2), band(1), band(3))
    index(music)
    assert places(library.theme(memo(tmp_path, contour(1)))) == [("old", 8)]


def test_the_cutoff_rises_with_the_background_the_library_and_a_monotonous_tune():
    varied, dull = (tune_of(np.repeat(p, 25) * 1.0, is_sung=True) for p in (tune(1), [60, 62]))

    def cutoff(sung=varied, background=0.3, recordings=300):
        false_matches = [Match(0, 8, audio_id, 0, 1, background) for audio_id in range(30)]
        return tune_cutoff(sung, false_matches[:recordings], recordings)

    assert 0.3 < cutoff() < cutoff(recordings=100_000) < cutoff(background=0.4)
    assert cutoff(recordings=3) < cutoff(dull, recordings=3)


def test_the_warping_is_the_best_of_all_paths_with_drift_and_pauses():
    keys, frames, bend, drift, every = 3, 14, 5, 7, 2
    rows = np.random.default_rng(0).integers(-20, 20, (6, keys, frames))
    pattern = Pattern([0] * 6, [1] * 6, [0, 0, 0, 3, 0, 0], 1, 0, 0)
    expected = rows[0].astype(float)
    for i in range(1, len(rows)):
        last, expected = expected, np.full_like(expected, -np.inf)
        moves = (-1, 0, 1) if i % every == 0 else (0,)
        ways = product(range(keys), range(frames), moves, range(pattern.skips[i] + 1), range(3))
        for key, frame, move, skip, step in ways:
            if 0 <= key - move < keys and frame - step - skip >= 0:
                cost = bend * (step != 1) + drift * abs(move)
                total = last[key - move, frame - step - skip] - cost + rows[i, key, frame]
                expected[key, frame] = max(expected[key, frame], total)
    totals = accumulate(pattern, rows, np.zeros_like(rows[0]), bend=bend, drift=drift, every=every)
    assert totals.tolist() == expected.tolist()
