"""Synthetic hums by a poor singer, recorded with a phone in a room.

The singer narrows intervals, misses and forgets notes, drifts in key, cuts long notes and rests
short, stops to think, scoops and wavers. Each hum draws how much of all that it has.
"""

import numpy as np
from numpy.random import Generator
from scipy.ndimage import gaussian_filter1d, uniform_filter1d
from scipy.signal import butter, lfilter, sosfilt

from indexer.demo.synthesiser.room import in_a_room
from indexer.features.series import Array, Samples
from synthesis.effects import glide, with_hiss

RATE = 16000
_CONTROL_RATE = 200
_USUAL_NOTE_SECONDS = 0.36
_LEAST_PITCHES = 4
_LOWEST_PITCH = 41


def excerpt(notes: list | Array, random: Generator, seconds: float = 9.0) -> tuple[Array, float]:
    """Rows of start, end and pitch for a hum of about `seconds`, and the tempo to hum them at.

    People slow a quick tune down, and hurry a slow one. They mostly begin with a phrase.
    """
    table = np.array(notes, float)
    usual = np.median(np.diff(table[:, 0]))
    phrases = table[1:, 0][np.diff(table[:, 0]) > 1.9 * usual]
    for _ in range(100):
        tempo = (usual / _USUAL_NOTE_SECONDS) ** 0.4 * np.exp(random.normal(0, 0.2))
        starts = (table[:1, 0], np.r_[table[0, 0], phrases], table[:, 0])
        start = random.choice(starts[random.choice(3, p=(0.2, 0.5, 0.3))])
        chosen = table[(table[:, 0] >= start) & (table[:, 0] < start + seconds * tempo)]
        is_full = np.diff(chosen[:, 0]).clip(0, 1).sum() > 0.65 * seconds * tempo
        if is_full and len(set(chosen[:, 2])) >= _LEAST_PITCHES:
            break
    return chosen, float(tempo)


def hum(notes: Array, tempo: float, random: Generator) -> Samples:
    """Samples at `RATE`."""
    sloppiness = random.uniform(0.4, 1.4)
    is_remembered = random.random(len(notes)) > 0.08 * sloppiness
    notes = notes[is_remembered | (np.arange(len(notes)) == 0)]
    starts, ends = _timing(notes, tempo, sloppiness, random)
    time = np.arange(0, ends[-1] + random.uniform(0.2, 1), 1 / _CONTROL_RATE)
    note = (starts.searchsorted(time, "right") - 1).clip(0)
    since, until = time - starts[note], ends[note] - time
    pitch = _contour(_intonation(notes[:, 2], sloppiness, random), note, since, until, random)
    levels = np.exp(random.normal(0, 0.35, len(notes)))[note] * np.exp(-0.5 * since.clip(0))
    loudness = uniform_filter1d(((since >= 0) & (until > 0)) * levels, 8)
    return by_phone(_voice(pitch, loudness, random), random)


def _timing(notes: Array, tempo: float, sloppiness: float, random: Generator) -> Array:
    lengths = np.diff(notes[:, 0], append=notes[-1, 1]) / tempo
    beyond = np.maximum(0, lengths - 0.7)
    lengths -= beyond * random.uniform(0, 0.8)
    pace = np.cumsum(random.normal(0, 0.035, len(notes)))
    lengths *= np.exp(sloppiness * (random.normal(0, 0.17, len(notes)) + pace - pace.mean()))
    lengths = lengths.clip(0.1)
    consonant = random.choice([0, 0.05, 0.1])
    sung = np.minimum(lengths - np.minimum(consonant, lengths / 3), random.uniform(0.6, 1.5))
    stops = random.random(len(notes)) < sloppiness * np.where(beyond > 0, 0.2, 0.025)
    lengths += stops * random.uniform(0.2, 1.2, len(notes))
    starts = random.uniform(0.1, 1.2) + np.cumsum(lengths) - lengths
    return np.array([starts, starts + sung])


def _intonation(pitches: Array, sloppiness: float, random: Generator) -> Array:
    """A label's octave may be wrong, so no leap is wider than a sixth."""
    leaps = np.diff(pitches, prepend=pitches[0])
    leaps = np.where(np.abs(leaps) > 9, (leaps + 6) % 12 - 6, leaps)
    moves, count = leaps != 0, len(leaps)
    narrowed = leaps * (1 - sloppiness * random.uniform(0, 0.18))
    lasting = random.normal(0, 0.13 + 0.03 * np.abs(leaps)) * moves + random.normal(0, 0.02)
    passing = random.normal(0, 0.3, count)[np.cumsum(moves)] + random.normal(0, 0.15, count)
    wrong = (random.random(count) < 0.08 * sloppiness) * random.choice([-3, -2, -1, 1, 2], count)
    sung = np.cumsum(narrowed + sloppiness * lasting) + sloppiness * passing + wrong
    sung -= np.median(sung)
    sung -= 12 * np.trunc(sung / 12)
    return sung + max(random.uniform(47, 65), _LOWEST_PITCH - sung.min())


def _contour(sung: Array, note: Array, since: Array, until: Array, random: Generator) -> Array:
    scoops, falls = random.normal((-1, -0.6), (0.9, 0.8), (len(sung), 2))[note].T
    pitch = sung[note] + scoops * np.exp(-since.clip(0) / random.uniform(0.03, 0.1))
    pitch += falls * np.exp(-until.clip(0) / 0.05)
    pitch = gaussian_filter1d(pitch, random.uniform(0.015, 0.04) * _CONTROL_RATE)
    waver = gaussian_filter1d(random.normal(size=len(pitch)), 0.07 * _CONTROL_RATE)
    cycles = np.arange(len(pitch)) / _CONTROL_RATE * random.uniform(4.5, 6.5)
    vibrato = random.uniform(0, 0.5) * np.sin(2 * np.pi * cycles)
    return pitch + random.uniform(0.1, 0.25) * waver / waver.std() + vibrato


def _voice(pitch: Array, loudness: Array, random: Generator) -> Array:
    controls = np.arange(len(pitch) * RATE // _CONTROL_RATE) * _CONTROL_RATE / RATE
    rough = pitch + random.normal(0, random.uniform(0.02, 0.2), len(pitch))
    pitch, loudness = (np.interp(controls, np.arange(len(c)), c) for c in (rough, loudness))
    partials = np.exp(random.normal(0, 0.7, 14)) / np.arange(1, 15) ** random.uniform(0.7, 2.5)
    tone = glide(pitch, partials, RATE)
    breath = lfilter([1], [1, -0.7], random.normal(size=len(tone)))
    return loudness * (tone / tone.std() + random.uniform(0.02, 0.25) * breath / breath.std())


def by_phone(voice: Array, random: Generator) -> Samples:
    """In a room, with hiss and mains hum, through a narrow band and a limiter."""
    room = {"rt60": random.uniform(0.2, 0.8), "reverberation_db": random.uniform(-15, 0)}
    wet = in_a_room(random, voice.astype(np.float32), RATE, **room)
    mains = np.sin(2 * np.pi * random.choice([100, 120]) * np.arange(len(wet)) / RATE)
    noisy = with_hiss(random, wet, snr_db=random.uniform(6, 30))
    noisy += wet.std() * 10 ** random.uniform(-3, -0.8) * mains
    band = (random.uniform(80, 300), random.uniform(3400, 7000))
    filtered = sosfilt(butter(2, band, "bandpass", fs=RATE, output="sos"), noisy)
    return np.asarray(0.3 * np.tanh(filtered / filtered.std() / random.uniform(2, 8)), np.float32)
