"""The voice, the words and the bars of a labelled track, as the front end would report them.

Songs with no singer to render get a voice and words that are drawn to match what the front end
gives on the recorded songs: how often it mistakes a voice, and how far repeated words stand out.
"""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import replace

import numpy as np
from numpy.random import Generator
from scipy.ndimage import gaussian_filter1d, median_filter

from indexer.analysis.auto.frames import whole_frames
from indexer.analysis.auto.inputs.track_features import TrackFeatures
from indexer.features.mel import MFCCS
from indexer.features.networks.layers import sigmoid
from indexer.features.series import Array
from indexer.features.spectrum import FRAME_RATE
from synthesis.labels import Part
from training.structure.labelled import Labelled
from training.structure.lyrics import refrain_share, stanzas, sung_sections

# Of each kind of take, the share that gets a simulated singer. Some movements stand for art songs,
# and in other music an instrument may pass for a voice.
_SONGS, _MOVEMENTS, _OTHERS = 0.88, 0.5, 0.08


def with_simulated_audio(rng: Generator, take: Labelled) -> TrackFeatures:
    """The take's features with a simulated voice, words and bars, unless it stands for chroma."""
    track = TrackFeatures.of(take.features)
    if track.bands is None:
        return track
    if "bar_position" in take.features.series and rng.random() < 0.88:
        track = replace(track, bar_rate=_bar_rate(rng, take.features["bar_position"].values[0]))
    if "voice" in take.features.series:
        return track
    size, sung = len(track.chroma), sung_sections(rng, take.sections)
    is_song = any(part.roles[0] == "verse" for part in take.sections)
    if rng.random() < (_SONGS if is_song else _MOVEMENTS if "movement" in take.name else _OTHERS):
        voice = _voice(rng, take.sections, sung, size)
        return replace(track, voice=voice, mfcc=_mfcc(rng, take.sections, sung, size))
    if track.mfcc is None:
        return replace(track, mfcc=_mfcc(rng, take.sections, [False] * len(sung), size))
    return track


def _bar_rate(rng: Generator, position: Array) -> Array:
    """Simulated bars a second. Like the real tracker, it sometimes halves or doubles the tempo."""
    rate = median_filter(np.diff(position, prepend=position[0]) * FRAME_RATE, 9).clip(0, 2)
    factor = rng.choice([1, 0.5 if np.median(rate) > 0.45 else 2, 0.75], p=[0.78, 0.2, 0.02])
    return whole_frames((factor * rate)[:, None].astype(np.float32))


def _voice(rng: Generator, sections: tuple[Part, ...], sung: list[bool], size: int) -> Array:
    logits, sureness, bias = np.zeros(size), rng.uniform(1.2, 3), rng.normal(0, 0.6)
    pauses = _noise(rng, size, 6)[:, 0] > rng.uniform(0.5, 1.4)
    for index, (part, is_sung) in enumerate(zip(sections, sung, strict=True)):
        first = max(0, round((part.start + rng.normal(0, 0.9)) * FRAME_RATE)) if index else 0
        is_misheard = not is_sung and rng.random() < 0.1  # a lead instrument, taken for a voice
        logits[first:] = np.where(~pauses[first:] & (is_sung or is_misheard), sureness, -sureness)
        logits[first:] += bias + rng.normal(0, 0.6)
    return sigmoid(logits[:, None] + _noise(rng, size, 4)).astype(np.float32)


def _mfcc(rng: Generator, sections: tuple[Part, ...], sung: list[bool], size: int) -> Array:
    """A sum of the backing, which repeats with the label, the words, and what never repeats."""
    patterns: dict[Hashable, Array] = defaultdict(lambda: _noise(rng, 1200, 0.6, MFCCS))
    backing, words = rng.uniform(0.15, 0.5), rng.uniform(0.1, 0.48)
    refrain = refrain_share(rng)
    mfcc, shares = _noise(rng, size, 0.6, MFCCS), defaultdict(lambda: rng.normal(0, 0.07))
    for part, is_sung, lyrics in zip(sections, sung, stanzas(rng, sections), strict=True):
        target = mfcc[round(part.start * FRAME_RATE) : round(part.end * FRAME_RATE)]
        frames = np.arange(len(target)) % 1200
        text = patterns[part.label, lyrics][frames]
        if part.roles[0] == "verse":
            first = round(len(frames) * (1 - refrain))
            text[first:] = patterns[part.label, "refrain"][frames[first:]]
        own = np.clip(backing + shares[part.label] + rng.normal(0, 0.05), 0.02, 0.6)
        own_words = np.clip(words + rng.normal(0, 0.07), 0, 0.9 - own) * is_sung
        target *= np.sqrt(1 - own - own_words)
        target += np.sqrt(own) * patterns[part.label][frames] + np.sqrt(own_words) * text
    return mfcc


def _noise(rng: Generator, size: int, blur: float, rows: int = 1) -> Array:
    noise = gaussian_filter1d(rng.standard_normal((size, rows), np.float32), blur, axis=0)
    return np.asarray(noise / noise.std())
