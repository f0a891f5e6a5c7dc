#!/usr/bin/env python3
"""How often a method finds lines with the same words as repeats, beside chance.

Two lines count as found when one of the first clusters maps the one onto the other. Chance is the
same rate for lines with different words, so a method gains nothing by claiming more repeats.
The folder holds audio files, each beside an `<id>.json` with `lyric_lines`.
"""

import argparse
import json
from collections.abc import Sequence
from itertools import combinations
from pathlib import Path
from statistics import mean
from typing import Any

from evaluate import SOURCES, features_of

from indexer.analysis.clusters import project
from indexer.analysis.registry import METHOD_NAMES, get_method
from indexer.structure import Cluster, Span

CLUSTERS_READ = 12
SHARED_SHARE = 0.7


def images(line: Span, clusters: Sequence[Cluster]) -> list[Span]:
    """Where the clusters say that a line recurs."""
    return [
        project(line, source, target)
        for cluster in clusters[:CLUSTERS_READ]
        for source, target in combinations(cluster.occurrences, 2)
        if source.overlap(line) >= SHARED_SHARE * line.length
    ]


def found_rates(lines: list[dict[str, Any]], clusters: Sequence[Cluster]) -> dict[bool, float]:
    """The share of pairs of lines found as repeats, keyed by whether their words are the same."""
    spans = [Span(line["start"], line["end"]) for line in lines]
    recurrences = [images(span, clusters) for span in spans]
    found: dict[bool, list[bool]] = {}
    for one, other in combinations(range(len(lines)), 2):
        needed = SHARED_SHARE * spans[other].length
        hit = any(image.overlap(spans[other]) >= needed for image in recurrences[one])
        found.setdefault(lines[one]["label"] == lines[other]["label"], []).append(hit)
    return {same_words: mean(hits) for same_words, hits in found.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--method", choices=METHOD_NAMES, default="texture")
    parser.add_argument("--cache", type=Path, help="keep features here between runs")
    args = parser.parse_args()
    method, songs = get_method(args.method), []
    for source in sorted(path for path in args.folder.iterdir() if path.suffix in SOURCES):
        if lines := json.loads(source.with_suffix(".json").read_text()).get("lyric_lines"):
            analysis = method.analyze(features_of(source, method, args.cache))
            songs.append(found_rates(lines, analysis.clusters))
    songs = [rates for rates in songs if len(rates) == 2]
    same, different = (mean(rates[key] for rates in songs) for key in (True, False))
    ahead = sum(rates[True] > rates[False] for rates in songs)
    print(f"same words {same:.3f}, different words {different:.3f}, ahead in {ahead}/{len(songs)}")


if __name__ == "__main__":
    main()
