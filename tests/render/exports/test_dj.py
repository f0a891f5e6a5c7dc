"""Exports for DJs, as pyrekordbox and traktor-nml-utils read them."""

from dataclasses import replace
from pathlib import PurePosixPath, PureWindowsPath

import numpy as np
import pytest
from pyrekordbox.rbxml import RekordboxXml
from traktor_nml_utils import TraktorCollection

from fixtures.sounds import encoded, sweep, write
from fixtures.stored import analysis_of, store
from indexer.render.exports.dj.tempo_map import on_grid, tempo_map
from indexer.render.exports.dj.traktor import location
from tests.support.timed import in_time

LABELS = "DAABAABCBBE"
ROLE_OF = {"A": "verse", "B": "chorus", "C": "bridge", "D": "intro", "E": "coda"}
SONG = in_time(analysis_of(LABELS, 8.0, role=[*map(ROLE_OF.get, LABELS)]), first_downbeat=0.75)
TITLE = '<b> & "é"\x1b'


@pytest.fixture
def read(library, tmp_path):
    def read(kind, query=()):
        (path,) = library.export(query, format=kind, out=tmp_path / "out")
        return RekordboxXml(path) if kind == "rekordbox" else TraktorCollection(path).nml

    return read


@pytest.fixture
def song(database, music):
    path = write(music / "é #1.flac")
    store(database, path, SONG, title=TITLE)
    return path


def test_rekordbox_has_the_playlist_the_grid_the_key_and_the_cues(song, read):
    collection = read("rekordbox", ["has:chorus", "bpm+"])
    (track,) = collection.get_tracks()
    assert collection.get_playlist("has:chorus bpm+").get_tracks() == [track.TrackID]
    assert (track.Name, track.Tonality, track.AverageBpm) == ('<b> & "é" ', "Am", 120)
    assert f"/{track.Location}" == str(song)
    assert [(t.Inizio, t.Bpm, t.Metro, t.Battito) for t in track.tempos] == [(0.25, 120, "4/4", 4)]
    assert [m.Start for m in track.marks if m.Num < 0] == [0.75 + 8 * n for n in range(11)]
    hot = ["Intro", "Verse 1", "Chorus 1", "Verse 3", "Chorus 2", "Bridge", "Chorus 3", "Coda"]
    assert [(m.Num, m.Name) for m in track.marks if m.Num >= 0] == list(enumerate(hot))


def test_traktor_has_the_same(song, read):
    nml = read("traktor")
    (entry,) = nml.collection.entry
    (grid, *cues), place = entry.cue_v2, entry.location
    assert (grid.type, grid.start, grid.grid.bpm, entry.tempo.bpm) == (4, 750, 120, 120)
    assert (entry.title, entry.musical_key.value_attribute) == ('<b> & "é" ', 21)
    assert [cue.start for cue in cues] == [750 + 8000 * n for n in range(11)]
    assert [cue.hotcue for cue in cues if cue.hotcue >= 0] == list(range(8))
    assert len({cue.color for cue in cues}) == len(ROLE_OF)
    (listed,) = nml.playlists.node.subnodes.node[0].playlist.entry
    assert listed.primarykey.key == place.volume + place.dir + place.file


def test_traktor_spells_paths_by_volume():
    assert location(PureWindowsPath(r"D:\Music\a.mp3")) == ("D:", "/:Music/:", "a.mp3")
    assert location(PurePosixPath("/Volumes/Stick/x/a.mp3")) == ("Stick", "/:x/:", "a.mp3")


def by_lame(mp3):
    """With the name and the checksum that LAME itself gives the header frame."""
    frame, tag = mp3.index(b"Info") - 36, mp3.index(b"Info") + 120
    data, crc = bytearray(mp3), 0
    data[tag : tag + 9] = b"LAME3.100"
    for byte in data[frame : tag + 34]:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ 0xA001 * (crc & 1)
    data[tag + 34 : tag + 36] = crc.to_bytes(2)
    return bytes(data)


@pytest.mark.parametrize(
    ("codec", "options", "change", "samples"),
    [
        ("mp3", {"write_xing": "0"}, bytes, (0, 0)),
        ("mp3", {}, bytes, (1105, 2257)),
        ("mp3", {}, by_lame, (2257, 2257)),
        ("mp3", {}, lambda mp3: by_lame(mp3).replace(b"3.100", b"3.101", 1), (1105, 2257)),
        ("aac", {}, bytes, (1024, 0)),
    ],
    ids=["no header", "FFmpeg's header", "LAME's header", "wrong checksum", "AAC"],
)
def test_cues_allow_for_the_encoder_delay(database, music, read, codec, options, change, samples):
    data = encoded(sweep(1, 44100), codec, 44100, muxer_options=options, tags={"title": "x" * 9000})
    (music / "a").write_bytes(change(data))
    store(database, music / "a", SONG)
    rekordbox = read("rekordbox").get_track(0).marks[0].Start
    traktor = read("traktor").collection.entry[0].cue_v2[1].start / 1000
    assert (rekordbox, traktor) == pytest.approx(0.75 + np.divide(samples, 44100), abs=0.0006)


def test_a_track_with_no_beat_or_no_file_still_gets_cues(database, read, caplog):
    store(database, "/m/a.mp3", analysis_of("ABA", name=["Exposition", None, None]))
    track = read("rekordbox").get_track(0)
    assert (track.tempos, track.Tonality, "no encoder delay" in caplog.text) == ([], None, True)
    cues = [(mark.Start, mark.Name) for mark in track.marks if mark.Num < 0]
    assert cues == [(0, "Exposition"), (10, "Part B"), (20, "Part A 2")]


def tracked(beats, downbeats=None):
    """With the errors of a tracker that works in frames of 20 ms."""
    found = np.round(beats / 0.02 + np.random.default_rng(0).normal(0, 0.3, len(beats))) * 0.02
    firsts = found[::4] if downbeats is None else found[downbeats]
    whole = analysis_of("A", beats[-1] + 1)
    return replace(whole, beats=tuple(found), downbeats=tuple(firsts), meter=4)


@pytest.mark.parametrize("bpm", [128, 97.37])
def test_music_to_a_click_gets_one_marker(bpm):
    beats = 0.31 + np.arange(600) * 60 / bpm
    assert tempo_map(tracked(beats)) == [(pytest.approx(0.31, abs=0.003), bpm)]


def test_the_grid_follows_a_drifting_tempo():
    beats = np.cumsum(0.5 + 0.02 * np.sin(np.arange(401) / 40))
    markers = tempo_map(tracked(beats))
    assert 1 < len(markers) < 30
    assert max(abs(on_grid(markers, beat) - beat) for beat in beats) < 0.035


def test_the_bar_after_a_short_one_has_a_marker():
    markers = tempo_map(tracked(np.arange(83) / 2, [*range(0, 41, 4), *range(42, 83, 4)]))
    assert [marker.time for marker in markers] == pytest.approx([0, 21], abs=0.01)
