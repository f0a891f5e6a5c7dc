"""A library on another disk, or under another spelling, is listed once."""

import os
import shutil

import pytest

from fixtures.sounds import write
from fixtures.stored import analysis_of, store


def listed(library, base):
    return [(os.path.relpath(track.path, base), track.state) for track in library.ls()]


@pytest.fixture
def scanned(scan, library, music):
    """The ids of two tracks, beside which lies a file that is not audio."""
    write(music / "Band/one.flac")
    write(music / "Band/two.flac", seed=1)
    (music / "Band/bad.mp3").write_text("not audio")
    scan(music)
    return [track.id for track in library.ls()]


@pytest.fixture
def ignoring_case(monkeypatch):
    """Paths are found in any case, as on macOS and Windows. Listings keep their own."""
    listdir = os.listdir

    def on_disk(path):
        if isinstance(path, int):
            return path
        folder, name = os.path.split(os.fsencode(path))
        if not name or not folder:
            return path
        folder = on_disk(folder)
        try:
            name = {n.lower(): n for n in listdir(folder)}.get(name.lower(), name)
        except OSError:
            return path
        return os.path.join(folder, name)

    def lenient(function):
        return lambda path, **options: function(on_disk(path), **options)

    for name in ("stat", "lstat"):
        monkeypatch.setattr(os, name, lenient(getattr(os, name)))
    monkeypatch.setattr(os, "listdir", lambda p: listdir(on_disk(p) if isinstance(p, bytes) else p))


@pytest.mark.both_engines
@pytest.mark.parametrize("left_behind", ["nothing", "a mount point", "a link"])
def test_a_library_on_a_new_disk_is_listed_once(scan, library, music, scanned, left_behind):
    new = shutil.copytree(music, music.with_name("new"), copy_function=shutil.copy)
    shutil.rmtree(music)
    if left_behind == "a mount point":
        music.mkdir()
    elif left_behind == "a link":
        music.symlink_to(new)
    scan(new)
    assert listed(library, new) == [("Band/one.flac", "present"), ("Band/two.flac", "present")]
    assert ([track.id for track in library.ls()], "analyze" in scan.calls) == (scanned, False)
    assert [failure.path for failure in library.status().failures] == [str(new / "Band/bad.mp3")]
    assert (scan().warnings, scan.calls) == ([], [])


def test_what_was_not_moved_is_offline_and_an_old_disk_may_come_back(scan, library, music, scanned):
    copy = music.with_name("new") / "Music/Band/one.flac"
    copy.parent.mkdir(parents=True)
    shutil.copy(music / "Band/one.flac", copy)
    away = music.rename(music.with_name("away"))
    scan(music.with_name("new"))
    assert listed(library, music.parent) == [
        ("music/Band/two.flac", "offline"),
        ("new/Music/Band/one.flac", "present"),
    ]
    away.rename(music)
    scan()
    assert ([track.state for track in library.ls()], scan.calls) == (
        ["present"] * 3,
        ["inspect_file"],
    )


@pytest.mark.usefixtures("ignoring_case")
@pytest.mark.parametrize(
    ("old", "new"),
    [("music/Band/one.flac", "ONE.flac"), ("music/Band", "band"), ("music", "Music")],
)
def test_a_name_changed_only_in_case_is_followed(scan, library, music, scanned, old, new):
    (music.parent / old).rename((music.parent / old).with_name(new))
    root = music.with_name("Music") if old == "music" else music
    scan(root)
    assert [track.path for track in library.ls()] == sorted(map(str, root.glob("*/*.flac")))
    assert [track.id for track in library.ls()] == scanned
    assert (len(library.status().failures), library.status().roots) == (1, [str(root)])


@pytest.mark.usefixtures("ignoring_case")
def test_a_file_already_listed_in_both_spellings_keeps_one(scan, library, database, music):
    write(music / "one.flac")
    store(database, music / "one.flac", analysis_of("AB"))
    (music / "one.flac").rename(music / "ONE.flac")
    store(database, music / "ONE.flac", analysis_of("AB"))
    scan(music)
    assert listed(library, music) == [("ONE.flac", "present")]


def test_hard_links_that_differ_in_case_are_two_files(scan, library, music):
    write(music / "a.flac")
    scan(music)
    os.link(music / "a.flac", music / "A.flac")
    scan(music)
    assert listed(library, music) == [("A.flac", "present"), ("a.flac", "present")]
