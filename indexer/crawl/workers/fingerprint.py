"""Telling whether two machines would give the same results, which a version number does not."""

import hashlib
import pickle
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

_PACKAGE = Path(__file__).parents[2]
# These play no part in what a worker answers. All else counts, the models' weights included.
_IGNORED = {"cli", "corrections", "demo", "render", "search", "themes", "web"}
_IGNORED |= {"library", "version.py"}
_SUFFIXES = (".py", ".npz")


class CodeMismatch(NamedTuple):
    fingerprint: str


@cache
def code_fingerprint() -> str:
    """Of the code as it was when this process first asked."""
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
    """`call` is a pickled task and its arguments, unopened until the code is known to agree."""
    if fingerprint != code_fingerprint():
        return CodeMismatch(code_fingerprint())
    task, arguments = pickle.loads(call)
    return task(*arguments)
