"""Measure theme search on the corpus, filled up with variations to a given number of tracks.

Features and databases are kept in WORK, so only the first run builds them.
"""

from argparse import ArgumentParser, Namespace
from contextlib import closing
from pathlib import Path

from benchmarks.themes.accuracy import report_accuracy
from benchmarks.themes.corpus import Corpus
from benchmarks.themes.libraries import library_of, with_medleys
from benchmarks.themes.recall import report_recall
from benchmarks.themes.timing import report_timing
from benchmarks.themes.trials import TRIALS, drawn
from indexer.store.engine.database import Database

MEASURES = (*TRIALS, "recall", "timing")


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("corpus", type=Path)
    parser.add_argument("work", type=Path)
    parser.add_argument("measures", nargs="+", help=f"any of {', '.join(MEASURES)}")
    parser.add_argument("--tracks", type=int, default=0, help="default: the corpus alone")
    parser.add_argument("--among", type=int, help="search only so many of the tracks from audio")
    parser.add_argument("--each", type=int, default=40, help="queries of each kind, at most")
    parser.add_argument("--seed", type=int, default=100)


def run(options: Namespace) -> None:
    if unknown := set(options.measures) - set(MEASURES):
        raise SystemExit(f"unknown measure: {', '.join(unknown)}")
    items = Corpus(options.corpus, options.work).items()
    path, by_id = library_of(items, options.work, options.tracks), dict(enumerate(items, start=1))
    with closing(Database(path)) as database, with_medleys(path, items):
        for name in (name for name in options.measures if name in TRIALS):
            trials = drawn(name, by_id, options.each, options.seed)
            report_accuracy(database, by_id, trials, options.among)
        if "recall" in options.measures:
            report_recall(database, items, options.each, options.seed)
    if "timing" in options.measures:
        report_timing(path, items, options.corpus / "recorded")
