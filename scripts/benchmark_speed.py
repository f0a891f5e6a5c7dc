"""A whole scan of a folder of songs, against decoding them with PyAV and doing nothing else."""

import os
import tempfile
import time
from pathlib import Path

import av
from measuring import Cost, argument_parser, songform

from indexer import Library
from indexer.crawl.walk import walk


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


def report(paths: list[str], folder: Path, method: str) -> None:
    floor = decoding_cpu(paths)
    one, seconds = scan(folder, method, jobs=1)
    print(f"{len(paths)} files, {seconds / 60:.0f} minutes, method {method}")
    print(f"decoding alone  {floor:.1f} CPU s, {seconds / floor:.0f}x real time")
    print(f"--jobs 1        {one.cpu:.1f} CPU s, {one.cpu / floor:.2f} times decoding")
    print(f"a track         {one.cpu / len(paths):.2f} CPU s, {seconds / one.cpu:.0f}x real time")
    print(f"peak memory     worker {one.worker_memory:.0f} MB, scan {one.own_memory:.0f} MB")
    two, _ = scan(folder, method, jobs=2)
    print(f"--jobs 2        {two.wall:.1f} s against {one.wall:.1f} s: {one.wall / two.wall:.2f}x")
    print(f"cores busy      {two.cpu / two.wall:.2f} against {one.cpu / one.wall:.2f}")


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    found = walk(bytes(options.folder.resolve()), lambda *_: None)
    paths = [os.fsdecode(file.path) for file in found]
    for _ in range(options.rounds):
        report(paths, options.folder, options.method)


if __name__ == "__main__":
    main()
