"""A track as a WAV file.

Browsers lack some codecs, and seek only roughly in VBR MP3 and raw AAC. In PCM from the decoder
that the analysis used, every stored time is exact.
"""

import os
import wave
from pathlib import Path

import numpy as np

from indexer.audio.containers.opening import sample_rate_of
from indexer.audio.decode import stream_span
from indexer.audio.loudness import limited
from indexer.errors import UsageError
from indexer.features.series import Array
from indexer.render.cache import FileCache
from indexer.render.clips.audio import verified_digest
from indexer.store.engine.database import Database
from indexer.structure import Span
from indexer.track import Stamp, Track

_RATES = (48000, 44100, 32000, 22050, 16000, 11025, 8000)
_FRAME_BYTES = 4
_LARGEST_BYTES = 1_300_000_000  # two hours of CD audio
_FAR_OVER = 1.3
_SEAM_SECONDS = 0.008
_SHORTEST_LOOP_SECONDS = 0.2
_SLACK_SECONDS = 0.5
_BLOCK_FRAMES = 1 << 19


def wav_file(database: Database, cache: FileCache, track: Track) -> Path:
    """The track as a WAV file in the cache. It is decoded again if its source has changed."""

    def write(path: Path) -> None:
        verified_digest(database, track)
        _write_wav(track, path)

    try:
        stamp = Stamp.of(os.stat(track.path))
    except OSError:
        stamp = None  # writing the file will say what is wrong
    return cache.get((track.path, track.start, track.duration, stamp), write)


def loop_file(database: Database, cache: FileCache, track: Track, span: Span) -> Path:
    """One pass of a loop, as a WAV file in the cache."""
    whole = wav_file(database, cache, track)
    return cache.get((whole, span), lambda path: _write_loop(whole, span, path))


def _write_wav(track: Track, path: Path) -> None:
    rate = _rate(sample_rate_of(track.path), track.duration)
    span = Span(track.start, track.start + track.duration)
    with path.open("wb") as file, wave.open(file, "wb") as wav:
        wav.setparams((2, 2, rate, 0, "NONE", ""))
        for block in stream_span(track.path, span, rate=rate):
            # A surround mix can pass full scale by far more than a lossy codec does.
            samples = limited(block, rate) if np.abs(block).max(initial=0) > _FAR_OVER else block
            wav.writeframesraw((np.clip(samples.T, -1, 1) * 32767).astype(np.int16).tobytes())


def _write_loop(whole: Path, span: Span, path: Path) -> None:
    """The span's end fades into the audio just before its start, so that it repeats smoothly."""
    with whole.open("rb") as file, wave.open(file) as wav, path.open("wb") as out:
        rate, frames = wav.getframerate(), wav.getnframes()
        is_within = span.start >= 0 and span.end <= frames / rate + _SLACK_SECONDS
        if not is_within or span.length < _SHORTEST_LOOP_SECONDS:
            raise UsageError(f"a loop lasts at least {_SHORTEST_LOOP_SECONDS} s, within the track")
        start, end = round(span.start * rate), round(span.end * rate)
        seam = round(_SEAM_SECONDS * rate)
        fade = np.linspace(0, 1, seam + 2)[1:-1, None]
        with wave.open(out, "wb") as loop:
            loop.setparams(wav.getparams()._replace(nframes=end - start))
            for first in range(start, end - seam, _BLOCK_FRAMES):
                block = _frames(wav, first, min(first + _BLOCK_FRAMES, end - seam))
                loop.writeframesraw(block.tobytes())
            mixed = _frames(wav, end - seam, end) * (1 - fade)
            mixed += _frames(wav, start - seam, start) * fade
            loop.writeframesraw(mixed.round().astype(np.int16).tobytes())


def _frames(wav: wave.Wave_read, first: int, end: int) -> Array:
    """Shape (end - first, 2), with silence outside the file."""
    frames = np.zeros((end - first, 2), np.int16)
    start = min(max(first, 0), wav.getnframes())
    wav.setpos(start)
    read = np.frombuffer(wav.readframes(max(0, end - start)), np.int16).reshape(-1, 2)
    frames[max(0, -first) :][: len(read)] = read
    return frames


def _rate(source: int, seconds: float) -> int:
    fitting = [rate for rate in _RATES if rate * seconds * _FRAME_BYTES <= _LARGEST_BYTES]
    return max(_RATES[-1], min(source, max(fitting, default=0)))
