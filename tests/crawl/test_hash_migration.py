"""Libraries that were scanned by earlier code: another hash, fewer tags, other features."""

import os
import shutil
from contextlib import contextmanager

import pytest
from sqlalchemy import update

from fixtures.albums import cue_sheet
from fixtures.sounds import encoded, sweep, write
from indexer.audio.containers import opening
from indexer.audio.containers.streams import AudioStream
from indexer.store import schema
from tests.support.corrected import correct, outline
from tests.support.tag_blocks import LYRICS3V2, ape, id3v1

FLAC, MP3 = (encoded(sweep(), codec) for codec in ("flac", "mp3"))


@pytest.fixture
def earlier_code(database, monkeypatch):
    """A context in which the hash covers the whole file, as its first version did."""

    @contextmanager
    def running():
        with monkeypatch.context() as earlier:
            earlier.setattr(
                opening, "find_streams", lambda file: [AudioStream(0, file.seek(0, os.SEEK_END))]
            )
            yield
        with database.write() as connection:
            connection.execute(update(schema.files).values(digest_version=1, tags_version=1))
            connection.execute(update(schema.audio).values(digest_version=1, warnings=None))

    return running


def forms(library):
    return {os.path.basename(track.path): track.form for track in library.ls()}


@pytest.mark.both_engines
@pytest.mark.parametrize("name", ["a.flac", "moved.flac"])
@pytest.mark.parametrize(
    ("before", "after", "is_analysed"),
    [
        (FLAC + id3v1(), None, False),
        (MP3 + LYRICS3V2 + id3v1(), None, False),
        (FLAC, FLAC + id3v1(), False),
        (FLAC + ape(), FLAC + ape() + id3v1(), False),
        (FLAC + id3v1(), FLAC + id3v1(b"Another title"), True),
        (FLAC + id3v1(), FLAC, True),
    ],
    ids=["ID3v1", "Lyrics3", "first tag", "one more tag", "tag changed", "tag removed"],
)
def test_a_correction_outlives_the_change_of_hash(
    scan, library, music, earlier_code, before, after, is_analysed, name
):
    (music / "a.flac").write_bytes(before)
    with earlier_code():
        scan(music)
    track_id = correct(library, (), "ABCD").id
    if after:
        (music / "a.flac").write_bytes(after)
    if name != "a.flac":
        (music / "a.flac").rename(music / name)
    assert (scan(music).warnings, "analyze" in scan.calls) == ([], is_analysed)
    assert (forms(library), library.ls()[0].id) == ({name: "ABCD"}, track_id)
    assert (scan(music).unchanged, scan.calls, library.undo(()).form) == (1, [], "AB")


def test_other_audio_of_the_same_length_inherits_nothing(scan, library, music, earlier_code):
    (music / "a.flac").write_bytes(FLAC + id3v1())
    with earlier_code():
        scan(music)
    correct(library, (), "ABCD")
    (music / "a.flac").write_bytes(encoded(sweep(seed=1)) + id3v1())
    scan(music)
    assert forms(library) == {"a.flac": "AB"}


@pytest.mark.both_engines
def test_copies_that_the_hash_kept_apart_keep_both_corrections(
    scan, library, music, earlier_code, caplog
):
    (music / "a.flac").write_bytes(FLAC)
    (music / "b.flac").write_bytes(FLAC + id3v1())
    with earlier_code():
        scan(music)
    correct(library, [music / "a.flac"], "ABA")
    correct(library, [music / "b.flac"], "ABCD")
    scan(music)
    assert forms(library) == {"a.flac": "ABCD", "b.flac": "ABCD"}
    assert "had different corrections" in caplog.text
    assert library.undo([music / "a.flac"]).form == "ABA"


def test_the_tracks_of_an_album_and_a_pruned_one_keep_corrections(
    scan, library, music, earlier_code
):
    (music / "album.flac").write_bytes(encoded(sweep(8)) + id3v1())
    (music / "album.cue").write_text(cue_sheet("album.flac", [0, 300]))
    (music / "pruned.flac").write_bytes(FLAC + id3v1())
    with earlier_code():
        scan(music)
    correct(library, "title:two", "ABCD")
    correct(library, "pruned", "ABA")
    away = shutil.move(music / "pruned.flac", music.parent)
    library.prune()
    shutil.move(away, music)
    scan(music)
    assert [track.form for track in library.ls()] == ["AB", "ABCD", "ABA"]


def test_a_file_that_was_cut_short_is_analysed_whole(scan, library, music, earlier_code):
    (music / "a.wav").write_bytes(encoded(sweep(), "wav") + encoded(sweep(seed=5), "wav"))
    with earlier_code():
        scan(music)
    correct(library, (), "ABCD")
    assert scan(music).analysed == 1
    (track,) = library.ls()
    assert (track.method, track.duration, outline(library)[3][:2]) == ("corrected", 8, (3, "D"))


def test_a_joined_file_does_not_take_the_correction_of_its_first_part(
    scan, library, music, earlier_code
):
    first = write(music / "z.wav", codec="wav")
    with earlier_code():
        scan(music)
    correct(library, (), "ABCD")
    (music / "a.wav").write_bytes(first.read_bytes() + encoded(sweep(6), "wav"))
    scan(music)
    assert forms(library) == {"a.wav": "AB", "z.wav": "ABCD"}


def test_more_tag_fields_are_read_with_no_decoding(scan, library, database, music, caplog):
    write(music / "a.flac", tags={"composer": "Quill"})
    scan(music)
    with database.write() as connection:
        connection.execute(update(schema.files).values(tags_version=1))
        connection.execute(update(schema.tracks).values(more_tags=None))
    assert (scan(music).updated, scan.calls) == (1, ["inspect_file"])
    assert library.ls()[0].tags.composer == "Quill"
    assert "reading the tags of 1 file again" in caplog.text
    assert (scan(music).unchanged, scan.calls) == (1, [])


@pytest.mark.both_engines
def test_new_features_are_announced_and_a_correction_is_laid_over_the_new_analysis(
    scan, library, music, caplog
):
    for seed in range(2):
        write(music / f"{seed}.flac", seed=seed)
    scan(music)
    correct(library, [music / "0.flac"], "ABCD")
    scan.extractor_version, scan.musical_time, said_first = 2, {"bpm": 120, "key": "A minor"}, []
    scan(music, progress=lambda _: said_first.append(caplog.text))
    assert "decoding 2 tracks again" in said_first[0]
    ((_, analysis),) = library.show([music / "0.flac"])
    assert (analysis.form, analysis.bpm, analysis.key) == ("ABCD", 120, "A minor")
    assert scan(music).outdated == 0


def test_new_features_are_announced_for_a_library_that_has_moved_too(scan, music, caplog):
    write(music / "a.flac")
    scan(music)
    scan.extractor_version = 2
    scan(music.rename(music.with_name("new")))
    assert "decoding up to 1 track again" in caplog.text
