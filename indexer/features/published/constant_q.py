"""Notes, tempo and voice features (Lu, Wang and Zhang 2004, sections 2, 4 and 5.3)."""

from collections.abc import Iterator
from functools import partial

import librosa
import numpy as np
from librosa.onset import onset_strength
from numpy.lib.stride_tricks import sliding_window_view

from indexer.features.blocks import at_least, frame_blocks
from indexer.features.frames import unit_vectors
from indexer.features.level import level_from_samples
from indexer.features.series import Array, Extractor, Features, Samples, Series

SAMPLE_RATE = 16000
RATE = 2.0
LOWEST_NOTE_HZ = 130.81
NOTE_COUNT = 36
NOTE_FLOOR = 1e-4  # a weaker frame is not scaled up to unit length
NOTE_HOP = 1600
NOTE_BLOCK = 6000 * NOTE_HOP
NOTE_MARGIN = 30 * NOTE_HOP
SPECTRUM_WINDOW = 1024
SPECTRUM_HOP = 400
FRAMES_PER_BLOCK = 16000  # contrast is floored relative to its block, so this affects the features
FRAMES_PER_TRANSFORM = 1000
CEPSTRAL_COEFFICIENTS = 13
TEMPO_WINDOW_SECONDS = 8
TEMPO_FRAMES_PER_BLOCK = 512
SHORTEST_SAMPLES = 2 * SAMPLE_RATE


def extract(samples: Samples) -> Features:
    """`notes` (36, frames) and `voice` (rows, frames) at RATE, `tempo` (1, 1) in BPM, `level`."""
    padded = at_least(samples, SHORTEST_SAMPLES)
    blocks = frame_blocks(padded, window=SPECTRUM_WINDOW, hop=SPECTRUM_HOP, frames=FRAMES_PER_BLOCK)
    mel, contrast = map(np.hstack, zip(*map(_mel_and_contrast, blocks), strict=True))
    mel_decibels = librosa.power_to_db(mel)
    notes = (255 * note_vectors(padded)).round().astype(np.uint8)
    series = {
        "notes": Series(notes, RATE, 0.5 / RATE),
        "voice": Series(
            _voice_features(contrast, mel_decibels).astype(np.float16), RATE, 0.5 / RATE
        ),
        "tempo": Series(np.array([[_tempo(mel_decibels)]], np.float32), 0.0),
        "level": level_from_samples(samples, SAMPLE_RATE),
    }
    return Features(len(samples) / SAMPLE_RATE, series)


def note_vectors(samples: Samples) -> Array:
    """Unit vectors of 36 semitones from C3, each over one second, shape (36, frames) at RATE."""
    notes = unit_vectors(np.hstack(list(_note_magnitudes(samples))), axis=0, floor=NOTE_FLOOR)
    step = round(SAMPLE_RATE / NOTE_HOP / RATE)
    frames = np.pad(notes, ((0, 0), (step // 2, step)))
    means = sliding_window_view(frames, 2 * step, axis=1)[:, ::step].mean(axis=2)
    return unit_vectors(means, axis=0, floor=NOTE_FLOOR)


def _note_magnitudes(samples: Samples) -> Iterator[Array]:
    """Constant-Q magnitudes in blocks of shape (36, frames), to bound the memory.

    Each block is transformed with a margin that is longer than the filters.
    """
    for first in range(0, len(samples), NOTE_BLOCK):
        start, stop = max(first - NOTE_MARGIN, 0), first + NOTE_BLOCK
        transform = librosa.cqt(
            samples[start : stop + NOTE_MARGIN],
            sr=SAMPLE_RATE,
            hop_length=NOTE_HOP,
            fmin=LOWEST_NOTE_HZ,
            n_bins=NOTE_COUNT,
            window="hamming",
        )
        last = (stop - start) // NOTE_HOP if stop < len(samples) else None
        yield np.abs(transform[:, (first - start) // NOTE_HOP : last])


def _mel_and_contrast(block: Samples) -> tuple[Array, Array]:
    stft = partial(librosa.stft, n_fft=SPECTRUM_WINDOW, hop_length=SPECTRUM_HOP, center=False)
    step, overlap = FRAMES_PER_TRANSFORM * SPECTRUM_HOP, SPECTRUM_WINDOW - SPECTRUM_HOP
    starts = range(0, len(block) - SPECTRUM_WINDOW + 1, step)
    spectrum = np.hstack([np.abs(stft(block[at : at + step + overlap])) for at in starts])
    return (
        librosa.feature.melspectrogram(S=spectrum**2, sr=SAMPLE_RATE, n_mels=40),
        librosa.feature.spectral_contrast(S=spectrum, sr=SAMPLE_RATE, n_bands=5),
    )


def _voice_features(contrast: Array, mel_decibels: Array) -> Array:
    """Mean and deviation of MFCC, their deltas and spectral contrast over each half second."""
    cepstrum = librosa.feature.mfcc(S=mel_decibels, n_mfcc=CEPSTRAL_COEFFICIENTS)
    frames = np.vstack([cepstrum, librosa.feature.delta(cepstrum, width=3), contrast])
    width = round(SAMPLE_RATE / SPECTRUM_HOP / RATE)
    windows = sliding_window_view(frames, width, axis=1)[:, ::width]
    return np.vstack([windows.mean(axis=2), windows.std(axis=2)])


def _tempo(mel_decibels: Array) -> float:
    onsets = onset_strength(S=mel_decibels[:, :FRAMES_PER_BLOCK], sr=SAMPLE_RATE)
    estimate = librosa.feature.tempo(
        tg=_mean_tempogram(onsets), sr=SAMPLE_RATE, hop_length=SPECTRUM_HOP
    )
    return float(estimate[0])


def _mean_tempogram(onsets: Array) -> Array:
    """The tempogram's mean over time, of shape (lags, 1).

    It is computed in blocks, because a song's whole tempogram needs over 150 MB.
    """
    window = TEMPO_WINDOW_SECONDS * SAMPLE_RATE // SPECTRUM_HOP
    ramped = np.pad(onsets, window // 2, mode="linear_ramp")[:-1]
    total = np.zeros((window, 1))
    for first in range(0, len(onsets), TEMPO_FRAMES_PER_BLOCK):
        block = ramped[first : first + TEMPO_FRAMES_PER_BLOCK + window - 1]
        tempogram = librosa.feature.tempogram(onset_envelope=block, win_length=window, center=False)
        total += tempogram.sum(axis=1, keepdims=True)
    return total / len(onsets)


EXTRACTOR = Extractor("constant-q", 1, SAMPLE_RATE, extract)
