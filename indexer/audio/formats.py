"""The formats in which clips are written."""

from typing import NamedTuple

from indexer.errors import UsageError

# MP3 has lower rates too, but there PyAV 19 loses track of the encoder's delay.
_MP3_RATES = (32000, 44100, 48000)
_AAC_RATES = (8000, 11025, 12000, 16000, 22050, 24000, *_MP3_RATES, 64000, 88200, 96000)


class Format(NamedTuple):
    """An output format, by FFmpeg's names. `rates` lists its sample rates, if they are limited."""

    extension: str
    muxer: str
    codec: str
    bit_rate: int = 0
    rates: tuple[int, ...] = ()

    def nearest_rate(self, rate: int) -> int:
        """The source's rate if allowed, else the next one up, else the highest."""
        if not self.rates:
            return rate
        return next((allowed for allowed in self.rates if allowed >= rate), self.rates[-1])


FORMATS = {
    "mp3": Format("mp3", "mp3", "libmp3lame", 192_000, _MP3_RATES),
    "opus": Format("opus", "ogg", "libopus", 128_000, (48000,)),
    "m4a": Format("m4a", "mp4", "aac", 192_000, _AAC_RATES),
    "flac": Format("flac", "flac", "flac"),
    "wav": Format("wav", "wav", "pcm_s16le"),
}


def get_format(name: str) -> Format:
    if name.lower() not in FORMATS:
        raise UsageError(f"unknown format {name!r}; choose from {', '.join(FORMATS)}")
    return FORMATS[name.lower()]
