#!/usr/bin/env python3
"""Print how often sections and forms are right, by the confidence that they were given.

Takes pairs of folders: the labels, then the analyses that `evaluate.py --out` wrote for them.
"""

import argparse
import runpy
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from evaluate import SCORER

EDGES = (0.4, 0.6, 0.8)
TOLERANCE_SECONDS = 3.0

Record = dict[str, Any]


def section_outcomes(truth: Record, estimate: Record) -> Iterator[tuple[float, bool]]:
    """Each section's confidence, and whether a true section starts and ends where it does."""
    spans = np.array([(s["start"], s["end"]) for s in truth["sections"]])
    for section in estimate["sections"]:
        if section["role"] != "silence":
            errors = np.abs(spans - (section["start"], section["end"])).max(axis=1)
            yield section["confidence"], errors.min() <= TOLERANCE_SECONDS


def print_table(title: str, rows: list[tuple[float, ...]]) -> None:
    table = np.array(rows)
    bands = np.digitize(table[:, 0], EDGES)
    print(title)
    for band, lowest in enumerate((0.0, *EDGES)):
        if len(inside := table[bands == band, 1:]):
            print(f"  from {lowest}: {len(inside):4}", *(f"{x:.2f}" for x in inside.mean(axis=0)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", metavar="LABELS ANALYSES")
    parser.add_argument("--scorer", type=Path, default=SCORER)
    args = parser.parse_args()
    if len(args.folders) % 2:
        parser.error("folders come in pairs")
    scorer, sections, forms = runpy.run_path(str(args.scorer)), [], []
    for labels, analyses in zip(args.folders[::2], args.folders[1::2], strict=True):
        for truth, estimate in scorer["read_pairs"](labels, analyses):
            scores = scorer["score_sections"](truth, estimate)
            forms.append((estimate["confidence"], scores["form_exact"], scores["form"]))
            sections += section_outcomes(truth, estimate)
    print_table("sections: count, share cut rightly", sections)
    print_table("forms: count, share exact, mean similarity", forms)


if __name__ == "__main__":
    main()
