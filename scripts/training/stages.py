"""Runs the stages of training in parallel, seeded so that the number of jobs changes nothing."""

import multiprocessing
import pickle
import sys
import time
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any
from zlib import crc32

import numpy as np
from numpy.random import Generator

_tasks: dict[str, Callable[[Any], Any]] = {}  # inherited by the workers: closures do not pickle


def _run_task(name: str, item: object) -> Any:
    return _tasks[name](item)


class Stages:
    """Runs each stage in forked workers, which share its inputs without copying them."""

    def __init__(self, jobs: int, keep: Path | None) -> None:
        self.jobs, self.keep = jobs, keep

    def kept(self, name: str) -> dict[Any, Any] | None:
        """The result of a stage that an earlier run finished."""
        path = self.keep and self.keep / f"{name}.pickle"
        return pickle.loads(path.read_bytes()) if path and path.exists() else None

    def run(self, name: str, task: Callable[[Any], Any], items: Iterable[Any]) -> dict[Any, Any]:
        if (results := self.kept(name)) is not None:
            return results
        _tasks[name], items, began = task, list(items), time.monotonic()
        with multiprocessing.get_context("fork").Pool(self.jobs) as pool:
            results = dict(zip(items, pool.imap(partial(_run_task, name), items), strict=True))
        print(f"{name}: {time.monotonic() - began:.0f} s", file=sys.stderr)
        if self.keep:
            self.keep.mkdir(parents=True, exist_ok=True)
            with (self.keep / f"{name}.pickle").open("wb") as file:
                pickle.dump(results, file)
        return results


def seeded(*purpose: object) -> Generator:
    return np.random.default_rng(crc32(repr(purpose).encode()))
