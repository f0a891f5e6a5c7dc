"""Runs the beat and voice networks, and packs their outputs as series of bytes.

The outputs are stored because the log-mel spectrogram that they come from is too large to store.
"""

import numpy as np

from indexer.features.blocks import overlapping_blocks
from indexer.features.mel import MEL_RATE
from indexer.features.networks.beat_network import (
    STRIDE,
    beat_network,
    harmony_input,
    shipped_beat_network,
    spectrum_input,
)
from indexer.features.networks.layers import softmax
from indexer.features.networks.voice_network import shipped_voice_network, voice_network
from indexer.features.series import Array, Series
from indexer.features.spectrum import FRAME_RATE

_LOGIT_STEPS = 4.0  # byte values for each unit of a logit
_LEAST_LOGIT = -6.0
_TEMPO_FRAMES = 40  # chroma frames that are pooled into one frame of `tempo`
# In chroma frames. Working in blocks suits the processor's cache, and bounds the memory.
_BLOCK, _CONTEXT = 1200, 80


def activations(mel: Array, chroma: Array, bass: Array, start: float) -> dict[str, Series]:
    """The series `beats`, `voice` and `tempo`, whose first frames are at `start` seconds.

    `mel` has shape (frames, bands) at `MEL_RATE`, and `chroma` and `bass` (12, frames) at
    `FRAME_RATE`. `beats` has a row of logits for beats and one for downbeats, and `voice` has one
    row of logits: read them with `logits_of`. `tempo` has the probability, times 255, of each of
    `TEMPI_BPM` about every 4 s.
    """
    beats, tempi, voice = [], [], []
    for read, kept in overlapping_blocks(chroma.shape[1], size=_BLOCK, context=_CONTEXT):
        spectrum = spectrum_input(mel[_in_mel_frames(read)])
        harmony = harmony_input(chroma[:, read], bass[:, read])
        logits = beat_network(shipped_beat_network(), spectrum, harmony)
        voice.append(voice_network(shipped_voice_network(), spectrum)[kept])
        beats.append(np.stack([logits.beat, logits.downbeat])[:, _in_mel_frames(kept)])
        tempi.append(softmax(logits.tempo[kept]))
    stretches = np.array_split(tempo := np.vstack(tempi), max(1, len(tempo) // _TEMPO_FRAMES))
    pooled = np.transpose([255 * stretch.mean(axis=0) for stretch in stretches])
    return {
        "beats": Series(logits_as_bytes(np.hstack(beats)), MEL_RATE, start),
        "voice": Series(logits_as_bytes(np.hstack(voice))[None], FRAME_RATE, start),
        "tempo": Series(pooled.round().astype(np.uint8), FRAME_RATE / _TEMPO_FRAMES, start),
    }


def logits_of(series: Series) -> Array:
    """The logits that `logits_as_bytes` packed into a series."""
    return np.asarray(series.values / np.float32(_LOGIT_STEPS) + _LEAST_LOGIT)


def logits_as_bytes(logits: Array) -> Array:
    """Logits rounded to quarters and packed as bytes. Those below -6 become -6."""
    return np.asarray(((logits - _LEAST_LOGIT) * _LOGIT_STEPS).round().clip(0, 255), np.uint8)


def _in_mel_frames(frames: slice) -> slice:
    return slice(STRIDE * frames.start, STRIDE * frames.stop)
