"""Audio files made on the spot, by PyAV alone."""

import io
import os

import av
import numpy as np

RATE = 32000
# Each has an extension, a muxer and an encoder.
CODECS = {
    "mp3": ("mp3", "mp3", "libmp3lame"),
    "flac": ("flac", "flac", "flac"),
    "vorbis": ("ogg", "ogg", "vorbis"),
    "opus": ("opus", "ogg", "libopus"),
    "aac": ("m4a", "mp4", "aac"),
    "adts": ("aac", "adts", "aac"),
    "alac": ("m4a", "mp4", "alac"),
    "wav": ("wav", "wav", "pcm_s16le"),
    "wav8": ("wav", "wav", "pcm_u8"),
    "wav24": ("wav", "wav", "pcm_s24le"),
    "float": ("wav", "wav", "pcm_f32le"),
    "aiff": ("aiff", "aiff", "pcm_s16be"),
    "wma": ("wma", "asf", "wmav2"),
    "wavpack": ("wv", "wv", "wavpack"),
}
_LAYOUTS = {1: "mono", 2: "stereo", 6: "5.1", 8: "7.1"}
_MUXER_OPTIONS = {"aiff": {"write_id3v2": "1"}}


def sweep(seconds=4.0, rate=RATE, seed=0):
    """Stereo, and never the same twice, so that a stretch of it tells where it came from."""
    time = np.arange(round(seconds * rate)) / rate
    left = np.sin(2 * np.pi * ((200 + 7 * seed) * time + 20 * time**2))
    right = 0.6 * left + 0.4 * np.sin(2 * np.pi * (900 * time + 9 * time**2))
    return (0.4 * np.stack([left, right])).astype(np.float32)


def encoded(samples, codec="flac", rate=RATE, *, tags=None, vbr=False, muxer_options=None):
    _, muxer, encoder = CODECS[codec]
    buffer, layout = io.BytesIO(), _LAYOUTS[len(samples)]
    options = _MUXER_OPTIONS.get(codec, {}) | (muxer_options or {})
    with av.open(buffer, "w", format=muxer, container_options=options) as container:
        container.metadata.update(tags or {})
        settings = {"strict": "experimental"}
        settings |= {"flags": "+qscale", "global_quality": "236"} if vbr else {"b": "96000"}
        encoder_rate = 48000 if codec == "opus" else rate
        stream = container.add_stream(encoder, encoder_rate, settings, layout=layout)
        if codec == "wavpack":
            stream.codec_context.format = "s16p"
        interleaved = np.ascontiguousarray(samples.T).reshape(1, -1)
        frame = av.AudioFrame.from_ndarray(interleaved, format="flt", layout=layout)
        frame.sample_rate, frame.pts = rate, 0
        container.mux(stream.encode(frame))
        container.mux(stream.encode(None))
    return buffer.getvalue()


def write(path, samples=None, codec="flac", rate=RATE, *, seed=0, **options):
    """Write `samples`, by default a short sweep that differs with `seed`, and return `path`."""
    os.makedirs(os.path.dirname(path), exist_ok=True)
    samples = sweep(rate=rate, seed=seed) if samples is None else samples
    with open(path, "wb") as file:
        file.write(encoded(samples, codec, rate, **options))
    return path


def likeness(first, second):
    """The correlation of two signals, over the length of the shorter."""
    length = min(first.shape[-1], second.shape[-1])
    return np.corrcoef(first[..., :length].ravel(), second[..., :length].ravel())[0, 1]
