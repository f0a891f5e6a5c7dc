import json
import os
import re
from pathlib import Path

import pytest
from typer.main import get_command

from fixtures.stored import analysis_of, store
from indexer import Library
from indexer.cli.defaults import _EXCLUSIONS
from indexer.cli.main import app
from indexer.config import read_config


@pytest.fixture
def config(tmp_path, monkeypatch):
    path = tmp_path / "settings" / "config.toml"
    path.parent.mkdir()
    monkeypatch.setenv("SONGFORM_CONFIG", str(path))
    return path


@pytest.fixture
def three_tracks(database):
    for name in "abc":
        store(database, f"/m/{name}.mp3", analysis_of("ABA"))


def database_of(*location):
    with Library(*location) as library:
        return library.status().database


def test_the_database_is_the_flag_else_the_variable_else_the_config(config, tmp_path, monkeypatch):
    config.write_text('db = "mine.db"')
    assert database_of(tmp_path / "flag.db") == str(tmp_path / "flag.db")
    assert database_of() == os.environ["SONGFORM_DB"]
    monkeypatch.delenv("SONGFORM_DB")
    assert database_of() == str(config.parent / "mine.db")


def test_a_url_and_the_home_folder_are_understood(config):
    config.write_text('db = "postgresql://me@host/music"')
    assert read_config().database == "postgresql://me@host/music"
    config.write_text('db = "~/music.db"')
    assert read_config().database == str(Path.home() / "music.db")


def test_the_users_own_file_is_read_if_it_is_there(config, monkeypatch):
    monkeypatch.delenv("SONGFORM_CONFIG")
    monkeypatch.setattr("platformdirs.user_config_path", lambda *_, **__: config.parent)
    assert read_config().commands == {}
    config.write_text("[ls]\nlimit = 1")
    assert read_config().commands == {"ls": {"limit": 1}}


def test_a_named_file_must_be_there(config, songform):
    result = songform("ls")
    assert (result.exit_code, "SONGFORM_CONFIG names it" in result.stderr) == (2, True)


@pytest.mark.usefixtures("three_tracks")
def test_a_flag_overrides_a_default(config, songform):
    config.write_text("[ls]\nlimit = 2\njson = true")
    assert [json.loads(line)["form"] for line in songform("ls").stdout.splitlines()] == ["ABA"] * 2
    assert re.fullmatch("ABA .*\n", songform("ls", "--limit", 1, "--no-json").stdout)
    assert songform("ls", "--limit", 0).stdout == ""


@pytest.mark.usefixtures("three_tracks")
def test_a_required_option_can_have_a_default(config, songform, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    config.write_text('[export]\nformat = "lab"\nout = "~/labels"')
    assert songform("export", "/m/a.mp3").stdout == f"{tmp_path / 'labels' / 'a.lab'}\n"


def test_a_flag_displaces_the_default_of_an_option_that_it_excludes(config, songform, monkeypatch):
    calls = []
    monkeypatch.setattr(Library, "theme", lambda *_, **options: calls.append(options) or [])
    config.write_text('[theme]\nsection = "chorus"\nlimit = 3')
    songform("theme", "a")
    songform("theme", "a", "--from", "1:00")
    found = [(call["section"], call["start"], call["limit"]) for call in calls]
    assert found == [("chorus", None, 3), (None, 60, 3)]


@pytest.mark.usefixtures("three_tracks")
def test_a_default_is_kept_for_the_values_that_it_goes_with(config, songform, tmp_path):
    config.write_text(f"[export]\nbom = true\nout = '{tmp_path}'")
    written = [songform("export", "/m/a.mp3", "--format", kind).stdout for kind in ("csv", "lab")]
    assert [Path(name.strip()).read_bytes()[:3] for name in written] == [b"\xef\xbb\xbf", b"0.0"]


@pytest.mark.parametrize("command", _EXCLUSIONS)
def test_the_exclusions_name_real_options(command):
    parameters = get_command(app).get_command(None, command).params
    named = {f"--{each}" for name, _, others in _EXCLUSIONS[command] for each in (name, *others)}
    assert named <= {flag for parameter in parameters for flag in parameter.opts}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_is_read_as_windows_saves_it(config, encoding):
    config.write_text("db = '/m/Müsik.db'\n", encoding=encoding, newline="\r\n")
    assert read_config().database == "/m/Müsik.db"


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("[scan]\njobs = 0", "jobs in [scan]: 0 is not in the range"),
        ("[scan]\njobs = 1.5", "jobs in [scan]: '1.5' is not a valid int"),
        ("[scan]\njobs = [1]", "must be a number, or text"),
        ("[scan]\njob = 2", "unknown option 'job' in [scan]; did you mean jobs?"),
        ("[scan]\nmethod = 'guess'", "'guess' is not one of auto"),
        ("[scan]\nmethod = cens", "(at line 2, column 10); text goes in straight quotes"),
        ("[scan]\nretry = 'no'", "must be true or false"),
        ("[thumbnails]", "did you mean thumbnail?"),
        ("jobs = 2", "goes under its command"),
        ("[ls]\ndb = 'a.db'", "db must come before the first table"),
        ("db =\xa0'a.db'", "no-break space"),
        ("db = 3", "db must be text"),
        (r'db = "C:\Users\me\a.db"', "single quotes"),
        (r'db = "D:\music\a.db"', "single quotes"),
        (r'db = "D:\new\tracks.db"', "single quotes"),
        ("\ndb = 'M\udcfcsik.db'", "line 2 is not UTF-8"),
        ("db = postgresql://me:secret@host/music", "not TOML"),
    ],
)
def test_a_mistake_is_named_with_its_file(config, songform, music, text, said):
    config.write_text(text, encoding="utf-8", errors="surrogateescape")
    result = songform("scan", music)
    assert (result.exit_code, result.stdout) == (2, "")
    assert result.stderr.startswith(f"songform: {config}: ")
    assert said in result.stderr
    assert "secret" not in result.stderr


def test_the_example_in_the_manual_is_valid(config, songform):
    page = (Path(__file__).parents[2] / "docs" / "config.md").read_text(encoding="utf-8")
    config.write_text(re.search(r"(?s)```toml\n(.*?)```", page)[1], encoding="utf-8")
    codes = [songform(command, "--help").exit_code for command in read_config().commands]
    assert codes == [0, 0, 0]
