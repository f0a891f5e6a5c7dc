import io
import json

import mido
import pytest

from evaluation.arranging import blues, sets, verse_bridge
from evaluation.arranging.splicing import Song
from evaluation.datasets.midi import Note, from_notes, onsets, timed
from evaluation.scoring import score_track

# Each section is two bars of 2 s on one major chord: a role, and its root.
SECTIONS = [("intro", 40), ("verse", 43), ("chorus", 45), ("verse", 55), ("bridge", 50)]


@pytest.fixture
def midi(tmp_path):
    notes = [
        Note(4 * at + bar, 4 * at + bar + 1.9, pitch, 90, channel)
        for at, (_, root) in enumerate(SECTIONS)
        for bar in (0, 2)
        for pitch, channel in ((root, 0), (root + 16, 1), (36, 9))
    ]
    organ_in_the_bridge = [(16, mido.Message("program_change", channel=0, program=19))]
    (path := tmp_path / "song.mid").write_bytes(from_notes(notes, [33, 0], organ_in_the_bridge))
    sections = [
        {"start": 4 * at, "end": 4 * at + 4, "label": role, "role": role}
        for at, (role, _) in enumerate(SECTIONS)
    ]
    labels = {"duration": 20, "sections": sections, "downbeats": list(range(0, 21, 2))}
    path.with_suffix(".json").write_text(json.dumps(labels))
    return path


def played(item, channel):
    notes = onsets(mido.MidiFile(file=io.BytesIO(item.data)))
    return [note.note for _, note in notes if note.channel == channel]


def test_verse_bridge_takes_turns_among_the_verses_and_drops_the_chorus(midi):
    item, _ = verse_bridge.arrange(Song.read(midi), "")
    assert [section["label"] for section in item.labels["sections"]] == list("iAABABA")
    assert played(item, 0)[::2] == [40, 43, 55, 50, 43, 50, 55]
    messages = timed(mido.MidiFile(file=io.BytesIO(item.data)))
    programs = {
        round(t): m.program for t, m in messages if m.type == "program_change" and not m.channel
    }
    assert (programs[12], programs[16]) == (19, 33)
    scores = score_track(item.labels, item.labels | {"form_names": ["verse-bridge", "aaba"]})
    assert (scores["named"], scores["no_chorus"]) == (1, 1)
    assert score_track(item.labels, item.labels | {"form_names": ["aaba"]})["named"] == 0


def test_blues_follows_the_changes_and_leaves_the_drums_alone(midi):
    for item in blues.arrange(Song.read(midi), ""):
        roots = tuple((pitch - 43) % 12 for pitch in played(item, 0))
        choruses = [section for section in item.labels["sections"] if section["label"] == "A"]
        assert roots[-12:] in blues.CHANGES
        assert roots[-12 * len(choruses) :] == roots[-12:] * len(choruses)
        assert choruses[0]["end"] - choruses[0]["start"] == 24
        assert set(played(item, 9)) == {36}
        assert {(pitch - 43) % 12 for pitch in played(item, 2)} <= {0, 3, 5, 7, 10}
        assert len(played(item, 2)) > 20 * len(choruses)


def test_a_set_is_the_same_each_time_and_stale_audio_goes(midi, tmp_path):
    first, second = sets.write("blues", [midi], tmp_path / "set")
    for path in (first, second):
        path.with_suffix(".mp3").touch()
    second.write_bytes(b"an older arrangement")
    sets.write("blues", [midi], tmp_path / "set")
    assert [path.with_suffix(".mp3").exists() for path in (first, second)] == [True, False]
