"""A track as a WAV file.

Browsers lack some codecs, and seek only roughly in VBR MP3 and raw AAC. In PCM from the decoder
that the analysis used, every stored time is exact.
"""

import wave
from pathlib import Path

import numpy as np

from indexer.audio.container import sample_rate_of
from indexer.audio.decode import stream_span
from indexer.audio.loudness import limited
from indexer.structure import Span
from indexer.track import Track

_RATES = (48000, 44100, 32000, 22050, 16000, 11025, 8000)
_FRAME_BYTES = 4
_LARGEST_BYTES = 1_300_000_000  # two hours of CD audio
_FAR_OVER = 1.3
_OUTLINE_POINTS = 2000


def write_wav(track: Track, path: Path) -> None:
    rate = _rate(sample_rate_of(track.path), track.duration)
    span = Span(track.start, track.start + track.duration)
    with path.open("wb") as file, wave.open(file, "wb") as wav:
        wav.setparams((2, 2, rate, 0, "NONE", ""))
        for block in stream_span(track.path, span, rate=rate):
            # A surround mix can pass full scale by far more than a lossy codec does.
            samples = limited(block, rate) if np.abs(block).max(initial=0) > _FAR_OVER else block
            wav.writeframesraw((np.clip(samples.T, -1, 1) * 32767).astype(np.int16).tobytes())


def loudness_outline(path: Path) -> list[float]:
    """The RMS of equal stretches of such a file, with the loudest at 1."""
    with path.open("rb") as file, wave.open(file) as wav:
        sizes = np.diff(np.linspace(0, wav.getnframes(), _OUTLINE_POINTS + 1).astype(int))
        stretches = (np.frombuffer(wav.readframes(int(size)), np.int16) for size in sizes)
        levels = np.array([np.linalg.norm(s) / max(len(s), 1) ** 0.5 for s in stretches])
    outline: list[float] = (levels / max(levels.max(), 1)).round(3).tolist()
    return outline


def _rate(source: int, seconds: float) -> int:
    fitting = [rate for rate in _RATES if rate * seconds * _FRAME_BYTES <= _LARGEST_BYTES]
    return max(_RATES[-1], min(source, max(fitting, default=0)))
