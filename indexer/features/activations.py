"""What the networks find in the log-mel spectrogram, which is too large to be stored itself."""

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

_LOGIT_STEPS = 4.0  # of a byte, for each unit
_LEAST_LOGIT = -6.0
_TEMPO_FRAMES = 40  # of chroma, pooled into one frame of the tempo
# Blocks of chroma frames fit the cache, and bound the memory of long tracks.
_BLOCK, _CONTEXT = 1200, 80


def activations(mel: Array, chroma: Array, bass: Array, start: float) -> dict[str, Series]:
    """Logits of `beats` (a row for beats, one for downbeats) and `voice`, and `tempo` in 255ths."""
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
    return np.asarray(series.values / np.float32(_LOGIT_STEPS) + _LEAST_LOGIT)


def logits_as_bytes(logits: Array) -> Array:
    return np.asarray(((logits - _LEAST_LOGIT) * _LOGIT_STEPS).round().clip(0, 255), np.uint8)


def _in_mel_frames(frames: slice) -> slice:
    return slice(STRIDE * frames.start, STRIDE * frames.stop)
