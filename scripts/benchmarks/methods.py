"""CPU time, peak memory and stored size of each method, on a recording looped to a given length.

Each method runs in a fresh process, on one thread, after a short warm-up. Decoding is not timed.
"""

import resource
import sys
import time
from argparse import ArgumentParser, Namespace
from multiprocessing import get_context
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from indexer.analysis.registry import METHOD_NAMES, get_method
from indexer.audio.decode import decode

WARM_UP_SECONDS = 20
RSS_UNITS_PER_MB = 2**20 if sys.platform == "darwin" else 2**10


def measure(name: str, source: Path, minutes: float, loop_seconds: float | None) -> str:
    method = get_method(name)
    extractor, rate = method.extractor, method.extractor.sample_rate
    samples = decode(source, rate=rate, stereo=extractor.stereo).samples
    if loop_seconds:
        middle = samples.shape[-1] // 2
        samples = samples[..., middle : middle + round(loop_seconds * rate)]
    looped = [np.resize(channel, round(minutes * 60 * rate)) for channel in np.atleast_2d(samples)]
    samples = np.stack(looped) if extractor.stereo else looped[0]
    with threadpool_limits(1):
        method.analyze(extractor.extract(samples[..., : WARM_UP_SECONDS * rate]))
        started = time.process_time()
        features = extractor.extract(samples)
        extracted = time.process_time()
        method.analyze(features)
        finished = time.process_time()
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / RSS_UNITS_PER_MB
    size = sum(series.values.nbytes for series in features.series.values()) / 1000 / minutes
    return (
        f"{name:14} features {extracted - started:5.2f} s  analysis {finished - extracted:5.2f} s"
        f"  peak {peak:4.0f} MB  stored {size:4.1f} KB/min"
    )


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path)
    parser.add_argument("--method", choices=METHOD_NAMES, nargs="+", default=METHOD_NAMES)
    parser.add_argument("--minutes", type=float, default=4.0)
    parser.add_argument("--loop", type=float, help="repeat only this many seconds from the middle")


def run(options: Namespace) -> None:
    for name in options.method:
        with get_context("spawn").Pool(1) as pool:
            print(
                pool.apply(measure, (name, options.file, options.minutes, options.loop)), flush=True
            )
