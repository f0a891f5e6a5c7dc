"""Translating paths on this machine to paths on a cluster's workers, whose system may differ."""

import ntpath
import os
import posixpath
import re
from collections.abc import Mapping

from indexer.crawl.walk import is_within
from indexer.errors import UsageError

_WINDOWS_ROOT = r"[A-Za-z]:[\\/]|\\\\"
_MOUNT = re.compile(rf"(.+)=((?:/|{_WINDOWS_ROOT}).*)", re.DOTALL)


def parse_mount(text: str) -> tuple[str, str]:
    """Split the value of `--mount HERE=THERE` into its two paths."""
    if not (match := _MOUNT.fullmatch(text)):
        raise UsageError(f"--mount is as in ~/Music=/mnt/music, not {text!r}")
    return match[1], match[2]


def is_absolute(path: str) -> bool:
    """Whether the path is absolute on either POSIX or Windows."""
    return bool(re.match(f"/|{_WINDOWS_ROOT}", path))


def path_on_workers(path: bytes, mounts: Mapping[bytes, bytes]) -> bytes:
    """Translate a path by the deepest mount that contains it. With none, the path is unchanged."""
    holders = (folder for folder in mounts if is_within(path, folder))
    if (here := max(holders, key=len, default=None)) is None:
        return path
    names = os.path.relpath(path, here).split(os.path.sep.encode())
    theirs = posixpath if mounts[here].startswith(b"/") else ntpath
    there: bytes = theirs.normpath(theirs.join(mounts[here], *names))
    return there
