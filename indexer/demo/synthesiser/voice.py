"""A source-filter singing voice, whose consonant and vowels follow each note's syllable."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy.signal import lfilter

from indexer.demo.synthesiser.instruments import fades
from indexer.demo.synthesiser.oscillator import oscillate, times
from indexer.demo.synthesiser.synth import Note
from indexer.features.series import Array, Samples

# The first three formants, in hertz, of a man's vowels.
_VOWELS = {
    "heed": (270, 2290, 3010),
    "hid": (390, 1990, 2550),
    "head": (530, 1840, 2480),
    "had": (660, 1720, 2410),
    "hod": (730, 1090, 2440),
    "hawed": (570, 840, 2410),
    "hood": (440, 1020, 2240),
    "who'd": (300, 870, 2240),
    "heard": (490, 1350, 1690),
}
_SINGERS_FORMANT_HZ = 3400
_BANDWIDTHS_HZ = (90, 110, 160, 250)
# The centre in hertz and the seconds of each consonant's noise. The first is no consonant.
_CONSONANTS = {"": (1000, 0.0), "s": (4800, 0.09), "sh": (2800, 0.09), "t": (3600, 0.03),
               "k": (1800, 0.04), "p": (700, 0.02), "h": (1300, 0.06)}  # fmt: skip
_GLOTTAL_PARTIALS = 1 / np.arange(1, 41)
_BREATH = 0.03
_VIBRATO_HZ = 5.5


@dataclass(frozen=True)
class Voice:
    """`formant_scale` is 1 for a man and about 1.17 for a woman. `vibrato` is in semitones."""

    formant_scale: float = 1.0
    vibrato: float = 0.4

    def sound(self, note: Note, rate: int) -> Samples:
        spelling = np.random.default_rng(note.syllable)
        # As with a singer, no two statements of a syllable are quite the same.
        rng = np.random.default_rng(round(1000 * note.start))
        seconds = times(max(2, round(note.length * rate)), rate)
        source = oscillate(note.pitch, self._bend(rng, seconds), _GLOTTAL_PARTIALS, rate)
        breath = rng.standard_normal(len(seconds), np.float32)
        first, second = (
            self._vowel(source + _BREATH * breath, _VOWELS[name], rate)
            for name in spelling.choice(list(_VOWELS), 2)
        )
        diphthong = first + (second - first) * (seconds / seconds[-1]) ** 2
        centre, length = _CONSONANTS[spelling.choice(list(_CONSONANTS))]
        noise = _at_unit_power(_resonated(np.diff(breath, prepend=0), centre, 900, rate))
        voicing = np.clip((seconds - min(length, note.length / 3)) / 0.02 + 0.5, 0, 1)
        sound = voicing * diphthong + (1 - voicing) * 0.3 * noise
        return np.asarray(sound * np.exp(-0.4 * seconds) * fades(seconds, 0.03), np.float32)

    def _bend(self, rng: Generator, seconds: Samples) -> Array:
        """A scoop up to the note, slight errors of pitch, and a vibrato that grows."""
        scoop = rng.normal(-1.0, 0.5) * np.exp(-18 * seconds)
        knots = np.arange(0, seconds[-1] + 0.1, 0.1)
        drift = np.interp(seconds, knots, rng.normal(0, 0.1, len(knots)))
        vibrato = np.sin(2 * np.pi * _VIBRATO_HZ * seconds) * np.minimum(1, 2.5 * seconds)
        return np.asarray(scoop + drift + self.vibrato * vibrato)

    def _vowel(self, source: Array, formants: tuple[int, ...], rate: int) -> Array:
        for centre, width in zip((*formants, _SINGERS_FORMANT_HZ), _BANDWIDTHS_HZ, strict=True):
            source = _resonated(source, centre * self.formant_scale, width, rate)
        return _at_unit_power(source)


def _resonated(source: Array, centre: float, bandwidth: float, rate: int) -> Array:
    if centre >= rate / 2:
        return source
    radius = np.exp(-np.pi * bandwidth / rate)
    poles = [1, -2 * radius * np.cos(2 * np.pi * centre / rate), radius**2]
    return np.asarray(lfilter([sum(poles)], poles, source))


def _at_unit_power(sound: Array) -> Array:
    return np.asarray(sound / np.sqrt(np.mean(sound**2)))
