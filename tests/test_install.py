"""The ways in: the import names, the launcher, and what each system is asked to install."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import check_wheels
import launch
import pytest
from hatchling.builders.wheel import WheelBuilder

import indexer
import songform

CLONE = Path(__file__).parents[1]
SYSTEMS = {system.name: system for system in check_wheels.SYSTEMS}
# It stands in for uv, and makes an environment whose Python prints its arguments.
FAKE_UV = """#!/bin/sh
echo "uv $1"
[ "$1" = venv ] || exit "${INSTALL_STATUS:-0}"
for folder; do :; done
mkdir -p "$folder/bin"
printf '#!/bin/sh\\necho "$@"; exit 7' >"$folder/bin/python"
chmod +x "$folder/bin/python"
"""


def test_songform_has_the_public_names_of_indexer():
    assert dir(songform) == songform.__all__ == indexer.__all__
    assert all(getattr(songform, name) is getattr(indexer, name) for name in indexer.__all__)
    assert not hasattr(songform, "__path__")


def test_the_module_is_the_command_and_its_version_is_the_changelogs():
    command = [sys.executable, "-m", "songform", "--version"]
    said = subprocess.check_output(command, cwd=CLONE, text=True)
    assert said == f"songform, version {songform.__version__}\n"
    newest = (CLONE / "CHANGELOG.md").read_text(encoding="utf-8").split("\n## ")[1]
    assert newest.startswith(songform.__version__)


def test_a_wheel_has_the_whole_package_under_both_names(tmp_path):
    (wheel,) = WheelBuilder(str(CLONE)).build(directory=str(tmp_path), versions=["standard"])
    shutil.unpack_archive(wheel, tmp_path, "zip")
    sources = [*CLONE.glob("indexer/**/*.*"), *CLONE.glob("beetsplug/*.py")]
    names = [path.relative_to(CLONE) for path in sources if "__pycache__" not in path.parts]
    assert [name for name in names if not (tmp_path / name).exists()] == []
    assert (tmp_path / "songform" / "py.typed").exists()
    command = [sys.executable, "-m", "songform", "db", "upgrade"]
    assert "at schema" in subprocess.check_output(command, cwd=tmp_path, text=True)


@pytest.fixture
def clone(tmp_path):
    folder = tmp_path / "my clone"
    sources = ["songform.py", "scripts/launch.py", "indexer/__init__.py", "indexer/version.py"]
    for name in [*sources, "pyproject.toml", "requirements/run.txt"]:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(CLONE / name, folder / name)
    (folder / "uv").write_text(FAKE_UV)
    (folder / "uv").chmod(0o755)
    return folder


def start(clone, **variables):
    environment = {"PATH": os.pathsep.join([str(clone), os.defpath]), **variables}
    command = [sys.executable, "-S", clone / "songform.py", "ls", "form:A*"]
    return subprocess.run(command, env=environment, capture_output=True, text=True, check=False)


def test_the_launcher_sets_up_once_and_says_so_on_stderr(clone):
    first, second = start(clone), start(clone)
    assert (first.returncode, first.stdout) == (7, "-P -m indexer ls form:A*\n")
    assert "installing the packages...\nuv pip\n" in first.stderr
    assert (second.stdout, second.stderr) == (first.stdout, "")
    (clone / "requirements" / "run.txt").write_text("numpy")
    assert "uv pip" in start(clone).stderr


def test_a_failed_setup_is_tried_again(clone):
    failed = start(clone, INSTALL_STATUS="1")
    assert (failed.returncode, failed.stdout, "packages failed" in failed.stderr) == (1, "", True)
    assert "Ready" in start(clone).stderr


def test_a_wrong_interpreter_is_named(clone):
    assert "PYTHON names python0, which is not" in start(clone, PYTHON="python0").stderr


def test_on_windows_the_launcher_waits_for_the_command(tmp_path, monkeypatch):
    commands = []
    monkeypatch.setattr(launch, "IS_WINDOWS", True)
    monkeypatch.setattr(launch, "_install", lambda *_: None)
    monkeypatch.setattr("os.execv", None)
    monkeypatch.setattr("signal.signal", lambda *_: None)
    monkeypatch.setattr("subprocess.call", lambda command: commands.append(command) or 2)
    with pytest.raises(SystemExit, match="2"):
        launch.run_module(str(tmp_path), "requirements/run.txt", "indexer", "ls")
    assert commands == [[str(tmp_path / "Scripts" / "python.exe"), "-P", "-m", "indexer", "ls"]]


@pytest.mark.parametrize("file", ["pyproject.toml", "requirements/run.txt"])
def test_librosa_is_left_out_only_where_it_has_no_wheels(file):
    requirements = check_wheels.read_requirements(CLONE / file)
    lacking = {
        (name, python)
        for name, system in SYSTEMS.items()
        for python in check_wheels.PYTHONS
        if "librosa" not in " ".join(check_wheels.applicable(requirements, system, python))
    }
    on_windows = {("Windows, ARM", python) for python in check_wheels.PYTHONS}
    assert lacking == {*on_windows, ("macOS 13, Intel", "3.14")}


def test_the_lock_files_name_no_host():
    assert [p.name for p in CLONE.glob("requirements/*") if "://" in p.read_text()] == []
