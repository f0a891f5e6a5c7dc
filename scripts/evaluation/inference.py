"""Runs a method over audio and chroma files, in several processes."""

import hashlib
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import TypeVar

import numpy as np
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from evaluation.corpus import CHROMA_SUFFIX
from evaluation.records import Record
from indexer.analysis import auto
from indexer.analysis.auto.model import shipped_model
from indexer.analysis.method import Method
from indexer.analysis.registry import DEFAULT_METHOD, get_method
from indexer.audio.decode import convert, decode
from indexer.demo.synthesiser.room import in_a_room
from indexer.errors import AudioError
from indexer.features.series import Features
from indexer.store.encoding import decode_features, encode_features
from synthesis.effects import with_hiss

Task = TypeVar("Task")
Answer = TypeVar("Answer")

# A large hall, heard from its back.
RT60_SECONDS, REVERBERATION_DB, SNR_DB = 2.5, 6, 10
_DEGRADED_RATE = 22050


@dataclass(frozen=True)
class Runner:
    """`held_out` gives each song of a train folder to the networks that were not fitted on it."""

    method: str = DEFAULT_METHOD
    cache: Path | None = None
    jobs: int = 1
    held_out: bool = False
    degrade: bool = False

    def analyze(self, sources: Sequence[Path]) -> dict[str, Record]:
        """Each analysis by its id. That of an unreadable file is an `error`."""
        analyses = in_parallel(self._analyze, list(enumerate(sources)), self.jobs)
        return dict(zip((source.stem for source in sources), analyses, strict=True))

    def _analyze(self, task: tuple[int, Path]) -> Record:
        number, source = task
        method = get_method(self.method)
        try:
            features = (
                _degraded_features(source, method)
                if self.degrade
                else features_of(source, method, self.cache)
            )
        except AudioError as error:
            tqdm.write(f"{source}: {error}", file=sys.stderr)
            return {"error": str(error)}
        with threadpool_limits(1):
            if self.held_out:
                return auto.analyze(features, shipped_model().fold(number)).to_dict()
            return method.analyze(features).to_dict()


def in_parallel(
    work: Callable[[Task], Answer], tasks: Sequence[Task], jobs: int
) -> Iterator[Answer]:
    """In order, with a progress bar on a terminal."""
    progress = partial(tqdm, total=len(tasks), disable=None, leave=False)
    if min(jobs, len(tasks)) <= 1:
        yield from progress(map(work, tasks))
        return
    with ProcessPoolExecutor(jobs, get_context("spawn")) as pool:
        yield from progress(pool.map(work, tasks))


def features_of(source: Path, method: Method, cache: Path | None) -> Features:
    """The cache knows a file by its content, and features by their extractor's version."""
    if cache is None or source.suffix == CHROMA_SUFFIX:
        return _extract(source, method)
    digest = hashlib.sha256(source.read_bytes()).hexdigest()
    entry = cache / f"{method.extractor.name}-{method.extractor.version}" / digest
    if not entry.exists():
        entry.parent.mkdir(parents=True, exist_ok=True)
        unfinished = entry.with_suffix(f".{os.getpid()}")
        unfinished.write_bytes(encode_features(_extract(source, method)))
        unfinished.replace(entry)
    return decode_features(entry.read_bytes())


def _extract(source: Path, method: Method) -> Features:
    if source.suffix != CHROMA_SUFFIX:
        extractor = method.extractor
        audio = decode(source, rate=extractor.sample_rate, stereo=extractor.stereo)
        with threadpool_limits(1):
            return extractor.extract(audio.samples)
    if method.from_chroma is None:
        raise SystemExit(f"{method.name} needs audio, and {source.name} holds chroma alone")
    with np.load(source) as arrays:
        return method.from_chroma(arrays["chroma"], float(arrays["rate"]), arrays["bass"])


def _degraded_features(source: Path, method: Method) -> Features:
    if source.suffix == CHROMA_SUFFIX:
        raise SystemExit(f"--degrade needs audio, and {source.name} holds chroma alone")
    rng, rate, extractor = np.random.default_rng(0), _DEGRADED_RATE, method.extractor
    dry = decode(source, rate=rate).samples
    wet = in_a_room(rng, dry, rate, rt60=RT60_SECONDS, reverberation_db=REVERBERATION_DB)
    noisy = with_hiss(rng, wet, snr_db=SNR_DB)
    audio = convert(noisy[None], rate, extractor.sample_rate, extractor.stereo)
    with threadpool_limits(1):
        return extractor.extract(audio.samples)
