"""A query from an audio file: a single voice by its pitch, and anything else by its chroma."""

import numpy as np

from indexer.audio.decode import convert, decode_spans
from indexer.features import pitch_track
from indexer.features.profile import PROFILE
from indexer.features.series import Array, Samples
from indexer.structure import Span
from indexer.themes.chromagrams import Stream, chromagrams_of, chromagrams_of_pitches
from indexer.themes.frames import RATE
from indexer.themes.query import Query
from indexer.themes.voice import monophonic_share

SAMPLE_RATE = pitch_track.SAMPLE_RATE

_SILENT_PEAK = 1e-4
# Between these lie a hum in a noisy room and a thinly scored passage, so both are tried.
_PERHAPS_MONOPHONIC, _SURELY_MONOPHONIC = 0.4, 0.9
# In semitones. A singer's tuning is too unsteady to be estimated well, so two are tried.
_TUNINGS = (-0.25, 0.25)
_TOLERANCE_SEMITONES = 1.5


def read_span(path: str, span: Span) -> Samples:
    """Mono samples at `SAMPLE_RATE`; fewer than asked for if the file ends first."""
    (stereo,) = decode_spans(path, [span], rate=SAMPLE_RATE)
    return convert(stereo, SAMPLE_RATE, SAMPLE_RATE, False).samples if stereo.size else stereo[0]


def queries_of_samples(samples: Samples) -> list[Query]:
    """None if the samples are silent."""
    if np.ptp(samples) < 2 * _SILENT_PEAK:
        return []
    pitches = pitch_track.track_pitch(samples)
    share = monophonic_share(samples, pitches)
    as_voice = _voice_queries(pitches) if share > _PERHAPS_MONOPHONIC else []
    return as_voice if share > _SURELY_MONOPHONIC else [_harmony_query(samples), *as_voice]


def _harmony_query(samples: Samples) -> Query:
    resampled = convert(samples[None], SAMPLE_RATE, PROFILE.sample_rate, False).samples
    return Query(chromagrams_of(PROFILE.extract(resampled)).trimmed(), Stream.HARMONY)


def _voice_queries(pitches: Array) -> list[Query]:
    tune = _in_frames(_in_tune(pitches))
    voices = (
        chromagrams_of_pitches(tune + shift, reach=_TOLERANCE_SEMITONES) for shift in _TUNINGS
    )
    return [Query(voice.trimmed(), Stream.MELODY) for voice in voices]


def _in_tune(pitches: Array) -> Array:
    """Moved by the fraction of a semitone that brings most of the notes onto the scale."""
    turns = np.exp(2j * np.pi * pitches[~np.isnan(pitches)])
    return np.asarray(pitches - np.angle(turns.sum()) / (2 * np.pi))


def _in_frames(pitches: Array) -> Array:
    readings = round(pitch_track.RATE / RATE)
    return pitches[: len(pitches) // readings * readings].reshape(-1, readings)
