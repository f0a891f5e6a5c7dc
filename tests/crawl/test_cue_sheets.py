import numpy as np
import pytest

from fixtures.albums import cue_sheet
from fixtures.sounds import RATE, likeness, sweep, write
from indexer.audio.decode import decode

STARTS = [0, 300, 675]
TRACKS = [("One", 0, 4), ("Two", 4, 5), ("Three", 9, 3)]


@pytest.fixture
def album(music):
    return write(music / "album.flac", sweep(12), tags={"title": "Whole", "genre": "Rock"})


def tracks(library):
    return [(t.tags.title, t.start, pytest.approx(t.duration)) for t in library.ls()]


@pytest.mark.both_engines
def test_each_entry_is_a_track_with_its_own_tags_and_clip(scan, library, album, tmp_path):
    album.with_suffix(".cue").write_text(cue_sheet("album.flac", STARTS))
    assert (scan(album.parent).analysed, tracks(library)) == (1, TRACKS)
    (clip,) = library.thumbnail("two artist:band year:1973 genre:rock track:2", out=tmp_path)
    heard = decode(clip.path, rate=RATE, stereo=True).samples
    assert likeness(heard, sweep(12)[:, round(6.5 * RATE) :]) > 0.9
    assert (scan(album).unchanged, scan(album.parent).unchanged, scan.calls) == (1, 1, [])


@pytest.mark.parametrize(
    ("sheet", "named"),
    [("x.CUE", "ALBUM.wav"), ("album.flac.cue", "CDImage.wav"), ("album.cue", "D:\\rip\\old.ape")],
)
def test_a_sheet_finds_its_file_after_a_conversion(scan, library, album, music, sheet, named):
    write(music / "other.flac", tags={"title": "Other"})
    (music / sheet).write_text(cue_sheet(named, STARTS), "utf-8-sig")
    assert (scan(music).warnings, tracks(library)) == ([], [*TRACKS, ("Other", 0, 4)])


def test_a_legacy_code_page_is_read_and_named(scan, library, album, music):
    (music / "a.cue").write_text(cue_sheet("album.wav", [0, 300], ["Война", "Прохожий"]), "cp1251")
    assert "a.cue was read as cp1251" in scan(music).warnings[0].reason
    assert [track.start for track in library.ls("ПРОХОЖИЙ")] == [4]


@pytest.mark.both_engines
@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (cue_sheet("album.wav", [300, 0]), "does not start after"),
        (cue_sheet("album.wav", [0, 4500]), "starts at 1:00, and the audio ends at 0:12"),
        ("\0\1 rubbish", "no audio track"),
    ],
    ids=["order", "length", "rubbish"],
)
def test_a_broken_sheet_is_named_and_the_file_indexed_whole(scan, library, album, text, reason):
    album.with_suffix(".cue").write_text(text)
    (warning,) = scan(album.parent).warnings
    assert ("album.cue" in warning.reason, reason in warning.reason) == (True, True)
    assert (tracks(library), library.status().warnings) == ([("Whole", 0, 12)], [warning])


def test_the_tracks_follow_the_sheet_as_it_comes_changes_and_goes(scan, library, album, music):
    sheet = music / "album.cue"
    scan(music)
    sheet.write_text(cue_sheet("album.flac", STARTS))
    scan(music)
    sheet.write_text(cue_sheet("album.flac", [0, 300, 600], ["Uno", "Dos", "Tres"]))
    scan(music)
    assert tracks(library) == [("Uno", 0, 4), ("Dos", 4, 4), ("Tres", 8, 4)]
    assert scan.calls.count("analyze") == 2
    sheet.unlink()
    assert (scan(music).updated, tracks(library)) == (1, [("Whole", 0, 12)])


def test_a_silent_entry_costs_only_itself(scan, library, music):
    write(music / "a.flac", np.hstack([sweep(), 0 * sweep(5), sweep(3)]))
    (music / "a.cue").write_text(cue_sheet("a.flac", STARTS))
    (failure,) = scan(music).failures
    assert failure.reason == "the track at 0:04: the audio is silent"
    assert library.status().failures[0].reason.startswith(failure.reason)
    assert tracks(library) == [TRACKS[0], TRACKS[2]]


def test_a_sheet_may_be_in_a_tag(scan, library, music):
    write(music / "a.flac", sweep(12), tags={"CUESHEET": cue_sheet("CDImage.wav", STARTS)})
    scan(music)
    assert tracks(library) == TRACKS
