#!/usr/bin/env python3
"""Rebuild the weights of `auto` from the corpus's train folders and from invented music.

Needs the `train` dependency group, about 8 GB of memory, and a system that can fork.
"""

import argparse
import multiprocessing
import pickle
import sys
import time
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import torch
from threadpoolctl import threadpool_limits

from indexer.analysis.auto.model import WEIGHTS
from training import stages

_tasks: dict[str, Callable[[Any], Any]] = {}  # inherited by the workers: closures do not pickle


def _run_task(name: str, item: object) -> Any:
    return _tasks[name](item)


class Stages:
    """Runs each stage in forked workers, which share its inputs without copying them."""

    def __init__(self, jobs: int, keep: Path | None) -> None:
        self.jobs, self.keep = jobs, keep

    def run(self, name: str, task: Callable[[Any], Any], items: Iterable[Any]) -> dict[Any, Any]:
        kept = self.keep / f"{name}.pickle" if self.keep else None
        if kept and kept.exists():
            return pickle.loads(kept.read_bytes())
        _tasks[name], items, began = task, list(items), time.monotonic()
        with multiprocessing.get_context("fork").Pool(self.jobs) as pool:
            results = dict(zip(items, pool.imap(partial(_run_task, name), items), strict=True))
        print(f"{name}: {time.monotonic() - began:.0f} s", file=sys.stderr)
        if kept:
            kept.parent.mkdir(parents=True, exist_ok=True)
            with kept.open("wb") as file:
                pickle.dump(results, file)
        return results


def train(corpus: Path, run: Callable[..., dict[Any, Any]]) -> dict[str, stages.Weights]:
    keys, folds = stages.KEYS, range(stages.FOLDS)
    examples = run("examples", lambda key: stages.example(corpus, key), keys)
    lessons = run("frame-lessons", lambda key: stages.frame_lessons(key, examples[key]), keys)
    hearers = run("frames", partial(stages.fit_frames, lessons), folds)
    lessons.clear()

    def describe(key: stages.Key, drafts: dict[int, stages.Weights]) -> list[Any]:
        fold = stages.fold_of(key)
        return stages.description_lessons(key, examples[key], hearers[fold], drafts.get(fold))

    lessons = run("description-lessons", partial(describe, drafts={}), keys)
    fit = partial(stages.fit_descriptions, lessons)
    drafts = run("drafts", partial(fit, length=stages.DRAFT_LESSONS), folds)
    for key, harder in run("harder-lessons", partial(describe, drafts=drafts), keys).items():
        lessons[key] += harder
    describers = run("descriptions", partial(fit, length=stages.DESCRIPTION_LESSONS), folds)
    networks = {f"frame{i}": weights for i, weights in hearers.items()}
    return networks | {f"description{i}": weights for i, weights in describers.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path, help="holds billboard/train and midi/pop909/train")
    parser.add_argument("--out", type=Path, default=WEIGHTS)
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--keep", type=Path, help="keep each stage's result here, and resume")
    args = parser.parse_args()
    for folder in ("billboard/train", "midi/pop909/train"):
        if not any((args.corpus / folder).glob("*.json")):
            parser.error(f"no labels in {args.corpus / folder}")
    threadpool_limits(1)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    networks = train(args.corpus, Stages(args.jobs, args.keep).run)
    arrays = {
        f"{network}/{name}": values.astype(np.float16)
        for network, weights in networks.items()
        for name, values in weights.items()
    }
    np.savez_compressed(args.out, **arrays)


if __name__ == "__main__":
    main()
