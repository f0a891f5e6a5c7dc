"""A small composer for the tests of the published methods.

A score is a list of (MIDI pitches, beats).
"""

import numpy as np

from indexer.analysis.registry import get_method
from indexer.demo.synthesiser import synth
from indexer.demo.synthesiser.instruments import KEYBOARD


def tone(pitches, seconds, rate, instrument):
    notes = [synth.Note(0, seconds, pitch, 0.05, "all") for pitch in pitches]
    return synth.play(notes, {"all": instrument}, seconds, rate)


def play(score, rate, instrument=KEYBOARD, *, tempo=(1.0, 1.0), semitones=0.0, unsteady=0.02):
    """Perform at 120 BPM times `tempo`, which moves from its first value to its second."""
    rng = np.random.default_rng(len(score))
    speeds = np.linspace(*tempo, len(score)) * rng.normal(1, unsteady, len(score))
    notes = [
        tone(np.add(pitches, semitones), beats / 2 / speed, rate, instrument)
        for (pitches, beats), speed in zip(score, speeds, strict=True)
    ]
    samples = np.concatenate(notes)
    return (samples + rng.normal(0, 0.001, len(samples))).astype(np.float32)


def solo_line(seed, beats=16):
    rng = np.random.default_rng(seed)
    cells = [(1, 1), (0.5, 0.5, 1), (1.5, 0.5), (2,)]
    rhythm = [length for cell in rng.integers(4, size=beats // 2) for length in cells[cell]]
    return [([int(rng.integers(57, 77))], length) for length in rhythm]


def chords(seed, beats=24):
    """A tune over a new triad every two beats."""
    rng = np.random.default_rng(seed)
    score = []
    for root in rng.integers(48, 60, beats // 2):
        triad = root + np.array([0, rng.choice([3, 4]), 7])
        score += [([*triad, rng.choice(triad) + 12], 1) for _ in range(2)]
    return score


def piece(form, compose, **options):
    return [note for letter in form for note in compose(ord(letter), **options)]


def analyze(name, perform):
    """Analyse the samples that `perform(sample_rate)` returns."""
    method = get_method(name)
    return method.analyze(method.extractor.extract(perform(method.extractor.sample_rate)))


def has_cluster(analysis, spans, tolerance=1.5):
    """Whether one cluster has an occurrence at each (start, end)."""
    return any(
        all(
            any(np.allclose((o.start, o.end), span, atol=tolerance) for o in cluster.occurrences)
            for span in spans
        )
        for cluster in analysis.clusters
    )
