"""The default features: chroma, bass chroma, melody, band levels, MFCCs and activations, as bytes.

The chroma follows Mauch and Dixon, "Approximate note transcription for the improved identification
of difficult chords" (2010), as does the Billboard chroma that `auto` is fitted on. Every series
covers only the audible part of the track, so leading silence changes nothing.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from indexer.features.activations import activations
from indexer.features.frames import frame_powers
from indexer.features.mel import log_mel, phonetic_mfcc
from indexer.features.networks.melody_network import melody_salience
from indexer.features.series import Array, Extractor, Features, Samples, Series
from indexer.features.spectrum import (
    BINS_PER_SEMITONE,
    FRAME_RATE,
    LOWEST_PITCH,
    PITCHES,
    SAMPLE_RATE,
    SEMITONES,
    Banded,
    pitch_spectrum,
)

BANDS = 12
BAND_STEPS_PER_DB = 2.0
BAND_FLOOR_DB = -70.0

_CHROMA_MEAN = 36.0  # the Billboard chroma's mean as bytes; peaks can be seven times higher
_CHROMA_GAIN = 50.0
_MELODY_GAIN = 15.0  # finer steps match no better, and compress worse
_MFCC_GAIN = 3.0
_AUDIBLE = 10 ** (-50 / 20)
_LEVEL_BLOCK = 128
_PARTIAL_DECAY = 0.6
_FITTING_ROUNDS = 12
_BLOCK_FRAMES = 256


class Spectrograms(NamedTuple):
    """The arrays from which the default features are taken.

    `mel` has shape (frames, bands) at `MEL_RATE`. The others have shape (rows, frames) at
    `FRAME_RATE`: `pitches` has a row for each of `PITCHES`, and `chroma` and `bass` have 12.
    """

    pitches: Array
    mel: Array
    chroma: Array
    bass: Array


def extract_profile(samples: Samples) -> Features:
    """Features of mono samples at `SAMPLE_RATE`. They have no frames if the track is silent."""
    duration = len(samples) / SAMPLE_RATE
    first, last, level = _audible_part(samples)
    if first == last:
        return Features(duration, {"chroma": Series(np.zeros((12, 0), np.uint8), FRAME_RATE)})
    music, start = samples[first:last], first / SAMPLE_RATE
    pitches, mel, chroma, bass = spectrograms(music, level)
    frames = {
        "chroma": chroma * _CHROMA_GAIN,
        "bass": bass * _CHROMA_GAIN,
        "bands": _band_levels(pitches),
        "melody": np.sqrt(melody_salience(pitches)) * _MELODY_GAIN,
        "mfcc": phonetic_mfcc(mel) * _MFCC_GAIN + 128,
    }
    series = {name: Series(_as_bytes(values), FRAME_RATE, start) for name, values in frames.items()}
    return Features(duration, series | activations(mel, chroma, bass, start))


def spectrograms(samples: Samples, level: float | None = None) -> Spectrograms:
    """The spectrograms of mono samples at `SAMPLE_RATE`.

    The pitch spectrum is divided by `level`, which is by default the samples' RMS amplitude.
    """
    level = level or float(np.sqrt(np.mean(samples**2)))
    pitches = pitch_spectrum(samples) / level
    return Spectrograms(
        pitches, log_mel(samples, level=_sounding_level(samples)), *_chroma_and_bass(pitches)
    )


def profile_from_chroma(chroma: Array, rate: float, bass: Array | None = None) -> Features:
    """Features from a caller's own chroma, of shape (12, frames) and any non-negative scale."""
    duration = chroma.shape[1] / rate
    frames = {"chroma": _at_frame_rate(chroma, rate)}
    if bass is not None and bass.any():
        frames["bass"] = _at_frame_rate(bass, rate)
    energy = frames["chroma"].sum(axis=0)
    audible = np.flatnonzero(energy > _AUDIBLE * energy.mean())
    if not len(audible):
        return Features(duration, {"chroma": Series(np.zeros((12, 0), np.uint8), FRAME_RATE)})
    music, start = slice(audible[0], audible[-1] + 1), audible[0] / FRAME_RATE
    return Features(
        duration,
        {
            name: Series(_scaled_to_bytes(values[:, music]), FRAME_RATE, float(start))
            for name, values in frames.items()
        },
    )


PROFILE = Extractor("profile", 2, SAMPLE_RATE, extract_profile)


def _audible_part(samples: Samples) -> tuple[int, int, float]:
    """First and last audible sample, and the RMS amplitude between them."""
    levels = _block_levels(samples)
    if not levels.any():
        return 0, 0, 0.0
    # Each block is weighted by its own level, so the amount of silence does not move the mean.
    threshold = _AUDIBLE * np.average(levels, weights=levels)
    head, tail = np.flatnonzero(levels > threshold)[[0, -1]]
    lead_in = max(0, head - 1) * _LEVEL_BLOCK
    first = lead_in + np.argmax(np.abs(samples[lead_in : (head + 1) * _LEVEL_BLOCK]) > threshold)
    level = np.sqrt(np.mean(levels[head : tail + 1] ** 2))
    return int(first), int(tail + 1) * _LEVEL_BLOCK, float(level)


def _sounding_level(samples: Samples) -> float:
    """The RMS amplitude with silences left out, so that a long silence does not lower it."""
    if not (levels := _block_levels(samples)).any():
        return 1.0
    return float(
        np.sqrt(np.mean(levels[levels >= _AUDIBLE * np.average(levels, weights=levels)] ** 2))
    )


def _block_levels(samples: Samples) -> Array:
    return np.asarray(np.sqrt(frame_powers(samples, _LEVEL_BLOCK)))


def _chroma_and_bass(spectrum: Array) -> tuple[Array, Array]:
    blocks = range(0, spectrum.shape[1], _BLOCK_FRAMES)
    notes = (_notes(_whitened(spectrum[:, i : i + _BLOCK_FRAMES])) for i in blocks)
    folded = np.hstack([_folding() @ block for block in notes])
    return folded[:12], folded[12:]


def _whitened(spectrum: Array) -> Array:
    """The spectrum standardised by its running mean and deviation along pitch, and rectified."""
    running_mean = _half_octave_mean()
    peaks = spectrum - running_mean @ spectrum
    deviation = np.sqrt(running_mean @ peaks**2)
    # Without a floor, codec noise in an empty register would count as much as a note.
    floor = 0.01 * spectrum.max(axis=0) + 1e-4
    deviation += floor
    return np.asarray(peaks.clip(0, np.inf, out=peaks) / deviation)


def _notes(whitened: Array) -> Array:
    """The strength of each semitone, of shape (`SEMITONES`, frames).

    This is a non-negative least-squares fit of the note templates, by multiplicative updates.
    """
    templates = _note_templates()
    wanted, overlap = templates.T @ whitened, templates.T @ templates
    notes = wanted.copy()
    for _ in range(_FITTING_ROUNDS):
        explained = overlap @ notes
        explained += 1e-6
        notes *= np.divide(wanted, explained, out=explained)
        notes += 1e-9  # keeps clear of subnormal numbers, which are slow
    return np.asarray(notes)


@cache
def _half_octave_mean() -> Banded:
    distance = np.abs(PITCHES[:, None] - PITCHES) / 4.5
    window = np.where(distance < 1, np.cos(np.pi / 2 * distance) ** 2, 0)
    return Banded((window / window.sum(axis=1, keepdims=True)).astype(np.float32), strips=7)


@cache
def _note_templates() -> Array:
    """The spectrum of each note's first 8 partials, of shape (`PITCHES`, `SEMITONES`)."""
    harmonics = np.arange(1, 9)
    partials = LOWEST_PITCH + np.arange(SEMITONES)[:, None] + 12 * np.log2(harmonics)
    rows_away = np.abs(PITCHES[:, None, None] - partials) * BINS_PER_SEMITONE
    templates = np.maximum(0, 1 - rows_away / 1.5) @ _PARTIAL_DECAY ** (harmonics - 1)
    return np.asarray(templates / np.linalg.norm(templates, axis=0), np.float32)


@cache
def _folding() -> Array:
    """The matrix (24, `SEMITONES`) that sums notes into 12 treble and 12 bass pitch classes."""
    pitches = LOWEST_PITCH + np.arange(SEMITONES)
    classes = pitches % 12 == np.arange(12)[:, None]

    def register(centre: float, reach: float) -> Array:
        distance = np.abs(pitches - centre) / reach
        return np.asarray(classes * np.where(distance < 1, np.cos(np.pi / 2 * distance) ** 2, 0))

    return np.vstack([register(66, 40), register(39, 19)]).astype(np.float32) / 2


def _band_levels(spectrum: Array) -> Array:
    """The level of each of `BANDS` equal ranges of pitch, in half decibels above the floor."""
    power = (spectrum**2).reshape(BANDS, -1, spectrum.shape[1]).sum(axis=1)
    return np.asarray((10 * np.log10(power + 1e-12) - BAND_FLOOR_DB) * BAND_STEPS_PER_DB)


def _at_frame_rate(values: Array, rate: float) -> Array:
    """Resample (rows, frames) from `rate` to `FRAME_RATE`, by summing what each frame covers."""
    frames = max(1, round(values.shape[1] / rate * FRAME_RATE))
    edges = (np.arange(frames + 1) - 0.5) * rate / FRAME_RATE + 0.5
    totals = np.pad(np.cumsum(values, axis=1, dtype=np.float64), ((0, 0), (1, 0)))
    given = np.arange(totals.shape[1])
    return np.diff([np.interp(edges, given, row) for row in totals], axis=1)


def _scaled_to_bytes(values: Array) -> Array:
    return _as_bytes(values * _CHROMA_MEAN / (values.mean() or 1))


def _as_bytes(values: Array) -> Array:
    return np.ascontiguousarray(np.clip(np.round(values), 0, 255), np.uint8)
