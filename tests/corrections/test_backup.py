import io
import json
import shutil

import pytest
from sqlalchemy import update

from fixtures.sounds import encoded, sweep, write
from fixtures.stored import analysis_of, store
from indexer import BackupError, Library, OutputError, RestoreReport
from indexer.audio.content_hash import identify, legacy_digests
from indexer.store import schema
from tests.support.corrected import SONG, correct
from tests.support.scanning import Scanner
from tests.support.tag_blocks import LYRICS3V2, id3v1
from tests.support.timed import in_time

# As version 1 of the format was released. Never change it.
VERSION_1 = """\
{"format":"songform-backup","version":1,"songform":"0.3.0","saved_at":"2026-12-25T09:30:00+00:00",\
"recordings":1}
{"digest":"2f6d2f612e6d7033","digest_version":2,"name":"a","path":"/m/a.mp3","duration":50.0,\
"corrections":[{"sections":[{"start":0.0,"end":20.0,"label":"A","role":"verse","name":"\\u00c9t\\u00e9"},\
{"start":20.0,"end":50.0,"label":"B","role":"chorus","name":null}]},\
{"saved_at":"2026-12-24T18:02:11+00:00","bpm":60.0,"meter":3,"downbeat":1.0,"key":"D major",\
"removed_form_names":["verse-chorus"]}],"undone":[[{"saved_at":"2026-12-24T18:03:00+00:00","bpm":90.0}]]}
"""


@pytest.fixture
def file(tmp_path):
    return tmp_path / "saved.jsonl"


@pytest.fixture
def other(tmp_path):
    with Library(tmp_path / "other.db") as opened:
        store(opened._database, "/m/a.mp3", in_time(SONG))
        yield opened


@pytest.fixture
def song(database):
    store(database, "/m/a.mp3", in_time(SONG), title="Dawn")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_the_released_format_is_read(library, song, encoding, newline):
    data = VERSION_1.replace("\n", newline).encode(encoding)
    assert library.restore(io.BytesIO(data)) == RestoreReport(restored=1)
    after = library.analysis("dawn")
    assert (after.bpm, after.meter, after.key, after.form_names) == (60, 3, "D major", ())
    assert after.downbeats[:2] == (1, 4)
    assert library.redo("dawn").bpm == 90
    library.undo("dawn")
    assert library.analysis(library.undo("dawn")).sections[0].name == "Été"


@pytest.mark.both_engines
@pytest.mark.parametrize("is_scanned_first", [True, False])
def test_another_machine_gets_everything(
    library, scan, music, tmp_path, file, monkeypatch, songform, is_scanned_first
):
    write(tmp_path / "old" / "a.flac")
    with Library(tmp_path / "old.db") as old:
        Scanner(old._database, monkeypatch)(tmp_path / "old")
        correct(old, "a.flac", "AAB", name=["Ärger", None, None])
        old.correct("a.flac", bpm=100, key="Eb")
        old.correct("a.flac", meter=3)
        old.undo("a.flac")
        assert old.backup(file) == 1
        history, sections = old.history("a.flac"), old.analysis("a.flac").sections
    write(music / "renamed.flac", tags={"title": "Retagged"})
    if is_scanned_first:
        scan(music)
    assert ("Scan it" in songform("restore", file).stdout) != is_scanned_first
    library.prune()
    scan(music)
    assert library.restore(file) == RestoreReport(unchanged=1)
    assert library.history("retagged") == history
    assert library.analysis("retagged").sections == sections
    assert library.count("bpm:100 key:Eb form:=AAB") == 1


def test_a_newer_correction_is_kept_unless_overwritten(library, song, file, songform):
    library.correct("dawn", key="C")
    songform("backup", file)
    library.correct("dawn", key="D")
    assert "Dawn: kept your newer" in songform("restore", file).stderr
    assert library.track("dawn").key == "D major"
    assert "Dawn: the backup replaced" in songform("restore", file, "--overwrite").stderr
    assert library.restore(file, overwrite=True) == RestoreReport(unchanged=1)
    assert (library.track("dawn").key, library.undo("dawn").key) == ("C major", "D major")


def test_an_older_correction_stays_beneath_the_backups(library, song, other, file):
    library.correct("dawn", key="C")
    other.correct("a", key="D")
    other.backup(file)
    assert library.restore(file) == RestoreReport(restored=1, replaced=["/m/a.mp3"])
    assert library.restore(file) == RestoreReport(unchanged=1)
    assert (library.track("dawn").key, library.undo("dawn").key) == ("D major", "C major")


def test_what_was_undone_by_mistake_comes_back_and_later_work_can_be_redone(library, song, file):
    library.correct("dawn", key="C")
    library.backup(file)
    library.correct("dawn", key="D")
    library.undo("dawn", everything=True)
    assert library.restore(file) == RestoreReport(restored=1, replaced=["Dawn"])
    assert (library.track("dawn").key, library.redo("dawn").key) == ("C major", "D major")


def test_a_backup_replaces_only_what_it_makes_needless(library, song, other, file, url, tmp_path):
    other.correct("a", key="D")
    other.backup(file)
    assert other.backup(file) == 1
    before = file.read_bytes()
    with pytest.raises(OutputError, match="1 recording that this library lacks"):
        library.backup(file)
    for precious in (url, write(tmp_path / "a.flac"), tmp_path):
        with pytest.raises(OutputError, match="not a"):
            library.backup(precious, overwrite=True)
    assert file.read_bytes() == before
    assert library.backup(file, overwrite=True) == 0


def test_a_backup_goes_through_a_pipe(library, song, other, songform):
    other.correct("a", key="D")
    other.backup(piped := io.BytesIO())
    assert songform("restore", "-", input=piped.getvalue()).exit_code == 0
    lines = songform("backup", "-").stdout.splitlines()
    assert json.loads(lines[1])["corrections"][0]["key"] == "D major"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("songform-backup", "other", "not a file that"),
        ('"version":1', '"version":2', "newer songform"),
        ('"digest_version":2', '"digest_version":99', "newer songform"),
        ('"recordings":1', '"recordings":2', "not whole"),
        ("90.0}]]}", "90", "line 2 is damaged"),
        ('"bpm":90.0', '"bpm":NaN', "line 2: the tempo"),
        ('"bpm":90.0', '"tempo":90', "line 2 is damaged"),
        ('"meter":3', '"meter":"3"', "line 2: the meter"),
        ('"end":20.0', '"end":15.0', "line 2: section 1"),
        ('"end":50.0', '"end":1e300', "longer than any"),
        ('"role":"verse"', '"role":7', "line 2: section 1"),
        ("2f6d2f612e6d7033", "\\u0000", "digest"),
    ],
)
def test_a_damaged_backup_changes_nothing(library, song, old, new, message):
    with pytest.raises(BackupError, match=message):
        library.restore(io.BytesIO(VERSION_1.replace(old, new).encode()))
    assert library.track("dawn").method == "auto"


@pytest.mark.parametrize("is_scanned_first", [True, False])
def test_a_backup_of_a_library_that_an_old_hash_named_finds_its_audio(
    library, scan, music, other, file, tmp_path, is_scanned_first
):
    path = tmp_path / "a.mp3"
    path.write_bytes(encoded(sweep(), "mp3") + LYRICS3V2 + id3v1())
    (legacy, *_) = (d for d in legacy_digests(path) if d != identify(path).digest)
    store(other._database, path, analysis_of("AB", 2.0))
    other.correct([path], key="D")
    with other._database.write() as connection:
        renaming = update(schema.audio).filter_by(digest=identify(path).digest)
        connection.execute(renaming.values(digest=legacy, digest_version=1))
    other.backup(file)
    shutil.copy(path, music / "b.mp3")
    if is_scanned_first:
        scan(music)
    library.restore(file)
    scan(music)
    assert library.track("b.mp3").key == "D major"
