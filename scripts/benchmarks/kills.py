"""Kill scans at random moments, on both databases, and check that each resumes to the same end.

Then interrupt some as Ctrl-C does, and print how long they took to stop.
"""

import random
import signal
import tempfile
import time
from argparse import ArgumentParser, Namespace
from collections import Counter
from pathlib import Path

from benchmarks.measuring import add_method, engines, songform
from fixtures.albums import write_library
from fixtures.interrupting import (
    check_recovery,
    contents,
    have_ended,
    scan_process,
    wait_until,
    workers_of,
)

INTERRUPTS = 3


def disturb(url: str, arguments: list[object], delay: float, number: int) -> float | None:
    """Seconds from the signal until the scan and its workers are gone; None if it came too late."""
    with scan_process(url, *arguments) as process:
        time.sleep(delay)
        workers, sent = workers_of(process), time.perf_counter()
        process.send_signal(number)
        if process.wait() == 0:
            return None
    wait_until(lambda: have_ended(workers))
    return time.perf_counter() - sent


def add_arguments(parser: ArgumentParser) -> None:
    add_method(parser)
    parser.add_argument("--kills", type=int, default=30)
    parser.add_argument("--files", type=int, default=30)
    parser.add_argument("--seed", type=int, default=0)


def run(options: Namespace) -> None:
    rng = random.Random(options.seed)
    signal.signal(signal.SIGINT, signal.default_int_handler)  # or the scans may inherit it ignored
    with tempfile.TemporaryDirectory() as scratch:
        folder = write_library(Path(scratch).resolve() / "music", options.files)
        arguments = [folder, "--jobs", 2, "--method", options.method]
        for engine, new_database in engines(Path(scratch)):
            length = songform("--db", url := new_database(), "scan", *arguments).wall
            undisturbed, files_held, stops = contents(url), Counter[int](), []
            while len(stops) < INTERRUPTS:
                is_kill = files_held.total() < options.kills
                # Starting up fills much of so short a scan, so later moments are made likelier.
                delay, url = rng.triangular(0, length, length), new_database()
                took = disturb(url, arguments, delay, signal.SIGKILL if is_kill else signal.SIGINT)
                if took is None:
                    continue
                held = check_recovery(url, folder, undisturbed, options.method)
                if is_kill:
                    files_held[held] += 1
                else:
                    stops.append(took)
            print(
                f"{engine}: {options.kills} kills recovered; Ctrl-C took at most {max(stops):.2f} s"
            )
            print(f"  kills by files recorded before them: {dict(sorted(files_held.items()))}")
