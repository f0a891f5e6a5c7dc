"""A query from an audio file: a single voice by its pitch, and anything else by its chroma."""

import numpy as np

from indexer.audio.decode import convert, decode_spans
from indexer.features.series import Samples
from indexer.structure import Span
from indexer.themes.chromagrams import Stream, chromagrams_of
from indexer.themes.query import Query, query_of_tune
from indexer.themes.sung_pitch import SAMPLE_RATE, sung_pitch
from indexer.themes.tune import tune_of
from indexer.themes.voice import monophonic_share

__all__ = ["SAMPLE_RATE", "queries_of_samples", "read_span"]

_SILENT_PEAK = 1e-4
_LONGEST_VOICE_SECONDS = 30.0  # few singers keep to a recording's order for longer
# Between these lie a hum in a noisy room and a thinly scored passage, so both are tried.
_PERHAPS_MONOPHONIC, _LIKELY_MONOPHONIC, _SURELY_MONOPHONIC = 0.15, 0.33, 0.75


def read_span(path: str, span: Span) -> Samples:
    """Mono samples at `SAMPLE_RATE`; fewer than asked for if the file ends first."""
    (stereo,) = decode_spans(path, [span], rate=SAMPLE_RATE)
    return convert(stereo, SAMPLE_RATE, SAMPLE_RATE, False).samples if stereo.size else stereo[0]


def queries_of_samples(samples: Samples) -> list[Query]:
    """The likelier interpretation first. None if the samples are silent."""
    if np.ptp(samples) < 2 * _SILENT_PEAK:
        return []
    pitches = sung_pitch(samples)
    share = monophonic_share(samples, pitches)
    if share <= _PERHAPS_MONOPHONIC:
        return [_harmony_query(samples)]
    voice = query_of_tune(tune_of(pitches, is_sung=True).opening(_LONGEST_VOICE_SECONDS))
    if share > _SURELY_MONOPHONIC:
        return [voice]
    harmony = _harmony_query(samples)
    return [voice, harmony] if share > _LIKELY_MONOPHONIC else [harmony, voice]


def _harmony_query(samples: Samples) -> Query:
    from indexer.features.profile import PROFILE  # a hum is spared loading SciPy

    resampled = convert(samples[None], SAMPLE_RATE, PROFILE.sample_rate, False).samples
    return Query(chromagrams_of(PROFILE.extract(resampled)).trimmed(), Stream.HARMONY)
