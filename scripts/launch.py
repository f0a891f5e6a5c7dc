"""Running a module in one of the clone's environments, which is set up on first use.

    launch.py FOLDER LOCK MODULE [ARGUMENT...]

It uses uv if that is there, else venv and pip. PYTHON chooses the interpreter. This file must run
on Python 3.8 and with no packages, and start quickly.
"""

from __future__ import annotations

import os
import sys
import zlib

CLONE = os.path.dirname(os.path.dirname(os.path.realpath(__file__)))
IS_WINDOWS = os.name == "nt"
OLDEST = "3.11"
PYTHONS = ("python3.14", "python3.13", "python3.12", "python3.11", "python3", "python")


class SetupError(Exception):
    pass


def launch() -> None:
    """What `python songform.py` does."""
    script = f'"{sys.argv[0]}"' if " " in sys.argv[0] else sys.argv[0]
    os.environ.setdefault("SONGFORM_COMMAND", f"{'python' if IS_WINDOWS else 'python3'} {script}")
    run_module(".venv", "requirements/run.txt", "indexer", *sys.argv[1:])


def run_module(folder: str, lock: str, module: str, *arguments: str) -> None:
    try:
        python = prepare(os.path.join(CLONE, folder), os.path.join(CLONE, lock))
    except (SetupError, OSError) as error:
        sys.exit(f"songform: {error}")
    except KeyboardInterrupt:
        sys.exit(130)
    command = [python, "-P", "-m", module, *arguments]
    if not IS_WINDOWS:
        os.execv(python, command)
    # There exec would return to the prompt at once. Ctrl-C reaches the child, which must finish.
    import signal
    import subprocess

    signal.signal(signal.SIGINT, lambda *_: None)
    sys.exit(subprocess.call(command))


def prepare(folder: str, lock: str) -> str:
    """The environment's Python, once it has the locked packages and this clone."""
    python = os.path.join(folder, *(("Scripts", "python.exe") if IS_WINDOWS else ("bin", "python")))
    receipt = os.path.join(folder, "installed")
    sources = [lock, *(os.path.join(CLONE, n) for n in ("pyproject.toml", "indexer/version.py"))]
    wanted = b"%s %d\n" % (os.fsencode(CLONE), zlib.crc32(b"".join(map(_read, sources))))
    if not (os.path.exists(python) and os.path.exists(receipt) and _read(receipt) == wanted):
        _install(folder, python, lock)
        with open(receipt, "wb") as file:
            file.write(wanted)
    return python


def _read(path: str) -> bytes:
    with open(path, "rb") as file:
        return file.read()


def _install(folder: str, python: str, lock: str) -> None:
    import shutil

    uv = shutil.which("uv")
    _say(f"Setting up {folder} with {'uv' if uv else 'pip'}. This happens once.")
    if not os.path.exists(python):
        _step("Making the environment", _venv_command(uv, folder))
    if uv:
        install = [uv, "pip", "install", "--python", python]
    else:
        if not _succeeds([python, "-c", "import pip"]):  # uv leaves it out, as does a failed venv
            _step("Adding pip", [python, "-m", "ensurepip"])
        install = [python, "-m", "pip", "install", "--disable-pip-version-check", "--no-compile"]
    _step("Downloading and installing the packages", [*install, "-r", lock, "-e", "."])
    compile_all = [python, "-m", "compileall", "-qq", "-j0", folder, "indexer", "migrations"]
    _say("Compiling them, so that commands start quickly...")
    _succeeds(compile_all)  # some packages hold samples that are not meant to compile
    _say("Ready.\n")


def _venv_command(uv: str | None, folder: str) -> list[str]:
    named = os.environ.get("PYTHON")
    check = f"import sys; sys.exit(sys.version_info < ({OLDEST.replace('.', ', ')}))"
    candidates = [named] if named else [sys.executable, *PYTHONS]
    found = next((python for python in candidates if _succeeds([python, "-c", check])), None)
    if named and not found:
        raise SetupError(f"PYTHON names {named}, which is not Python {OLDEST} or newer")
    if uv:
        request = found or f">={OLDEST}"
        return [uv, "venv", "-q", "--no-project", "--allow-existing", "--python", request, folder]
    if not found:
        raise SetupError(f"Python {OLDEST} or newer is needed. Install it, or name it in PYTHON")
    return [found, "-m", "venv", folder]


def _step(doing: str, command: list[str]) -> None:
    import subprocess

    _say(f"{doing}...")
    # stdin and stdout belong to the command that follows.
    if subprocess.call(command, cwd=CLONE, stdin=subprocess.DEVNULL, stdout=sys.stderr):
        raise SetupError(f"{doing.lower()} failed, as said above. The next run tries again")


def _succeeds(command: list[str]) -> bool:
    import subprocess

    try:
        done = subprocess.run(command, cwd=CLONE, input=b"", capture_output=True, check=False)
    except OSError:
        return False
    return done.returncode == 0


def _say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


if __name__ == "__main__":
    run_module(*sys.argv[1:])
