"""A whole scan of a folder of songs, against decoding them with PyAV and doing nothing else."""

import os
import tempfile
import time
from argparse import ArgumentParser, Namespace
from pathlib import Path
from statistics import median

import av

from benchmarks.measuring import Cost, add_method, songform
from indexer import Library
from indexer.crawl.walk import walk


def songs_in(folder: Path) -> list[str]:
    return [os.fsdecode(file.path) for file in walk(bytes(folder.resolve()), lambda *_: None)]


def decoding_cpu(paths: list[str]) -> float:
    started = time.process_time()
    for path in paths:
        with av.open(path) as container:
            for _ in container.decode(audio=0):
                pass
    return time.process_time() - started


def scan(folder: Path, method: str, jobs: int) -> tuple[Cost, float]:
    """Into a new database. Also gives the seconds of audio."""
    with tempfile.TemporaryDirectory() as scratch:
        url = f"{scratch}/library.db"
        cost = songform("--db", url, "scan", folder, "--jobs", jobs, "--method", method)
        with Library(url) as library:
            status = library.status()
    if status.failures or not status.tracks:
        raise SystemExit(f"not every file was analysed:\n{cost.output}")
    return cost, status.duration


def one_round(paths: list[str], folder: Path, method: str) -> dict[str, float]:
    """The runs that are compared follow one another, as a machine's speed drifts."""
    floor = decoding_cpu(paths)
    one, seconds = scan(folder, method, jobs=1)
    two, _ = scan(folder, method, jobs=2)
    return {
        "minutes of audio": seconds / 60,
        "decoding alone, CPU s": floor,
        "--jobs 1, CPU s": one.cpu,
        "--jobs 1, times real time": seconds / one.cpu,
        "--jobs 1, times decoding": one.cpu / floor,
        "--jobs 2, times as fast": one.wall / two.wall,
        "--jobs 2, cores busy": two.cpu / two.wall,
        "a worker's peak, MB": one.worker_memory,
        "the scan's own peak, MB": one.own_memory,
    }


def add_arguments(parser: ArgumentParser) -> None:
    add_method(parser)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--rounds", type=int, default=5)


def run(options: Namespace) -> None:
    paths = songs_in(options.folder)
    rounds = [one_round(paths, options.folder, options.method) for _ in range(options.rounds)]
    print(f"{len(paths)} files, method {options.method}: median, and each round")
    for measure in rounds[0]:
        figures = [each[measure] for each in rounds]
        print(f"{measure:26}{median(figures):7.2f}  ", *(f"{x:6.2f}" for x in figures))
