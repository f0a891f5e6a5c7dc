"""Synthetic hums: off key, wavering, uneven in tempo, and with noise."""

import numpy as np
from scipy.ndimage import gaussian_filter1d, uniform_filter1d

from indexer.synthesis.oscillator import glide

RATE = 16000
SECONDS = 10.0
_CONTROL_RATE = 200


def excerpt(notes: list, random: np.random.Generator) -> tuple[np.ndarray, float]:
    """Notes from a random one on, sung for half of the time or more, and a tempo to hum them at."""
    table = np.array(notes, float)
    while True:
        tempo = np.exp(random.uniform(np.log(0.8), np.log(1.25)))
        start = random.choice(table[:, 0])
        chosen = table[(table[:, 0] >= start) & (table[:, 0] < start + SECONDS * tempo)]
        if (chosen[:, 1] - chosen[:, 0]).sum() > 0.5 * SECONDS * tempo:
            return chosen, float(tempo)


def hum(notes: np.ndarray, tempo: float, random: np.random.Generator) -> np.ndarray:
    """`SECONDS` of samples at `RATE`, from rows of start, end and pitch."""
    time = np.arange(round(SECONDS * _CONTROL_RATE)) / _CONTROL_RATE
    pace = tempo * np.exp(0.15 * _wander(len(time), 0.7, random))
    position = notes[0, 0] + np.cumsum(pace) / _CONTROL_RATE
    note = np.searchsorted(notes[:, 0], position, "right") - 1
    sung = _near_each_other(notes[:, 2]) + random.normal(0, 0.3, len(notes))
    pitch = uniform_filter1d(sung[note], round(0.06 * _CONTROL_RATE))
    pitch += random.uniform(48, 62) - np.median(pitch) + 0.25 * _wander(len(time), 2.0, random)
    pitch += 0.3 * np.sin(2 * np.pi * random.uniform(4.5, 6.5) * time)
    loudness = (position < notes[note, 1] + 0.04) * random.uniform(0.5, 1, len(notes))[note]
    voice = _voice(pitch, uniform_filter1d(loudness, round(0.03 * _CONTROL_RATE)), random)
    noise = random.normal(0, voice.std() * 10 ** (-random.uniform(10, 25) / 20), len(voice))
    return np.asarray(0.1 * (voice + noise) / voice.std(), np.float32)


def _wander(length: int, seconds: float, random: np.random.Generator) -> np.ndarray:
    curve = gaussian_filter1d(random.normal(size=length), seconds * _CONTROL_RATE)
    return (curve - curve.mean()) / curve.std()


def _near_each_other(pitches: np.ndarray) -> np.ndarray:
    """The labels' octaves are unreliable, so each note is put in the octave around the median."""
    middle = np.median(pitches)
    return middle + (pitches - middle + 6) % 12 - 6


def _voice(pitch: np.ndarray, loudness: np.ndarray, random: np.random.Generator) -> np.ndarray:
    controls = np.arange(round(SECONDS * RATE)) * _CONTROL_RATE / RATE
    pitch, loudness = (np.interp(controls, np.arange(len(c)), c) for c in (pitch, loudness))
    return loudness * glide(pitch, 1 / np.arange(1, 7) ** random.uniform(1, 2.5), RATE)
