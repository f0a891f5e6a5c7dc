"""Where a worker's time goes on a folder of songs, beside decoding them and doing nothing else."""

import os
import time
from argparse import ArgumentParser, Namespace
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.speed import decoding_cpu, songs_in
from indexer.analysis import auto
from indexer.analysis.auto.decoding.rhythm.meter import Pulse
from indexer.analysis.auto.inputs.key import key_inputs, key_probabilities, pitch_profiles
from indexer.analysis.auto.inputs.track_features import TrackFeatures
from indexer.audio.decode import decode
from indexer.crawl.workers.tasks import inspect_file
from indexer.features.activations import activations
from indexer.features.mel import log_mel
from indexer.features.profile import PROFILE, spectrograms
from indexer.pipeline import extract
from indexer.store.encoding import encode_features

FLOOR = "decoding alone"


class Stopwatch:
    def __init__(self) -> None:
        self.seconds: dict[str, float] = defaultdict(float)

    @contextmanager
    def __call__(self, stage: str) -> Iterator[None]:
        started = time.process_time()
        yield
        self.seconds[stage] += time.process_time() - started


def time_stages(path: str, timing: Stopwatch) -> float:
    """Returns the song's duration."""
    with timing(FLOOR):
        decoding_cpu([path])
    with timing("reading, hashing and tags"):
        inspect_file(os.fsencode(path), np.inf)
    with timing("decoding and resampling"):
        audio = decode(path, rate=PROFILE.sample_rate)
    with timing("features"):
        features = extract(audio, PROFILE)
    with timing("analysis"):
        starts = [section.start for section in auto.analyze(features).sections]
    with timing("compressing the features"):
        encode_features(features)
    track, spectra = TrackFeatures.of(features), spectrograms(audio.samples)
    # An upper bound: the voice's network shares the spectrogram, and is counted too.
    with timing("of those, beats, bars and key"):
        log_mel(audio.samples, level=1)
        activations(spectra.mel, spectra.chroma, spectra.bass, 0)
        if pulse := Pulse.find(features, track):
            pulse.bar_rate(len(track.chroma))
            pulse.grid(starts)
        key_probabilities(key_inputs(pitch_profiles(track), np.array(starts, int)))
    return features.duration


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("folder", type=Path)


def run(options: Namespace) -> None:
    paths, timing = songs_in(options.folder), Stopwatch()
    with threadpool_limits(1):
        time_stages(paths[0], Stopwatch())  # loads the weights
        minutes = sum(time_stages(path, timing) for path in paths) / 60
    print(f"{len(paths)} files, {minutes:.0f} minutes: CPU s for four minutes, and times decoding")
    for stage, seconds in timing.seconds.items():
        print(f"{stage:32}{4 * seconds / minutes:6.3f}{seconds / timing.seconds[FLOOR]:6.2f}")
