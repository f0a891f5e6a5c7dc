"""A hash of songform's code and weights, to check that two machines give the same results."""

import hashlib
import pickle
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

_PACKAGE = Path(__file__).parents[2]
# These parts of the package do not affect a worker's results. All others are hashed, with weights.
_IGNORED = {"cli", "corrections", "demo", "render", "search", "themes", "web"}
_IGNORED |= {"library", "version.py"}
_SUFFIXES = (".py", ".npz")


class CodeMismatch(NamedTuple):
    """What a worker returns if its code differs from the scan's. `fingerprint` is the worker's."""

    fingerprint: str


@cache
def code_fingerprint() -> str:
    """The fingerprint of the installed package, as it was at this process's first call."""
    return fingerprint_of(_PACKAGE)


def fingerprint_of(package: Path) -> str:
    parts = [part for part in package.iterdir() if part.name not in _IGNORED]
    paths = (path for part in parts for path in (part.rglob("*") if part.is_dir() else [part]))
    names = sorted(p.relative_to(package).as_posix() for p in paths if p.suffix in _SUFFIXES)
    digest = hashlib.sha256()
    for name in (name for name in names if "/." not in f"/{name}"):
        content = (package / name).read_bytes().replace(b"\r\n", b"\n")  # as Git has it on Windows
        digest.update(f"{name} {len(content)} ".encode() + content)
    return digest.hexdigest()[:12]


def run_if_same(fingerprint: str, call: bytes) -> Any:
    """Run `call`, a pickled task with its arguments, only if this code has the `fingerprint`."""
    if fingerprint != code_fingerprint():
        return CodeMismatch(code_fingerprint())
    task, arguments = pickle.loads(call)
    return task(*arguments)
