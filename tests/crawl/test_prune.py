import shutil

import pytest

from fixtures.sounds import write
from indexer.errors import SongformError

pytestmark = pytest.mark.both_engines


@pytest.fixture(autouse=True)
def _one_file_deleted_and_one_drive_offline(scan, music):
    for seed, name in enumerate(["gone.flac", "kept.flac", "usb/away.flac"]):
        write(music / name, seed=seed)
    scan(music, music / "usb")
    (music / "gone.flac").unlink()
    shutil.rmtree(music / "usb")
    scan(music)


def names(library):
    return [track.name for track in library.ls()]


def test_an_offline_root_is_left_alone_unless_named(library, music):
    before = library.status().feature_bytes
    report = library.prune(music)
    assert (report.paths, report.offline_roots) == (
        [str(music / "gone.flac")],
        [str(music / "usb")],
    )
    assert names(library) == ["kept", "away"]
    assert library.status().feature_bytes < before
    library.prune(music / "usb")
    assert (names(library), library.status().roots) == (["kept"], [str(music)])


def test_the_command_shows_and_asks_first(songform, library):
    for arguments, answer, code in [(["--dry-run"], "", 0), ([], "n\n", 0), ([], "", 1)]:
        result = songform("prune", *arguments, input=answer)
        assert ("gone.flac" in result.stdout, result.exit_code) == (True, code)
        assert len(names(library)) == 3
    assert "Removed 1 file." in songform("prune", "--yes").stdout
    assert names(library) == ["kept", "away"]


def test_a_file_that_is_back_is_kept(library, music):
    write(music / "gone.flac")
    assert library.prune().paths == []


def test_an_unknown_folder_is_an_error(library, music):
    with pytest.raises(SongformError, match="not in the library"):
        library.prune(music / "typo")
