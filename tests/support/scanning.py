"""Scans that run in the test's own process with a toy method, and count what they do."""

from dataclasses import replace

import numpy as np

from fixtures.stored import analysis_of
from indexer.analysis.method import Method
from indexer.analysis.registry import DEFAULT_METHOD
from indexer.corrections.history import rebuild
from indexer.crawl.scan import scan
from indexer.crawl.workers import tasks
from indexer.crawl.workers.tasks import failure_of
from indexer.features.series import Extractor, Features, Series


class Scanner:
    """Call it with paths to scan them. It is also the scan's `Runner`."""

    slots = 2

    def __init__(self, database, monkeypatch):
        self.database = database
        self.calls = []
        self.version = self.extractor_version = 1
        self.extractor, self.error = "toy", None
        self.musical_time = {}
        monkeypatch.setattr(tasks, "get_method", self._method)

    def __call__(self, *paths, **options):
        self.calls.clear()
        return scan(self.database, paths, self, after_analysis=rebuild, **options)

    def check(self, folders):
        pass

    def locate(self, path):
        return path

    def run(self, task, *arguments, timeout):
        if task is not tasks.recipe_of:
            self.calls.append(task.__name__)
        try:
            return task(*arguments)
        except Exception as error:  # noqa: BLE001 - as a worker does
            return failure_of(error)

    def close(self):
        pass

    def _method(self, name=DEFAULT_METHOD):
        extractor = Extractor(self.extractor, self.extractor_version, 8000, self._extract)
        return Method(
            name, self.version, extractor, lambda f: replace(self._analyze(f), method=name)
        )

    def _extract(self, samples):
        self.calls.append("extract")
        return Features(len(samples) / 8000, {"level": Series(np.abs(samples[None, ::800]), 10)})

    def _analyze(self, features):
        self.calls.append("analyze")
        if self.error:
            raise self.error
        analysis = analysis_of("AB" * self.version, features.duration / 2 / self.version)
        return replace(analysis, **self.musical_time)
