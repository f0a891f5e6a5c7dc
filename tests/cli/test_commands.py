import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from typer.core import TyperOption
from typer.main import get_command

from fixtures.sounds import write
from fixtures.stored import analysis_of, store
from indexer import Library
from indexer.cli.main import app
from indexer.search.terms import FIELDS
from indexer.store.schema import whole_schema

DOCS = Path(__file__).parents[2] / "docs"
SONG = analysis_of("ABA", confidence=0.87, role=["verse", "chorus", "verse"], phrases="abccab")


def objects(result):
    assert result.exit_code == 0, result.output
    return [json.loads(line) for line in result.stdout.splitlines()]


def test_the_main_job_on_the_demo(songform, music, tmp_path):
    assert "songform ls form:AABA" in songform("demo", "--out", music).stdout
    assert "0 analysed, 4 unchanged" in songform("scan", music, "--jobs", 2).stdout
    assert len(objects(songform("ls", "artist:demo", "--json"))) == 4
    (stored,) = objects(songform("show", "rondo", "--json"))
    (fresh,) = objects(songform("analyze", music / "rondo.flac", "--json"))
    assert (stored["form"], len(stored["sections"])) == (fresh["form"], len(fresh["sections"]))
    for style in ("chorus", "summary"):
        result = songform("thumbnail", "blues", "--style", style, "--out", tmp_path / style)
        assert os.path.getsize(result.stdout.strip()) > 10_000
    (status,) = objects(songform("status", "--json"))
    assert status["feature_bytes"] / (status["duration"] / 60) < 40_000


def test_a_scan_with_bad_files_succeeds_and_status_names_them(songform, music):
    (music / "bad.mp3").write_text("not audio")
    result = songform("scan", music)
    assert (result.exit_code, "1 failed" in result.stdout) == (0, True)
    assert re.search(r"1/1 \[.*file", result.stderr)
    assert f"unreadable: {music / 'bad.mp3'}: not audio" in songform("status").stdout


def test_show_draws_the_timeline_roles_and_confidence(songform, database):
    store(database, "/m/a.mp3", SONG)
    plain = songform("show", "a").stdout
    assert "form ABA  confidence 0.87" in plain
    assert re.search(r"sections +\|A +\|B +\|A", plain)
    assert re.search(r"B +0:10.0 +0:20.0 +chorus", plain)
    assert re.search(r"c +0:15.0 +0:20.0", songform("show", "a", "--level", "phrases").stdout)
    assert "\x1b[48;5;" in songform("show", "a", color=True).stdout


def test_odd_names_stay_text(songform, database):
    path = b"/m/caf\xe9\x1b[2J\n.mp3"
    store(database, path, SONG)
    assert songform("ls", color=True).stdout.endswith("0.87   0:30  café [2J \n")
    assert os.fsencode(objects(songform("ls", "--json"))[0]["path"]) == path


def test_analyze_writes_a_file_each_and_goes_on_after_a_bad_one(songform, music):
    files = [write(music / "a.flac"), music / "absent.mp3", write(music / "b.flac")]
    (music / "b.json").write_text('{"sections": "my own labels"}')
    for _ in range(2):
        result = songform("analyze", *files, "--out", music)
    assert (result.exit_code, "absent.mp3: No such file" in result.stderr) == (1, True)
    assert sorted(path.name for path in music.glob("*.json")) == ["a.json", "b (2).json", "b.json"]
    assert json.loads((music / "a.json").read_text())["path"] == str(files[0])


@pytest.mark.parametrize(
    ("line", "code"),
    [
        ("ls nothing", 0),
        ("db upgrade", 0),
        ("show nothing", 1),
        ("thumbnail nothing", 1),
        ("scan /no/such/folder", 1),
        ("ls year:x", 2),
        ("thumbnail --length 0", 2),
        ("thumbnail --length soon", 2),
        ("scan . --method guess", 2),
        ("frobnicate", 2),
    ],
)
def test_exit_codes(songform, line, code):
    result = songform(*line.split())
    assert result.exit_code == code
    assert code == 0 or (result.stderr and not result.stdout)


def test_a_traceback_needs_debug(songform, monkeypatch):
    monkeypatch.setattr(Library, "status", lambda _: 1 / 0)
    assert "unexpected ZeroDivisionError" in songform("status").stderr
    with pytest.raises(ZeroDivisionError):
        songform("status", "--debug")


def test_the_database_is_the_option_else_the_variable_else_the_default(
    songform, tmp_path, monkeypatch
):
    (status,) = objects(songform("status", "--json", "--db", tmp_path / "after.db"))
    assert status["database"] == str(tmp_path / "after.db")
    with Library() as library:
        assert library.status().database == os.environ["SONGFORM_DB"]
    monkeypatch.delenv("SONGFORM_DB")
    monkeypatch.setattr("platformdirs.user_data_path", lambda *_, **__: tmp_path / "new/folder")
    with Library() as library:
        assert library.status().database == str(tmp_path / "new/folder/library.db")


@pytest.mark.parametrize(("typed", "offered"), [("thu", "thumbnail"), ("ls --method ce", "cens")])
def test_the_shell_completes_commands_and_choices(typed, offered):
    line = {"COMP_WORDS": f"songform {typed}", "COMP_CWORD": str(len(typed.split()))}
    environment = os.environ | line | {"_SONGFORM_COMPLETE": "complete_bash"}
    command = [sys.executable, "-m", "indexer"]
    assert subprocess.check_output(command, env=environment, text=True).split() == [offered]


def test_an_argument_need_not_be_utf8(songform, music):
    path = os.fsdecode(write(os.fsencode(music) + b"/caf\xe9.flac"))
    assert objects(songform("analyze", path, "--json"))[0]["path"] == path


def imported_by(*arguments):
    """The packages that a command and its workers load."""
    environment = os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}
    command = [sys.executable, "-m", "indexer", *arguments]
    log = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
    return set(re.findall(r"\| +(\w+)", log.stderr))


@pytest.mark.parametrize("line", ["ls form:AB", "show a", "status"])
def test_queries_load_no_signal_libraries(database, url, line):
    store(database, "/m/a.mp3", SONG)
    loaded = imported_by("--db", url, *line.split())
    assert "sqlalchemy" in loaded
    assert not loaded & {"numpy", "scipy", "av", "librosa", "alembic", "pydantic", "fastapi"}


def test_the_default_scan_compiles_nothing(library, url, music):
    write(music / "a.flac")
    assert not imported_by("--db", url, "scan", music) & {"librosa", "numba"}
    assert len(library.ls()) == 1


def test_the_docs_name_every_command_option_field_and_table():
    cli = get_command(app)
    commands = [cli.get_command(None, name) for name in cli.list_commands(None)]
    options = [p.opts[0] for c in commands for p in c.params if isinstance(p, TyperOption)]
    wanted = [
        *options,
        *(f"songform {command.name}" for command in commands),
        *(f"`{field}" for field in FIELDS),
        *(f"`{table}`" for table in whole_schema().tables),
    ]
    manual = "".join(page.read_text() for page in DOCS.glob("*.md"))
    assert [word for word in wanted if word not in manual] == []
