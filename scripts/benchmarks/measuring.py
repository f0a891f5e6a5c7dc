"""What the benchmarks share: running a command, and taking its time and memory. Linux only."""

import argparse
import re
import resource
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import NamedTuple

import psutil

from fixtures.postgres import running_server
from indexer.analysis.registry import DEFAULT_METHOD, METHOD_NAMES

_SAMPLE_SECONDS = 0.1


class Cost(NamedTuple):
    """`cpu` includes the workers. The memories are peaks, in MB."""

    wall: float
    cpu: float
    own_memory: float
    worker_memory: float
    output: str
    exit_code: int


def add_method(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--method", choices=METHOD_NAMES, default=DEFAULT_METHOD)


def songform(*arguments: object, stop_when: Callable[[], object] = lambda: False) -> Cost:
    """The cost of one whole process, start-up included."""
    command = [sys.executable, "-m", "indexer", *map(str, arguments)]
    peaks: dict[int, float] = {}
    ended = threading.Event()
    cpu, started = _children_cpu(), time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as process:
        watcher = threading.Thread(target=_watch, args=[process.pid, peaks, ended, stop_when])
        watcher.start()
        output = process.communicate()[0].decode()
    wall = time.perf_counter() - started
    ended.set()
    watcher.join()
    own = peaks.pop(process.pid, 0)
    worker = max(peaks.values(), default=0)
    return Cost(wall, _children_cpu() - cpu, own, worker, output, process.returncode)


def engines(folder: Path) -> Iterator[tuple[str, Callable[[], str]]]:
    """Each engine's name, and a function that gives the address of a new, empty database."""
    numbers = count()
    yield "SQLite", lambda: str(folder / f"{next(numbers)}.db")
    with running_server(fsync=True) as server:
        yield "Postgres", server.new_database


def _watch(
    pid: int, peaks: dict[int, float], ended: threading.Event, stop_when: Callable[[], object]
) -> None:
    while not ended.wait(_SAMPLE_SECONDS):
        with suppress(psutil.NoSuchProcess, OSError):
            parent = psutil.Process(pid)
            for process in (parent, *parent.children()):
                status = Path(f"/proc/{process.pid}/status").read_text()
                if peak := re.search(r"VmHWM:\s+(\d+)", status):
                    peaks[process.pid] = int(peak[1]) * 1024 / 1e6
            if stop_when():
                parent.kill()


def _children_cpu() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime
