"""Spoken syllables, stretched and given a tune's pitch by a channel vocoder (Dudley 1939)."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.random import Generator
from scipy import fft
from scipy.ndimage import gaussian_filter1d, maximum_filter1d

from indexer.features.series import Array, Samples
from indexer.features.spectrum import SAMPLE_RATE, frequency_of
from training.rendering.intonation import sung_pitches
from training.rendering.samples import spoken_syllables

_WORDS = """
I you the and to me my love it a in all on of we so no oh be is that your know don't when can day
night time heart way say go see come down now what with for just feel like one she he girl man
world eyes home here there out up back take make hold run sun rain blue long good bad true sweet
dream life light fall call stay leave please cry try why how who where will would could should
right wrong old young more much far near hand face kiss dance sing song walk talk boy fire sky
moon star road town chance change think thing ver bay bee ling
"""
_HOP = 128
_WINDOW = np.sqrt(np.hanning(2 * _HOP + 1)[:-1]).astype(np.float32)
_FRAME_RATE = SAMPLE_RATE / _HOP
_CONSONANT_FRAMES = 5  # a singer starts a syllable early, so that its vowel is on time
_VOICED_BINS = 24  # up to 1 kHz


@dataclass(frozen=True, eq=False)
class Vocoder:
    """For each voice and syllable, spectral envelopes of shape (frames, bins)."""

    voices: list[list[Array]]

    @classmethod
    def recorded(cls) -> "Vocoder":
        return cls([[_envelopes(x) for x in voice] for voice in spoken_syllables(_WORDS.split())])

    def sing(self, rng: Generator, tune: Array, syllables: Array, seconds: float) -> Samples:
        """Sing `syllables` to `tune`. Both are notes, and a syllable's `pitch` is its number."""
        pitches = sung_pitches(rng, tune, seconds)
        buzz = _spectra(_pulse_train(pitches))
        noise = _spectra(rng.standard_normal(len(pitches), np.float32))
        envelopes = self._articulated(rng, syllables, len(buzz))
        power = envelopes**2
        low = power[:, :_VOICED_BINS].sum(axis=1) / (power.sum(axis=1) + 1e-9)
        voicing = np.clip(4 * low, 0, 1 - rng.uniform(0.03, 0.2))[:, None]
        spectra = envelopes * (voicing * buzz + (1 - voicing) * noise)
        first, second = np.split(fft.irfft(spectra) * _WINDOW, 2, axis=1)
        return np.asarray((second[:-1] + first[1:]).ravel()[: len(pitches)], np.float32)

    def _articulated(self, rng: Generator, syllables: Array, frames: int) -> Array:
        voice = self.voices[rng.integers(len(self.voices))]
        words, envelopes = rng.permutation(len(voice)), np.zeros((frames, _HOP + 1), np.float32)
        for start, end, number in np.sort(syllables)[["start", "end", "pitch"]].tolist():
            first = max(0, round(start * _FRAME_RATE) - _CONSONANT_FRAMES)
            target = envelopes[first : max(first + 8, round(end * _FRAME_RATE))]
            spoken = voice[words[number % len(voice)]]
            target[:] = _stretched(spoken, len(target)) * np.exp(rng.normal(0, 0.25))
        return np.asarray(gaussian_filter1d(envelopes, 0.8, axis=0))


def _stretched(envelopes: Array, frames: int) -> Array:
    """A syllable stretched to `frames`. Only the vowel grows, because consonants cannot be held."""
    loudness = envelopes.sum(axis=1) ** 3
    spoken = min(1, frames / len(envelopes))
    held = max(0, frames - len(envelopes)) * loudness / loudness.sum()
    places = np.cumsum(spoken + held).searchsorted(np.arange(frames) + 0.5)
    return envelopes.take(places, axis=0, mode="clip")


def _pulse_train(pitches: Array) -> Samples:
    """Equal harmonics up to the Nyquist frequency, at unit power."""
    hertz = frequency_of(pitches.clip(36, 90))
    phase = (np.cumsum(hertz, dtype=np.float64) / SAMPLE_RATE % 1).astype("f4") * np.pi + 1e-4
    harmonics = np.floor(SAMPLE_RATE / 2 / hertz).astype("f4")
    pulses = np.sin((2 * harmonics + 1) * phase) / np.sin(phase)
    return np.asarray((pulses.clip(-harmonics, 2 * harmonics + 1) - 1) / np.sqrt(2 * harmonics))


def _spectra(sound: Array) -> Array:
    padded = np.pad(sound.astype(np.float32), (_HOP, 2 * _HOP))
    return np.asarray(fft.rfft(sliding_window_view(padded, 2 * _HOP)[::_HOP] * _WINDOW))


def _envelopes(syllable: Array) -> Array:
    peaks = maximum_filter1d(np.abs(_spectra(syllable)), 5, axis=1)
    return np.asarray(np.exp(gaussian_filter1d(np.log(peaks + 1e-3), 1.5, axis=1)))
