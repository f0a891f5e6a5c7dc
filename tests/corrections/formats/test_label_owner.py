"""Exported label files go back to their own tracks."""

import os
from dataclasses import replace

import pytest

from fixtures.stored import analysis_of, record_of, store
from indexer import Library, SongformError
from indexer.store import catalog
from indexer.track import Tags

KINDS = pytest.mark.parametrize("kind", ["lab", "audacity", "vtt", "jams", "json", "csv"])
NAMES = [
    "a/01", "b/01", "c/01 (2)", "a/what?", "a/what*", "a/???", "a/...", "a/track", "a/con",
    "a/.hidden", "a/" + "é" * 100 + "1", "a/" + "é" * 100 + "2", os.fsdecode(b"a/caf\xe9"),
    "a/café", "b/cafe\u0301", "a/cafe", "a/Cafe", "a/v1.2", "a/two  spaces", "a/line\nbreak",
    "a/曲", "a/sections", "[b]/01",
]  # fmt: skip


def store_album(database, path, titles, lengths):
    record, tracks, start = record_of(path, analysis_of("A")), [], 0.0
    for number, (title, length) in enumerate(zip(titles, lengths, strict=True)):
        (track,) = record_of(f"{path}{number}", analysis_of("AB", length / 2)).tracks
        tracks.append(replace(track, tags=Tags(title=title), start=start, end=start + length))
        start += length
    with database.write() as connection:
        catalog.save_file(connection, replace(record, tracks=tracks))


def fill(database, step):
    for number, name in enumerate(NAMES):
        store(database, f"/m/{name}.flac", analysis_of("AB", 10.1 + step * number))
    store_album(database, "/m/album.flac", ["One/Two", "Air", "Air", None], [20.2, 30, 30.5, 40])


@KINDS
def test_tracks_that_are_exported_one_by_one_into_a_folder(library, database, tmp_path, kind):
    fill(database, 0.013)
    for track in library.ls():
        (path,) = library.export(track, format=kind, out=tmp_path / "out")
        assert "[" not in path.name
        assert library.import_labels(path).id == track.id, path


@pytest.mark.parametrize("kind", ["lab", "audacity", "vtt", "jams", "json"])
def test_tracks_of_one_length_that_are_exported_together(library, database, tmp_path, kind):
    fill(database, 0)
    tracks = library.ls()
    paths = library.export(tracks, format=kind, out=tmp_path / "out")
    assert [library.import_labels(path).id for path in paths] == [track.id for track in tracks]
    assert {"v1.2", "_con", "hidden", "One_Two", "曲"} <= {path.stem for path in paths}


@pytest.mark.parametrize("kind", ["lab", "jams"])
def test_a_twin_outside_the_export_is_named_apart(library, database, tmp_path, kind):
    store_album(database, "/m/album.flac", ["Air", "Air"], [30, 30])
    for track in library.ls():
        (path,) = library.export(track, format=kind, out=tmp_path)
        assert path.name.startswith("Air [m ")
        assert library.import_labels(path).id == track.id


def test_a_qualified_name_outlasts_any_edit_and_a_move(library, database, tmp_path):
    for folder in ("a", "b"):
        store(database, f"/m/{folder}/01.flac", analysis_of("AB"))
    _, second = library.export(format="lab", out=tmp_path)
    with Library(tmp_path / "moved.db") as moved:
        for folder in ("b", "a"):
            store(moved._database, f"/new/{folder}/01.flac", analysis_of("AB"))
        assert moved.import_labels(second).path == "/new/b/01.flac"
    second.write_text("0:00 verse\n0:05 chorus")
    assert library.export(format="lab", out=tmp_path)[1].stem == f"{second.stem} (2)"
    assert library.import_labels(second).path == "/m/b/01.flac"


def test_doubt_lists_the_candidates_and_changes_nothing(library, database, tmp_path):
    for name, seconds in (("a/01", 10.1), ("b/01", 10.2), ("a/other", 10.1)):
        store(database, f"/m/{name}.flac", analysis_of("AB", seconds))
    store(database, "/m/c.flac", analysis_of("AB", 10.3), title="other")
    for name, ids in (("01", "12"), ("01 (2)", "12"), ("other", "34")):
        (tmp_path / f"{name}.lab").write_text("0 5 verse\n5 20.2 chorus")
        with pytest.raises(SongformError, match=rf"2 tracks .*\n  id:{ids[0]} .*\n  id:{ids[1]} "):
            library.import_labels(tmp_path / f"{name}.lab")
    (path,) = library.export("id:1", format="json", out=tmp_path)
    with pytest.raises(SongformError, match="exported from one track, and is named after another"):
        library.import_labels(path.rename(tmp_path / "c.json"))
    assert library.count("method:corrected") == 0
    assert library.import_labels((tmp_path / "c.json").rename(tmp_path / "edited.json")).id == 1


def test_an_export_from_another_library_is_not_taken_for_a_namesake(library, database, tmp_path):
    store(database, "/m/a/01.flac", analysis_of("AB"))
    (path,) = library.export(format="json", out=tmp_path)
    with Library(tmp_path / "other.db") as other:
        store(other._database, "/m/b/01.flac", analysis_of("ABC"))
        with pytest.raises(SongformError, match="another length"):
            other.import_labels(path)


def test_copies_of_one_recording_leave_no_doubt(library, database, tmp_path):
    record = record_of("/m/a/01.flac", analysis_of("AB"))
    with database.write() as connection:
        for path in (b"/m/a/01.flac", b"/m/b/01.flac"):
            catalog.save_file(connection, replace(record, path=path))
    (tmp_path / "01.txt").write_text("0:00 verse\n0:05 chorus\n0:10 verse")
    library.import_labels(tmp_path / "01.txt")
    assert [track.form for track in library.ls()] == ["ABA", "ABA"]
