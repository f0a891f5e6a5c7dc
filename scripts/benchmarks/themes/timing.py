"""What a query takes as a whole process, and in one that is running, as `serve` is."""

import tempfile
import time
import wave
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import median

import numpy as np

from benchmarks.measuring import songform
from benchmarks.themes import humming
from benchmarks.themes.corpus import Item
from benchmarks.themes.libraries import path_of, with_medleys
from indexer import Library

_QUERIES = 3
_START, _END = 30, 45
_NOTES = "E E F G G F E D C C D E E:1.5 D:0.5 D:2"

Options = dict[str, object]  # those of `Library.theme`


def report_timing(database: Path, items: Sequence[Item], recordings: Path) -> None:
    """`recordings` is the folder of the corpus's recorded songs."""
    songs = [i for i in items if i.group == "recorded" and "melody" in i.labels][:_QUERIES]
    if not songs:
        raise SystemExit(f"timing needs {recordings}")
    span, files = {"start": _START, "end": _END}, sorted(recordings.glob("*.mp3"))[:_QUERIES]
    with tempfile.TemporaryDirectory() as scratch, Library(database) as library:
        kinds: dict[str, list[Options]] = {
            "indexed track": [{"source": path_of(song.name), **span} for song in songs],
            "audio file": [{"source": file, **span} for file in files],
            "hum": [{"source": file} for file in _hums(songs, Path(scratch))],
            "typed notes": [{"notes": _NOTES}],
        }
        for kind, queries in kinds.items():
            with with_medleys(database, items, keep=True):  # this also warms the cache
                _in_process(library, queries)
            print(f"{kind}: {_as_process(database, queries)}; {_in_process(library, queries)}")


def _hums(songs: Sequence[Item], folder: Path) -> Iterator[Path]:
    random = np.random.default_rng(0)
    for song in songs:
        samples = humming.hum(*humming.excerpt(song.labels["melody"], random), random)
        with wave.open(str(path := folder / f"{song.name}.wav"), "wb") as file:
            file.setparams((1, 2, humming.RATE, 0, "NONE", ""))
            file.writeframes((samples.clip(-1, 1) * 32767).astype("<i2").tobytes())
        yield path


def _as_process(database: Path, queries: Sequence[Options]) -> str:
    costs = [songform("--db", database, "theme", *_arguments(query)) for query in queries]
    if failed := [cost.output for cost in costs if cost.exit_code or "skips" in cost.output]:
        raise SystemExit(f"a query failed: {failed[0]}")
    wall, cpu = median(cost.wall for cost in costs), median(cost.cpu for cost in costs)
    memory = max(cost.own_memory for cost in costs)
    return f"a process {wall:.2f} s, {cpu:.2f} s CPU, {memory:.0f} MB"


def _arguments(query: Options) -> list[object]:
    flags = {"source": [], "start": ["--from"], "end": ["--to"], "notes": ["--notes"]}
    return [word for name, value in query.items() for word in (*flags[name], value)]


def _in_process(library: Library, queries: Sequence[Options]) -> str:
    costs = []
    for query in queries:
        wall, cpu = time.perf_counter(), time.process_time()
        library.theme(**query)
        costs.append((time.perf_counter() - wall, time.process_time() - cpu))
    wall, cpu = np.median(costs, axis=0)
    return f"running {wall:.2f} s, {cpu:.2f} s CPU"
