"""From clean stems to something like a record: distortion, EQ, a room, compression and noise."""

import numpy as np
from numpy.random import Generator
from scipy.ndimage import gaussian_filter1d
from scipy.signal import lfilter, oaconvolve

from indexer.features.series import Array, Samples
from indexer.features.spectrum import SAMPLE_RATE

_EQ_TAPS = 256
_ROOM_SECONDS = np.arange(round(1.3 * SAMPLE_RATE)) / SAMPLE_RATE
_ENVELOPE_BLOCK = 64


def mix(rng: Generator, stems: dict[str, Samples], *, voice_db: float = -3) -> Samples:
    """Mix the stems. `voice_db` is the usual level of the voice relative to the band."""
    if "guitars" in stems and rng.random() < 0.3:
        stems["guitars"] = _distorted(stems["guitars"], rng.uniform(2, 15)) * rng.uniform(1, 2.5)
    voice = stems.pop("voice", None)
    band = sum(_equalised(rng, stem) * _decibels(rng.normal(0, 4)) for stem in stems.values())
    if voice is not None:
        loudness = np.std(band) * _decibels(rng.normal(voice_db, 4)) or 1
        band = band + _equalised(rng, voice) * np.float32(loudness / (voice.std() + 1e-9))
    sound = oaconvolve(band, _room(rng))[: len(band)]
    sound /= sound.std() + 1e-9
    if rng.random() < 0.6:
        sound = _compressed(rng, sound)
    if rng.random() < 0.3:
        sound = _distorted(sound, rng.uniform(0.2, 0.8))
    hiss = lfilter([1], [1, -rng.uniform(0, 0.98)], rng.standard_normal(len(sound), np.float32))
    sound = sound + hiss * (sound.std() / hiss.std() * _decibels(rng.uniform(-55, -12)))
    return np.asarray(0.9 * sound / (np.abs(sound).max() + 1e-9), np.float32)


def _decibels(level: float) -> np.float32:
    return np.float32(10 ** (level / 20))


def _distorted(sound: Samples, drive: float) -> Samples:
    level = sound.std() + 1e-9
    clipped = np.tanh(sound * np.float32(drive / level))
    return np.asarray(clipped * (level / (clipped.std() + 1e-9)))


def _equalised(rng: Generator, sound: Samples) -> Samples:
    octaves = np.log2(np.arange(_EQ_TAPS // 2 + 1) + 1)
    gains = _decibels(1) ** np.interp(octaves, np.arange(8), rng.normal(0, 4, 8))
    taps = np.fft.fftshift(np.fft.irfft(gains)) * np.hanning(_EQ_TAPS)
    return np.asarray(oaconvolve(sound, taps.astype(np.float32), "same"))


def _room(rng: Generator) -> Array:
    noise = lfilter([1], [1, -rng.uniform(0, 0.8)], rng.standard_normal(len(_ROOM_SECONDS)))
    response = noise * np.exp(-_ROOM_SECONDS / rng.uniform(0.04, 0.4))
    response[: rng.integers(20, 400)] = 0
    response *= _decibels(rng.uniform(-18, 3)) / np.linalg.norm(response)
    response[0] = 1
    if rng.random() < 0.15:  # a slap-back or a delay
        response[rng.integers(SAMPLE_RATE // 12, SAMPLE_RATE // 2)] += rng.uniform(0.1, 0.4)
    return response.astype(np.float32)


def _compressed(rng: Generator, sound: Samples) -> Samples:
    blocks = np.pad(sound, (0, -len(sound) % _ENVELOPE_BLOCK)).reshape(-1, _ENVELOPE_BLOCK)
    memory = np.exp(-_ENVELOPE_BLOCK / SAMPLE_RATE / rng.uniform(0.02, 0.25))
    power = lfilter([1 - memory], [1, -memory], (blocks**2).mean(axis=1))
    gain = gaussian_filter1d((power + 0.1) ** -rng.uniform(0.15, 0.42), 1).astype(np.float32)
    return np.asarray((blocks * gain[:, None]).ravel()[: len(sound)])
