"""The voice detector's training, from labelled files to weights."""

import json
from dataclasses import replace

import numpy as np
import pytest

from fixtures.sounds import write
from indexer.analysis.cqt import voice
from indexer.demo.band import record
from indexer.demo.scores import PIECES
from indexer.demo.synthesiser.instruments import FLUTE
from indexer.features.published import constant_q
from training.voice import fit_voice

RATE = constant_q.SAMPLE_RATE


def played_then_sung(title):
    song = next(each for each in PIECES if each.title == title)
    sections = (replace(song.sections[1], lyrics=""), song.sections[1])
    return record(
        replace(song, players={**song.players, "soloist": FLUTE}, sections=sections), RATE
    )


def test_weights_fitted_on_two_songs_find_the_voice_in_a_third(tmp_path, capsys):
    for title in ("Anthem", "Blues"):
        samples = played_then_sung(title)
        seconds = len(samples) / RATE
        write(tmp_path / f"{title}.wav", samples[None], "wav", RATE)
        labels = {"artist": title, "vocal": [[seconds / 2, seconds]]}
        (tmp_path / f"{title}.json").write_text(json.dumps(labels))
    fit_voice(tmp_path, tmp_path / "new" / "voice.npz")
    assert "2 songs, 2 artists" in capsys.readouterr().out
    with np.load(tmp_path / "new" / "voice.npz") as weights:
        detector = voice.VoiceDetector(**weights)
    windows = voice.sung_windows(constant_q.extract(played_then_sung("Standard")), detector)
    played, sung = np.array_split(windows.values[0], 2)
    assert played.mean() < 0.5 < sung.mean()


def test_a_folder_without_labelled_songs_is_refused(tmp_path):
    with pytest.raises(SystemExit, match="two artists"):
        fit_voice(tmp_path, tmp_path / "voice.npz")
