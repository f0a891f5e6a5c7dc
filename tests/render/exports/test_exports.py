import codecs
import csv
import json
import os
import subprocess
import sys

import jams
import mir_eval
import pytest

from fixtures.sounds import sweep, write
from fixtures.stored import analysis_of, store
from indexer.audio.cue_sheets import parse_cue
from indexer.track import TAG_NAMES
from tests.support.corrected import ROLES, SONG
from tests.support.timed import in_time

HOSTILE = '=cmd|"x"\n../<script>\x1b[2J'
STARTS = [0, 10, 20, 30, 40]


@pytest.fixture
def export(library, database, tmp_path):
    store(database, "/m/song.mp3", SONG, title=HOSTILE, artist="@me")
    return lambda kind, **options: library.export(format=kind, out=tmp_path / "out", **options)[0]


def test_mir_eval_reads_lab_files(export):
    intervals, labels = mir_eval.io.load_labeled_intervals(str(export("lab")))
    mir_eval.segment.validate_structure(intervals, labels, intervals, labels)
    assert (list(intervals[:, 0]), labels) == (STARTS, list("CABAB"))
    _, phrases = mir_eval.io.load_labeled_intervals(str(export("lab", level="phrases")))
    assert phrases == list("abbccbbcc")


def test_audacity_labels_have_three_columns(export):
    assert export("audacity").read_text().splitlines()[2] == "20.000\t30.000\tB chorus"


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_jams_reads_and_validates_both_levels(export):
    document = jams.load(str(export("jams")), validate=True, strict=True)
    sections, roles, levels = document.annotations
    assert [(o.time, o.value) for o in sections] == list(zip(STARTS, "CABAB", strict=True))
    assert [o.value for o in roles] == ROLES
    assert jams.eval.hierarchy_flatten(levels)[1] == [list("CABAB"), list("abbccbbcc")]


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_jams_has_beats_tempo_and_key(library, database, tmp_path):
    store(database, "/m/a.mp3", in_time(SONG, meter=3, first_downbeat=1.0, key="F# minor"))
    (path,) = library.export(format="jams", out=tmp_path)
    beats, tempo, key = jams.load(str(path), validate=True, strict=True).annotations[3:]
    assert [(o.time, o.value) for o in beats][:4] == [(0, 2), (0.5, 3), (1, 1), (1.5, 2)]
    assert [o.value for o in (*tempo, *key)] == [120, "F#:minor"]


def test_csv_adds_musical_time_and_every_tag_after_the_first_columns(library, database, tmp_path):
    store(database, "/m/a.mp3", in_time(SONG), composer="Dvořák")
    (plain,) = library.export(format="csv", out=tmp_path)
    (marked,) = library.export(format="csv", out=tmp_path, bom=True)
    assert marked.read_bytes() == codecs.BOM_UTF8 + plain.read_bytes()
    lines = plain.read_text("utf-8").splitlines()
    assert lines[0].startswith("path,artist,title,form,start,end,label,role,transposition,confid")
    row = next(csv.DictReader(lines))
    assert set(TAG_NAMES) <= set(row)
    wanted = {"bars": "5", "bpm": "120.0", "meter": "4", "key": "A minor", "composer": "Dvořák"}
    assert {column: row[column] for column in wanted} == wanted


def test_m3u8_is_the_playlist_under_the_name_that_means_utf8(export):
    assert export("m3u8").name == "playlist.m3u8"
    assert export("m3u8").read_bytes() == export("m3u").read_bytes()


def test_names_are_written_in_a_locale_that_cannot_spell_them(database, url, tmp_path):
    store(database, "/m/Кино.mp3", SONG, title="Кино")
    ascii_only = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    for kind in ("m3u", "cue"):
        command = ["-m", "indexer", "--db", url, "export", "--format", kind, "--out", tmp_path]
        subprocess.run([sys.executable, *command], env=ascii_only, check=True, capture_output=True)
    for name in ("playlist.m3u", "Кино.cue"):
        assert "/m/Кино.mp3" in (tmp_path / name).read_text("utf-8")


def test_a_cue_sheet_has_an_entry_for_each_section(export):
    (entries,) = parse_cue(export("cue").read_text()).values()
    assert [entry.start for entry in entries] == STARTS
    assert entries[1].tags.title == "A verse"


def test_an_exported_cue_sheet_does_not_split_its_track(library, scan, music):
    write(music / "a.flac", sweep(8.0))
    scan(music)
    library.export(format="cue", out=music)
    scan(music)
    assert (len(library.ls()), library.status().warnings) == (1, [])


def test_a_title_stays_text_in_csv(export):
    with export("csv").open(newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert [row["role"] for row in rows] == ROLES
    assert (rows[0]["title"], rows[0]["artist"]) == ('\'=cmd|"x" ../<script> [2J', "'@me")


def test_json_is_what_show_prints(export, songform):
    assert json.loads(export("json").read_text()) == json.loads(
        songform("show", "song", "--json").stdout
    )


def test_a_playlist_keeps_the_order_and_odd_paths(export, database):
    store(database, os.fsdecode(b"/m/caf\xe9\n.mp3"), analysis_of("AB"))
    lines = export("m3u", query="length-").read_text().splitlines()
    assert [line for line in lines if line[0] != "#"] == ["/m/song.mp3", "file:///m/caf%E9%0A.mp3"]
    assert lines[1].startswith("#EXTINF:50,@me - =cmd")


def test_the_tracks_of_an_album_file_keep_their_places(library, scan, music, tmp_path):
    write(music / "album.flac", sweep(8.0))
    entries = "TRACK 01 AUDIO\nINDEX 01 00:00:00\nTRACK 02 AUDIO\nTITLE ../Two\nINDEX 01 00:04:00"
    (music / "album.cue").write_text(f'FILE "album.flac" WAVE\n{entries}')
    scan(music)
    (sheet,) = library.export("two", format="cue", out=tmp_path)
    assert sheet == tmp_path / "Two.cue"
    assert [entry.start for entry in parse_cue(sheet.read_text())["album.flac"]] == [4, 6]
    (playlist,) = library.export("two", format="m3u", out=tmp_path)
    assert "start-time=4.000\n#EXTVLCOPT:stop-time=8.000" in playlist.read_text()


def test_an_edited_export_is_replaced_only_on_request(export):
    path = export("lab")
    assert export("lab") == path
    path.write_text("my edits")
    assert (export("lab").name, path.read_text()) == ("song (2).lab", "my edits")
    assert export("lab", overwrite=True) == path


def test_the_command_fails_when_it_writes_nothing(songform, database, tmp_path):
    store(database, "/m/mix.mp3", analysis_of("AB" * 50))
    out = tmp_path / "out"
    assert songform("export", "absent", "--format", "csv", "--out", out).exit_code == 1
    too_many = songform("export", "--format", "cue", "--out", out)
    assert (too_many.exit_code, out.exists()) == (1, False)
    assert songform("export", "--format", "lab", "--out", out).stdout == f"{out}/mix.lab\n"
