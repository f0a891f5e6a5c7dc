"""Where a package has no wheel, only the part that needs it is missing, and says so."""

import json
import os
import subprocess
import sys

import pytest

from fixtures.sounds import write

ABSENT = "raise ModuleNotFoundError(f'No module named {__name__!r}', name=__name__)"
STAND_INS = dict.fromkeys(["librosa", "numba", "soxr", "hmmlearn", "sklearn"], ABSENT) | {
    "psycopg": "raise ImportError('no pq wrapper available')"
}


@pytest.fixture
def as_on_windows_arm(tmp_path, url):
    """Runs a command line, and its workers, without the packages that have no wheels there."""
    folder = tmp_path / "absent"
    folder.mkdir()
    for name, text in STAND_INS.items():
        (folder / f"{name}.py").write_text(text)
    path = os.pathsep.join([str(folder), *sys.path])
    environment = os.environ | {"PYTHONPATH": path, "SONGFORM_DB": url}

    def run(*arguments):
        command = [sys.executable, "-m", "indexer", *arguments]
        return subprocess.run(command, env=environment, capture_output=True, text=True, check=False)

    return run


def test_the_default_method_scans_and_cuts_clips(as_on_windows_arm, music, tmp_path):
    write(music / "a.flac")
    assert "1 analysed" in as_on_windows_arm("scan", music, "--jobs", "1").stdout
    clip = as_on_windows_arm("thumbnail", "--format", "opus", "--out", tmp_path, "--json")
    assert os.path.getsize(json.loads(clip.stdout)["path"]) > 1000


@pytest.mark.parametrize("method", ["cqt", "texture"])
def test_a_method_of_librosa_says_so_and_blames_no_file(as_on_windows_arm, music, library, method):
    write(music / "a.flac")
    result = as_on_windows_arm("scan", music, "--jobs", "1", "--method", method)
    assert result.returncode == 1
    assert f"the method {method} needs librosa, which is not installed" in result.stderr
    assert not library.status().failures


def test_postgres_says_what_it_needs(as_on_windows_arm, tmp_path):
    result = as_on_windows_arm("ls", "--db", f"postgresql:///music?host={tmp_path}")
    assert result.returncode == 1
    assert "Postgres needs psycopg and libpq" in result.stderr
