"""The sources of all generated sound: a wavetable oscillator and three drums."""

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from indexer.features.series import Array, Samples

KICK, SNARE, HAT = 0, 1, 2

_TABLE = 1024


def times(count: int, rate: int) -> Samples:
    """The seconds at which `count` samples fall."""
    return np.asarray(np.arange(count, dtype=np.float32) / rate, np.float32)


def hold(pitch: float, seconds: Array, partials: ArrayLike, rate: int) -> Samples:
    """Sines with the amplitudes `partials`, at the harmonics of a steady MIDI `pitch`."""
    frequency = _frequency(pitch)
    return _harmonics(frequency * seconds.astype(np.float64), partials, frequency / rate)


def oscillate(pitch: float, bend: Array, partials: ArrayLike, rate: int) -> Samples:
    """A tone like that of `hold`, whose pitch is raised at each sample by `bend` semitones."""
    frequency = _frequency(pitch)
    cycles = np.cumsum(np.exp2(bend / 12), dtype=np.float64) * frequency / rate
    # Inverted, as in the sound on which the shipped weights were fitted.
    return -_harmonics(cycles, partials, frequency / rate)


def drum(rng: Generator, kind: float, rate: int) -> Samples:
    """Half a second of `KICK`, `SNARE` or `HAT`."""
    seconds = times(rate // 2, rate)
    noise = rng.normal(size=len(seconds))
    if kind == KICK:
        sound = 2 * np.sin(2 * np.pi * (50 * seconds - 3 * np.exp(-30 * seconds)))
    else:
        sound = noise if kind == SNARE else np.diff(noise, prepend=0)
    return np.asarray(sound * np.exp(-seconds * (30 if kind == HAT else 12)), np.float32)


def _frequency(pitch: float) -> float:
    return 440 * 2 ** ((pitch - 69) / 12)


def _harmonics(cycles: Array, partials: ArrayLike, cycles_per_sample: float) -> Samples:
    """A wavetable of the partials, read at the phases `cycles`. It omits those that would alias."""
    amplitudes = np.asarray(partials)
    is_below_nyquist = cycles_per_sample * np.arange(1, len(amplitudes) + 1) < 0.47
    amplitudes = np.where(is_below_nyquist, amplitudes, 0)
    table = np.fft.irfft(np.r_[0, -1j * amplitudes], _TABLE).astype(np.float32) * _TABLE / 2
    # The mask is a much faster `% _TABLE`, which works because that is a power of two.
    return np.asarray(table[(cycles * _TABLE).astype(np.intp) & (_TABLE - 1)])
