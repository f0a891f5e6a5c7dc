"""Samples to the bytes of an audio file."""

import io

import av
import numpy as np
from av.audio.stream import AudioStream

from indexer.audio.decode import Samples
from indexer.audio.formats import Format
from indexer.audio.tags import FFMPEG_TAG_NAMES
from indexer.track import Tags

_MOST_BITS_PER_SAMPLE = 6  # encoders refuse more, which matters at low sample rates


def encode(samples: Samples, rate: int, format_: Format, tags: Tags, comment: str = "") -> bytes:
    """`samples` has shape (2, n), and `rate` is one that the format allows."""
    buffer = io.BytesIO()
    with av.open(buffer, "w", format=format_.muxer) as container:
        container.metadata.update(_metadata(tags, comment))
        stream = container.add_stream(format_.codec, rate=rate, layout="stereo")
        assert isinstance(stream, AudioStream)
        if format_.bit_rate:
            stream.codec_context.bit_rate = min(format_.bit_rate, 2 * rate * _MOST_BITS_PER_SAMPLE)
        planes = np.ascontiguousarray(np.clip(samples, -1, 1), dtype=np.float32)
        frame = av.AudioFrame.from_ndarray(planes, format="fltp", layout="stereo")
        frame.sample_rate, frame.pts = rate, 0
        container.mux(stream.encode(frame))
        container.mux(stream.encode(None))
    return buffer.getvalue()


def _metadata(tags: Tags, comment: str) -> dict[str, str]:
    fields = tags.to_dict() | {"comment": comment}
    return {FFMPEG_TAG_NAMES.get(name, name): str(value) for name, value in fields.items() if value}
