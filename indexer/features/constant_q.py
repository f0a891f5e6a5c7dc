"""Notes, tempo and voice cues (Lu, Wang and Zhang 2004, sections 2, 4 and 5.3)."""

from collections.abc import Iterator

import librosa
import numpy as np
from librosa.onset import onset_strength
from numpy.lib.stride_tricks import sliding_window_view

from indexer.features.level import level_from_samples
from indexer.features.series import Array, Extractor, Features, Samples, Series

SAMPLE_RATE = 16000
RATE = 2.0
LOWEST_NOTE_HZ = 130.81
NOTE_COUNT = 36
NOTE_HOP = 1600
SPECTRUM_WINDOW = 1024
SPECTRUM_HOP = 400
FRAMES_PER_BLOCK = 16000
CEPSTRAL_COEFFICIENTS = 13
TEMPO_WINDOW_SECONDS = 8
SHORTEST_SAMPLES = 2 * SAMPLE_RATE


def extract(samples: Samples) -> Features:
    """`notes` (36, frames) and `voice` (cues, frames) at RATE, `tempo` (1, 1) in BPM, `level`."""
    padded = np.pad(samples, (0, max(SHORTEST_SAMPLES - len(samples), 0)))
    mel, contrast = map(np.hstack, zip(*map(_mel_and_contrast, _blocks(padded)), strict=True))
    mel_decibels = librosa.power_to_db(mel)
    notes = (255 * note_vectors(padded)).round().astype(np.uint8)
    series = {
        "notes": Series(notes, RATE, 0.5 / RATE),
        "voice": Series(_voice_cues(contrast, mel_decibels).astype(np.float16), RATE, 0.5 / RATE),
        "tempo": Series(np.array([[_tempo(mel_decibels)]], np.float32), 0.0),
        "level": level_from_samples(samples, SAMPLE_RATE),
    }
    return Features(len(samples) / SAMPLE_RATE, series)


def note_vectors(samples: Samples) -> Array:
    """Unit vectors of 36 semitones from C3, each over one second, shape (36, frames) at RATE."""
    transform = librosa.cqt(
        samples,
        sr=SAMPLE_RATE,
        hop_length=NOTE_HOP,
        fmin=LOWEST_NOTE_HZ,
        n_bins=NOTE_COUNT,
        window="hamming",
    )
    step = round(SAMPLE_RATE / NOTE_HOP / RATE)
    frames = np.pad(_unit(np.abs(transform)), ((0, 0), (step // 2, step)))
    return _unit(sliding_window_view(frames, 2 * step, axis=1)[:, ::step].mean(axis=2))


def _unit(vectors: Array) -> Array:
    unit: Array = vectors / np.maximum(np.linalg.norm(vectors, axis=0), 1e-4)
    return unit


def _blocks(samples: Samples) -> Iterator[Samples]:
    """Overlapping pieces whose frames follow on, since a long track's whole spectrum is huge."""
    centred = np.pad(samples, SPECTRUM_WINDOW // 2)
    step = FRAMES_PER_BLOCK * SPECTRUM_HOP
    for first in range(0, len(samples) + 1, step):
        yield centred[first : first + step - SPECTRUM_HOP + SPECTRUM_WINDOW]


def _mel_and_contrast(block: Samples) -> tuple[Array, Array]:
    transform = librosa.stft(block, n_fft=SPECTRUM_WINDOW, hop_length=SPECTRUM_HOP, center=False)
    spectrum = np.abs(transform)
    return (
        librosa.feature.melspectrogram(S=spectrum**2, sr=SAMPLE_RATE, n_mels=40),
        librosa.feature.spectral_contrast(S=spectrum, sr=SAMPLE_RATE, n_bands=5),
    )


def _voice_cues(contrast: Array, mel_decibels: Array) -> Array:
    """Mean and deviation of MFCC, their deltas and spectral contrast over each half second."""
    cepstrum = librosa.feature.mfcc(S=mel_decibels, n_mfcc=CEPSTRAL_COEFFICIENTS)
    frames = np.vstack([cepstrum, librosa.feature.delta(cepstrum, width=3), contrast])
    width = round(SAMPLE_RATE / SPECTRUM_HOP / RATE)
    windows = sliding_window_view(frames, width, axis=1)[:, ::width]
    return np.vstack([windows.mean(axis=2), windows.std(axis=2)])


def _tempo(mel_decibels: Array) -> float:
    onsets = onset_strength(S=mel_decibels[:, :FRAMES_PER_BLOCK], sr=SAMPLE_RATE)
    estimate = librosa.feature.tempo(
        onset_envelope=onsets,
        sr=SAMPLE_RATE,
        hop_length=SPECTRUM_HOP,
        ac_size=TEMPO_WINDOW_SECONDS,
    )
    return float(estimate[0])


EXTRACTOR = Extractor("constant-q", 1, SAMPLE_RATE, extract)
