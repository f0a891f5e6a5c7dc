#!/usr/bin/env python3
"""Measure theme search on the corpus, filled up with variations to a given number of tracks.

Audio, features and databases are kept in WORK, so only the first run builds them.
"""

import argparse
import time
from contextlib import closing
from pathlib import Path

import numpy as np
from theme_benchmark.accuracy import Trials
from theme_benchmark.corpus import Corpus
from theme_benchmark.libraries import library_of, path_of
from theme_benchmark.timing import timed

from indexer.store.database import Database

CORPUS = Path(__file__).resolve().parents[2] / "shared" / "corpus"
TRIALS = ("performances", "choruses", "hums")
TIMED_QUERIES = 3


def report_accuracy(trials: Trials, names: list[str], each: int) -> None:
    started = time.process_time()
    for name in names:
        getattr(trials, name)(each)
    for name, outcomes in sorted(trials.outcomes.items()):
        print(f"{np.mean(outcomes):.3f} of {len(outcomes):3}  {name}")
    print(f"{time.process_time() - started:.0f} s CPU")


def report_timing(database: Path, corpus: Corpus) -> None:
    files = sorted((corpus.rendered / "performances").glob("*.mp3"))[::12][:TIMED_QUERIES]
    span = ["--from", "30", "--to", "45"]
    print("indexed track:", timed(database, [[path_of(file.stem), *span] for file in files]))
    print("audio file:", timed(database, [[str(file), *span] for file in files]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rendered", type=Path, help="the corpus's MIDI folders as audio")
    parser.add_argument("work", type=Path)
    parser.add_argument("measures", nargs="*", help=f"any of {', '.join(TRIALS)} and timing")
    parser.add_argument("--corpus", type=Path, default=CORPUS)
    parser.add_argument("--tracks", type=int, default=0, help="default: the corpus alone")
    parser.add_argument("--each", type=int, default=3, help="queries of each kind from a track")
    parser.add_argument("--seed", type=int, default=100)
    options = parser.parse_args()
    if unknown := set(options.measures) - {*TRIALS, "timing"}:
        parser.error(f"unknown measure: {', '.join(unknown)}")
    corpus = Corpus(options.corpus, options.rendered, options.work)
    items = corpus.items()
    path = library_of(items, options.work, options.tracks)
    if names := [name for name in options.measures if name in TRIALS]:
        with closing(Database(path)) as database:
            report_accuracy(Trials(database, items, options.seed), names, options.each)
    if "timing" in options.measures:
        report_timing(path, corpus)


if __name__ == "__main__":
    main()
