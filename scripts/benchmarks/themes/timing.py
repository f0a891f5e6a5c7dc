"""A query as a whole process: wall time, CPU time and peak memory."""

import os
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path

import numpy as np


def timed(database: Path, commands: Sequence[Sequence[str]]) -> str:
    """The median and the worst of these `songform theme` commands, after one to warm the cache."""
    _run(database, commands[0])
    runs = np.array([_run(database, arguments) for arguments in commands])
    (wall, cpu, _), (longest, _, megabytes) = np.median(runs, axis=0), runs.max(axis=0)
    return f"{wall:.2f} s wall (worst {longest:.2f}), {cpu:.2f} s CPU, {megabytes:.0f} MB"


def _run(database: Path, arguments: Sequence[str]) -> tuple[float, float, float]:
    command = [sys.executable, "-m", "indexer", "--db", str(database), "theme", *arguments]
    started = time.perf_counter()
    with subprocess.Popen([*command, "--limit", "10"], stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"failed: {' '.join(command)}")
    return time.perf_counter() - started, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024
