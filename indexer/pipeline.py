"""From a file, samples or chroma to an `Analysis`, with no database."""

from __future__ import annotations

import logging
import math
import os
import sys
from dataclasses import replace
from typing import TYPE_CHECKING, TypeGuard

import numpy as np
from numpy.typing import ArrayLike

from indexer.analysis.method import Method
from indexer.analysis.registry import DEFAULT_METHOD, check_method_name, get_method
from indexer.audio.containers.opening import AnyPath
from indexer.audio.content_hash import identify
from indexer.audio.decode import Audio, convert, decode
from indexer.config import SCREEN_VARIABLE, is_screening
from indexer.errors import AudioError, UsageError
from indexer.features.screening import is_noise, is_speech
from indexer.features.series import Array, Extractor, Features
from indexer.options import MethodName
from indexer.structure import Analysis

if TYPE_CHECKING:
    from indexer.audio.segments import AudioSegment

SHORTEST_SECONDS = 3.0
_SILENT_PEAK = 1e-4  # -80 dB, above the dither of a 16-bit file
_log = logging.getLogger(__name__)


class TooShortError(AudioError):
    outcome = "too-short"


class SilentError(AudioError):
    outcome = "silent"


class NoiseError(AudioError):
    outcome = "noise"


class SpeechError(AudioError):
    outcome = "speech"


def analyze(
    source: AnyPath | ArrayLike | AudioSegment,
    rate: float | None = None,
    *,
    method: MethodName | None = None,
) -> Analysis:
    """Find the structure of an audio file, a pydub `AudioSegment`, or samples at `rate` Hz.

    Samples have shape (n,), (channels, n) or (n, channels). Floats have full scale at 1, and
    integers at their type's limit. No database is used. Raises `AudioError` for audio that cannot
    be read, is under 3 s long, or is silence, noise or speech.

    >>> analyze("music/standard.flac").form
    'AABA'
    """
    name = check_method_name(method or DEFAULT_METHOD)
    if _is_audio_segment(source):
        from indexer.audio.segments import samples_of_segment

        if rate is not None:
            raise UsageError("rate is for samples; an AudioSegment has its own")
        rate, source = source.frame_rate, samples_of_segment(source)
    if not isinstance(source, str | bytes | os.PathLike):
        return _analyze_samples(_as_channels(source), _checked_rate(rate), get_method(name))
    if rate is not None:
        raise UsageError("rate is for samples; a file has its own")
    path = os.fsdecode(source)
    # This refuses an over-long file before it fills the memory, or librosa loads.
    identify(path, keep=True)
    return _analyze_file(path, get_method(name))


def _is_audio_segment(source: object) -> TypeGuard[AudioSegment]:
    pydub = sys.modules.get("pydub")  # whoever has a segment has imported pydub already
    return pydub is not None and isinstance(source, pydub.AudioSegment)


def _analyze_samples(samples: Array, rate: float, chosen: Method) -> Analysis:
    extractor = chosen.extractor
    audio = convert(samples, rate, extractor.sample_rate, extractor.stereo)
    return chosen.analyze(extract(audio, extractor))


def _analyze_file(path: str, chosen: Method) -> Analysis:
    extractor = chosen.extractor
    audio = decode(path, rate=extractor.sample_rate, stereo=extractor.stereo)
    for warning in audio.warnings:
        _log.warning("%s: %s", path, warning)
    return replace(chosen.analyze(extract(audio, extractor)), path=path)


def analyze_chroma(
    chroma: ArrayLike,
    rate: float,
    bass: ArrayLike | None = None,
    *,
    method: MethodName | None = None,
) -> Analysis:
    """Find the structure of a chromagram that has `rate` frames a second.

    `chroma` has shape (12, frames), with C in the first row, on any non-negative scale. `bass` is
    an optional chromagram of the bass alone, of the same shape.
    """
    chosen = get_method(method or DEFAULT_METHOD)
    if chosen.from_chroma is None:
        raise UsageError(f"the method {chosen.name!r} needs audio, not chroma")
    upper = _as_chroma(chroma, "chroma")
    lower = None if bass is None else _as_chroma(bass, "bass")
    if lower is not None and lower.shape != upper.shape:
        raise UsageError(f"bass has shape {lower.shape}, but chroma has {upper.shape}")
    rate = _checked_rate(rate)
    _check_duration(upper.shape[1] / rate)
    return chosen.analyze(chosen.from_chroma(upper, rate, lower))


def extract(audio: Audio, extractor: Extractor, *, screen: bool | None = None) -> Features:
    """Extract features. Short or silent audio is refused, and with `screen`, noise and speech."""
    _check_duration(audio.samples.shape[-1] / audio.rate)
    edge = audio.rate // 20  # a silent track of an album holds a trace of its neighbours
    if np.ptp(audio.samples[..., edge:-edge]) < 2 * _SILENT_PEAK:
        raise SilentError("the audio is silent")
    if is_screening() if screen is None else screen:
        _check_music(audio)
    return extractor.extract(audio.samples)


def _check_music(audio: Audio) -> None:
    channels = np.atleast_2d(audio.samples)
    advice = f"if it is music, set {SCREEN_VARIABLE}=off"
    if all(is_noise(channel, audio.rate) for channel in channels):
        raise NoiseError(f"the audio is steady noise; {advice}")
    if all(is_speech(channel, audio.rate) for channel in channels):
        raise SpeechError(f"the audio is speech; {advice}")


def _check_duration(seconds: float) -> None:
    if seconds < SHORTEST_SECONDS:
        raise TooShortError(f"{seconds:.1f} s is too short; a form needs {SHORTEST_SECONDS:g} s")


def _checked_rate(rate: float | None) -> float:
    if rate is None or not 0 < rate < math.inf:
        raise UsageError(f"rate must be a positive number of values a second, not {rate}")
    return float(rate)


def _as_numbers(values: ArrayLike, name: str) -> Array:
    array = np.asarray(values)
    if array.dtype.kind not in "biuf":
        raise UsageError(f"{name} must be an array of real numbers, not of {array.dtype}")
    return array


def _as_channels(samples: ArrayLike) -> Array:
    array = _as_numbers(samples, "samples")
    if array.ndim not in (1, 2) or array.size == 0:
        raise UsageError(f"samples must have shape (n,) or (channels, n), not {array.shape}")
    scaled = np.atleast_2d(array).astype(np.float32)
    if array.dtype.kind in "iu":
        scaled = scaled / 2.0 ** (8 * array.itemsize - 1) - (array.dtype.kind == "u")
    return scaled.T if scaled.shape[0] > scaled.shape[1] else scaled


def _as_chroma(values: ArrayLike, name: str) -> Array:
    array = _as_numbers(values, name).astype(np.float64)
    if array.ndim != 2 or len(array) != 12:
        raise UsageError(f"{name} must have shape (12, frames), not {array.shape}")
    if not np.isfinite(array).all() or (array < 0).any():
        raise UsageError(f"{name} must be finite and not negative")
    return array
