"""The command line as on Windows, where no shell expands it."""

import io
import json
import os
import sys
from types import SimpleNamespace

import pytest
import typer.core

from fixtures.sounds import write
from fixtures.stored import analysis_of, store
from indexer.cli import main, windows
from indexer.search import find


@pytest.fixture
def run(monkeypatch, music, url):
    """The real entry point, in `music`, which is also the home folder. It gives stdout."""
    fake = SimpleNamespace(**vars(os) | {"name": "nt"})
    monkeypatch.setattr(typer.core, "os", fake)
    monkeypatch.setattr(windows, "os", fake)
    monkeypatch.setattr(main, "gc", SimpleNamespace(**dict.fromkeys(dir(main.gc), lambda *_: 0)))
    monkeypatch.setattr(main.logging.getLogger("indexer"), "handlers", [])
    monkeypatch.delenv("PYTHONIOENCODING", raising=False)
    monkeypatch.setenv("HOME", str(music))
    monkeypatch.chdir(music)

    def run(*arguments, code=0):
        with monkeypatch.context() as patch:
            patch.setattr(sys, "argv", ["songform", "--db", url, *arguments])
            patch.setattr(sys, "stdout", stdout := io.TextIOWrapper(io.BytesIO(), "cp1252"))
            patch.setattr(sys, "stderr", io.StringIO())
            with pytest.raises(SystemExit) as ended:
                main.main()
            assert ended.value.code == code, sys.stderr.getvalue()
        return stdout.buffer.getvalue().decode()

    return run


def paths(output):
    return [json.loads(line)["path"] for line in output.splitlines()]


def test_a_query_is_left_as_typed(run, music, monkeypatch):
    terms, seen = ["Ke$ha", "~", "what?", "*", "form:A?A", "[ab]"], []
    monkeypatch.setenv("ha", "expanded")
    for name in ("whats", "a", "form:ABA"):
        (music / name).touch()
    monkeypatch.setattr(find, "find", lambda _, query, *__, **___: seen.extend(query) or [])
    run("ls", *terms)
    assert seen == terms


def test_wildcards_match_files_and_brackets_are_plain(run, music):
    for name in ("b [live].flac", "a [live].flac", "c l.flac"):
        write(music / name)
    assert paths(run("analyze", "* [live].fla?", "--json")) == ["a [live].flac", "b [live].flac"]
    run("analyze", "*.mp3", code=1)


@pytest.mark.parametrize("typed", ["~/a.flac", "$HOME/a.flac", '~/a.flac"'])
def test_a_path_may_start_at_home(run, music, typed):
    write(music / "a.flac")
    assert paths(run("analyze", typed, "--json")) == [str(music / "a.flac")]


def test_a_name_that_exists_is_not_expanded(run, music):
    write(music / "$HOME.flac")
    assert paths(run("analyze", "$HOME.flac", "--json")) == ["$HOME.flac"]


def test_a_wildcard_for_one_file_must_match_one(run, music, database):
    store(database, "/m/song.mp3", analysis_of("ABA"))
    (music / "song.lab").write_text("0 15 verse\n15 30 chorus\n")
    assert run("import", "*.lab").startswith("AB ")
    (music / "other.lab").touch()
    run("import", "*.lab", code=2)


def test_output_to_a_pipe_is_utf8(run, database):
    store(database, "/m/夜明け.mp3", analysis_of("ABA"))
    assert "夜明け" in run("ls")
