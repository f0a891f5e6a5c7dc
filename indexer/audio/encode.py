"""Encoding samples as an audio file in memory."""

import io

import av
import numpy as np

from indexer.audio.decode import Samples
from indexer.audio.formats import FORMATS, Format
from indexer.audio.tags.cover import Cover
from indexer.audio.tags.writing import add_tags, with_id3_chunk, with_mp4_key
from indexer.track import Tags

_MAX_BITS_PER_SAMPLE = 6  # encoders refuse more, which matters at low sample rates


def encode(
    samples: Samples,
    rate: int,
    format_: Format,
    tags: Tags,
    comment: str = "",
    cover: Cover | None = None,
) -> bytes:
    """The bytes of a tagged file. `samples` has shape (2, n), and the format must allow `rate`."""
    buffer = io.BytesIO()
    with av.open(buffer, "w", format=format_.muxer) as container:
        stream = container.add_stream(format_.codec, rate=rate, layout="stereo")
        assert isinstance(stream, av.AudioStream)
        if format_.bit_rate:
            stream.codec_context.bit_rate = min(format_.bit_rate, 2 * rate * _MAX_BITS_PER_SAMPLE)
        add_tags(container, tags, comment, cover)
        planes = np.ascontiguousarray(np.clip(samples, -1, 1), dtype=np.float32)
        frame = av.AudioFrame.from_ndarray(planes, format="fltp", layout="stereo")
        frame.sample_rate, frame.pts = rate, 0
        container.mux(stream.encode(frame))
        container.mux(stream.encode(None))
    if format_.muxer == "wav":
        # WAV's own tags have no composer, tempo, key or picture, so an ID3v2 tag is added too.
        # FFmpeg writes that tag for a silent MP3, from which it is copied.
        silence = np.zeros((2, 1), np.float32)
        tagged = encode(silence, 44100, FORMATS["mp3"], tags, comment, cover)
        return with_id3_chunk(buffer.getvalue(), tagged)
    return with_mp4_key(buffer.getvalue(), tags) if format_.muxer == "mp4" else buffer.getvalue()
