"""After a clean stop, a copy of the SQLite file alone holds everything.

The `library` fixture keeps the file open throughout, so SQLite never checkpoints it by itself.
"""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from fixtures.interrupting import scan_process, wait_until
from fixtures.sounds import write
from fixtures.stored import analysis_of, store
from indexer import Library
from indexer.store.engine import checkpoints
from tests.web.test_server import running

# `songform correct`, which goes on to wait in Python or in SQLite once it has saved its change.
LINGERING = """
import signal, sqlite3, sys, time
from contextlib import nullcontext
from indexer import Library
from indexer.cli.interrupts import prompt_interrupts
from indexer.cli.main import main

def correct_and_linger(*arguments, **options):
    correct(*arguments, **options)
    holder, waiter = (sqlite3.connect(url, timeout=600) for _ in range(2))
    holder.execute("BEGIN IMMEDIATE")
    with prompt_interrupts() if stop == "SIGINT" else nullcontext():
        print(flush=True)
        waiter.execute("BEGIN IMMEDIATE") if place == "sqlite" else time.sleep(600)

url, stop, place = sys.argv[1:]
signal.signal(signal.SIGINT, signal.default_int_handler)
signal.signal(signal.SIGHUP, signal.SIG_DFL)
correct, Library.correct = Library.correct, correct_and_linger
sys.argv[1:] = ["--db", url, "correct", "a.mp3", "--key", "Eb"]
main()
"""


@pytest.fixture(autouse=True)
def _one_track(library, url):
    with Library(url) as other:
        store(other._database, "/m/a.mp3", analysis_of("AB"))
    library.count()


@pytest.fixture
def file_alone(url, tmp_path):
    def opened():
        # Another process copies it, as closing the file here would drop SQLite's locks on it.
        subprocess.run([shutil.which("cp"), url, tmp_path / "alone.db"], check=True)
        return Library(tmp_path / "alone.db")

    return opened


@pytest.fixture
def is_corrected(file_alone):
    def check():
        with file_alone() as copy:
            return [track.method for track in copy.ls()] == ["corrected"]

    return check


def test_after_close(url, is_corrected):
    with Library(url) as other:
        other.correct("a.mp3", key="Eb")
        assert not is_corrected()
    assert is_corrected()


def test_after_a_program_that_does_not_close(url, is_corrected):
    script = "import sys, indexer; indexer.Library(sys.argv[1]).correct('a.mp3', key='Eb')"
    subprocess.run([sys.executable, "-c", script, url], check=True)
    assert is_corrected()


@pytest.mark.parametrize(
    ("stop", "place"),
    [("SIGTERM", "python"), ("SIGHUP", "python"), ("SIGTERM", "sqlite"), ("SIGINT", "sqlite")],
)
def test_after_a_signal_to_a_command(url, is_corrected, stop, place):
    command = [sys.executable, "-c", LINGERING, url, stop, place]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        try:
            process.stdout.readline()
            with pytest.raises(subprocess.TimeoutExpired):
                process.wait(0.1)  # it enters the call that waits
            process.send_signal(signal.Signals[stop])
            assert process.wait(60) == 128 + signal.Signals[stop]
        finally:
            process.kill()
    assert is_corrected()


def test_after_sigterm_to_a_scan(library, url, music, file_alone):
    write(music / "a.flac")
    with scan_process(url, music, "--jobs", 1) as process:
        wait_until(library.folders)
        process.terminate()
        assert (process.communicate(timeout=60)[0], process.returncode) == ("", 143)
    with file_alone() as copy:
        assert copy.folders() == [str(music)]


def test_after_sigterm_to_the_server(url, is_corrected):
    sections = [{"start": 0, "end": 20, "label": "A", "role": "part"}]
    with running(url) as (process, client):
        client.post("/api/v1/tracks/1/corrections", json={"sections": sections}).raise_for_status()
        process.terminate()
        assert process.wait(60) == 0
    assert is_corrected()


def test_closing_waits_for_an_earlier_reader(database, url, is_corrected, monkeypatch):
    with database.read() as connection:
        connection.exec_driver_sql("SELECT * FROM tracks").all()
        monkeypatch.setattr(checkpoints.time, "sleep", lambda _: connection.rollback())
        with Library(url) as other:
            other.correct("a.mp3", key="Eb")
    assert is_corrected()


def test_a_reader_that_stays_gets_a_warning(database, url, monkeypatch, caplog):
    monkeypatch.setattr(checkpoints, "_WAIT_SECONDS", 0)
    with database.read() as connection:
        connection.exec_driver_sql("SELECT * FROM tracks").all()
        with Library(url) as other:
            other.correct("a.mp3", key="Eb")
    assert f"saved in {url}-wal" in caplog.text


def test_ls_neither_writes_nor_loads_any_of_this(library, url, is_corrected):
    library.correct("a.mp3", key="Eb")
    before = os.stat(url).st_mtime_ns
    command = [sys.executable, "-X", "importtime", "-m", "indexer", "--db", url, "ls"]
    with library._database.write():
        listed = subprocess.run(command, capture_output=True, text=True, check=True, timeout=60)
    assert (Path(url).stat().st_mtime_ns, is_corrected()) == (before, False)
    assert "indexer.store.engine.sqlite" in listed.stderr
    assert not any(name in listed.stderr for name in ("checkpoints", "interrupts", "copying"))
