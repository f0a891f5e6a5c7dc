import struct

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
    assert heard.shape[1] == pytest.approx(5 * RATE, rel=0.01)  # all of so short a track
    assert likeness(heard, sweep(12)[:, 4 * RATE :]) > 0.9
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


def test_a_song_before_the_first_track_is_a_track_and_the_others_keep_their_ids(
    scan, library, album, music
):
    (music / "album.cue").write_text(cue_sheet("album.flac", [33, 675]))
    scan(music)
    ids = [track.id for track in library.ls()]
    (music / "album.cue").write_text(cue_sheet("album.flac", [375, 675]))
    scan(music)
    assert tracks(library) == [("Hidden track", 0, 5), ("One", 5, 4), ("Two", 9, 3)]
    hidden, *others = library.ls("artist:band album:album")
    assert (hidden.tags.track, [track.id for track in others]) == (0, ids)
    (music / "album.cue").unlink()
    scan(music)
    assert tracks(library) == [("Whole", 0, 12)]


def test_flacs_own_block_gives_the_tracks_unless_a_sheet_does(scan, library, album, music):
    def entry(second, number, *indexes):
        head = struct.pack(">QB26xB", second * RATE, number, len(indexes))
        return head + b"".join(struct.pack(">QB3x", at * RATE, index) for index, at in indexes)

    block = bytes(395) + b"\3" + entry(0, 1, (1, 0)) + entry(4, 2, (0, 0), (1, 1)) + entry(12, 170)
    data = album.read_bytes()
    album.write_bytes(data[:42] + b"\5" + len(block).to_bytes(3) + block + data[42:])
    scan(music)
    assert tracks(library) == [("Track 01", 0, 5), ("Track 02", 5, 7)]
    (music / "album.cue").write_text(cue_sheet("album.flac", STARTS))
    scan(music)
    assert tracks(library) == TRACKS


@pytest.mark.parametrize(
    ("sheet", "named"),
    [
        ("album.cue", "CD1\\album.wav"),
        ("sheets/album.cue", "../CD1/album.flac"),
        ("CD1/sheets/album.cue", "album.flac"),
        ("sheets/album.cue", "{}/CD1/album.flac"),
    ],
)
def test_a_sheet_may_be_in_another_folder(scan, library, music, sheet, named):
    album = write(music / "CD1/album.flac", sweep(12), tags={"title": "Whole"})
    write(music / "other.flac", tags={"title": "Other"})
    (music / sheet).parent.mkdir(exist_ok=True)
    (music / sheet).write_text(cue_sheet(named.format(music), STARTS))
    assert (scan(music).warnings, tracks(library)) == ([], [*TRACKS, ("Other", 0, 4)])
    assert [scan(path).total for path in (music, album.parent, album)] == [0, 0, 0]
    (music / sheet).unlink()
    scan(music)
    assert tracks(library) == [("Whole", 0, 12), ("Other", 0, 4)]


@pytest.mark.both_engines
@pytest.mark.parametrize(
    ("named", "reason"),
    [
        ("gone.wav", "gone.wav is not in its folder"),
        ("disc.bin", "disc.bin is not in a format"),
        ("../../outside.flac", "is not among the files scanned"),
    ],
)
def test_a_sheet_with_no_audio_is_named_until_it_has_some(
    scan, library, album, music, named, reason
):
    write(music.parent / "outside.flac", sweep(12))
    (music / "rip").mkdir()
    (music / "rip/disc.bin").write_bytes(bytes(9000))
    (music / "rip/disc.cue").write_text(cue_sheet(named, STARTS))
    (warning,) = scan(music).warnings
    assert (warning.path, reason in warning.reason) == (str(music / "rip/disc.cue"), True)
    assert (library.status().warnings, library.status().failures) == ([warning], [])
    album.rename(music / "rip/disc.flac")
    assert (scan(music).warnings, library.status().warnings, tracks(library)) == ([], [], TRACKS)


def test_a_sheet_of_several_files_names_those_that_are_not_there(scan, library, album, music):
    more = 'FILE "lost.wav" WAVE\nTRACK 04 AUDIO\nINDEX 01 00:00:00'
    (music / "a.cue").write_text(cue_sheet("album.wav", STARTS) + more)
    assert "also names lost.wav" in scan(music).warnings[0].reason
    assert tracks(library) == TRACKS


def test_a_last_track_near_the_end_of_a_vorbis_file_is_accepted(scan, library, music):
    clicks = sweep(40) * (np.arange(40 * RATE) % 5000 < 500)
    write(music / "a.ogg", clicks, "vorbis")
    (music / "a.cue").write_text(cue_sheet("a.ogg", [0, 2975]))
    assert (scan(music).warnings, library.ls()[0].tags.title) == ([], "One")
