"""Measure theme search on the corpus, filled up with variations to a given number of tracks.

Audio, features and databases are kept in WORK, so only the first run builds them.
"""

import time
from argparse import ArgumentParser, Namespace
from contextlib import closing
from pathlib import Path

import numpy as np

from benchmarks.themes.accuracy import Trials
from benchmarks.themes.corpus import Corpus
from benchmarks.themes.libraries import library_of, with_medleys
from benchmarks.themes.recall import report_recall
from benchmarks.themes.timing import report_timing
from indexer.store.database import Database

TRIALS = ("performances", "choruses", "hums")
OF_THE_INDEX = ("recall", "timing")


def report_accuracy(trials: Trials, names: list[str], each: int) -> None:
    started = time.process_time()
    for name in names:
        getattr(trials, name)(each)
    for name, outcomes in sorted(trials.outcomes.items()):
        print(f"{np.mean(outcomes):.3f} of {len(outcomes):3}  {name}")
    print(f"{time.process_time() - started:.0f} s CPU")


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("corpus", type=Path)
    parser.add_argument("work", type=Path)
    parser.add_argument("measures", nargs="+", help=f"any of {', '.join(TRIALS + OF_THE_INDEX)}")
    parser.add_argument(
        "--rendered", type=Path, help="audio of the MIDI sets; default: WORK/rendered"
    )
    parser.add_argument("--tracks", type=int, default=0, help="default: the corpus alone")
    parser.add_argument("--each", type=int, default=3, help="queries of each kind from a track")
    parser.add_argument("--seed", type=int, default=100)


def run(options: Namespace) -> None:
    if unknown := set(options.measures) - {*TRIALS, *OF_THE_INDEX}:
        raise SystemExit(f"unknown measure: {', '.join(unknown)}")
    corpus = Corpus(options.corpus, options.rendered or options.work / "rendered", options.work)
    items = corpus.items()
    path = library_of(items, options.work, options.tracks)
    with closing(Database(path)) as database, with_medleys(path, items):
        if names := [name for name in options.measures if name in TRIALS]:
            report_accuracy(Trials(database, items, options.seed), names, options.each)
        if "recall" in options.measures:
            report_recall(database, items, options.each, options.seed)
    if "timing" in options.measures:
        report_timing(path, items, options.corpus / "recorded")
