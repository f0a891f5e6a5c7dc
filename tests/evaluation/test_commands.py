import json
import shutil

import mido
import numpy as np
import pytest
from evaluate import main

from evaluation import corpus, inference, rendering
from evaluation.table import SETS
from fixtures.sounds import sweep, write
from indexer.analysis.registry import get_method

SECTION_SECONDS, RATE = 16, 10


def labels(form):
    edges = np.arange(len(form) + 1.0) * SECTION_SECONDS
    sections = [
        {"start": start, "end": end, "label": letter, "role": "part"}
        for letter, start, end in zip(form, edges, edges[1:], strict=False)
    ]
    return json.dumps({"id": form, "duration": edges[-1], "sections": sections})


def chords(letter):
    roots = np.random.default_rng(ord(letter)).integers(12, size=SECTION_SECONDS)
    triads = sum(np.eye(12)[:, (roots + step) % 12] for step in (0, 4, 7))
    return np.repeat(triads, RATE, axis=1)


@pytest.fixture
def folder(tmp_path):
    (folder := tmp_path / "corpus/billboard/dev").mkdir(parents=True)
    for name, form in zip(corpus.split("billboard/dev"), ("AABA", "AABB"), strict=False):
        chroma = np.hstack([chords(letter) for letter in form])
        np.savez(folder / f"{name}.npz", chroma=chroma, bass=chroma, rate=RATE)
        (folder / f"{name}.json").write_text(labels(form))
    return folder


@pytest.fixture
def evaluate(capsys):
    def run(*arguments):
        main(list(map(str, arguments)))
        return capsys.readouterr()

    return run


def test_a_folder_is_analysed_and_its_analyses_score_the_same(folder, tmp_path, evaluate):
    out = tmp_path / "out"
    scores = json.loads(evaluate(folder, "--out", out, "--json", "--blind", "--jobs=1").out)
    assert (scores["tracks"], scores.pop("blind")["form_exact"]) == (2, 0.5)
    assert scores["ari"] > 0.5
    assert json.loads(evaluate("score", folder, out, "--json").out) == scores
    assert "forms: count" in evaluate("confidence", folder, out).out


def test_the_table_has_baselines_and_names_what_is_missing(folder, evaluate):
    printed = evaluate("table", folder.parents[1], "--jobs=1")
    forms = printed.out.split("### Forms")[1].splitlines()
    cells = dict(zip(*(line.split(" | ") for line in (forms[2], forms[4])), strict=True))
    assert (cells["| set"], cells["kind"], cells["tracks"]) == ("| Billboard", "chroma only", "2")
    assert cells["`form_exact`"].endswith(" (0.50)")
    assert "Billboard: 2 of 104" in printed.err
    assert "Folk tunes: 0 of 60" in printed.err


def test_labels_are_never_overwritten(folder, tmp_path, evaluate):
    copy = shutil.copytree(folder, tmp_path / "copy")
    for out in (folder, copy):
        with pytest.raises(SystemExit, match="overwrite the labels"):
            evaluate(folder, "--out", out, "--jobs=1")
        assert json.loads(min(out.glob("*.json")).read_text())["id"] == "AABA"


def test_an_unreadable_file_is_named_and_scores_zero(tmp_path, evaluate):
    (tmp_path / "x.mp3").write_text("not audio")
    (tmp_path / "x.json").write_text(labels("AABA"))
    printed = evaluate(tmp_path)
    assert "x.mp3" in printed.err
    assert "hr3=0.0 " in printed.out


def test_the_cache_follows_content(tmp_path):
    method, song = get_method("auto"), tmp_path / "song.flac"
    for seconds in (4, 5, 4):
        write(song, sweep(seconds, 8000), rate=8000)
        features = inference.features_of(song, method, tmp_path / "cache")
        assert features.duration == pytest.approx(seconds, abs=0.01)
    assert len(list(tmp_path.glob("cache/*/*"))) == 2


def test_no_track_is_in_two_splits_of_a_set():
    for name in ("billboard", "midi/bands", "midi/pop909"):
        assert set(corpus.split(f"{name}/train")).isdisjoint(corpus.split(f"{name}/dev"))
    assert all(corpus.split(labelled.folder) for labelled in SETS.values())


@pytest.mark.skipif(
    not (shutil.which("fluidsynth") and shutil.which("ffmpeg") and rendering.SOUNDFONT.exists()),
    reason="needs fluidsynth, its General MIDI soundfont and ffmpeg",
)
def test_midi_is_rendered_to_its_labelled_length(tmp_path, evaluate):
    notes = [mido.Message("note_on", note=69), mido.Message("note_off", note=69, time=4800)]
    mido.MidiFile(tracks=[mido.MidiTrack(notes)]).save(tmp_path / "a.mid")
    (tmp_path / "a.json").write_text('{"duration": 4}')
    evaluate("render", tmp_path, tmp_path / "audio")
    assert sorted(path.name for path in (tmp_path / "audio").iterdir()) == ["a.json", "a.mp3"]
    features = inference.features_of(tmp_path / "audio/a.mp3", get_method("auto"), None)
    assert features.duration == pytest.approx(4, abs=0.1)
    assert features["chroma"].values.sum(axis=1).argmax() == 9
