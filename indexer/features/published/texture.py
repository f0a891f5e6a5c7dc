"""The texture score: a track as a string of timbres (Aucouturier and Sandler 2002, section 1)."""

import math

import librosa
import numpy as np
from scipy.cluster.vq import kmeans2

from indexer.features.blocks import at_least, frame_blocks
from indexer.features.level import level_from_samples
from indexer.features.published.markov import MarkovModel, baum_welch, likeliest_states
from indexer.features.series import Array, Extractor, Features, Samples, Series

SAMPLE_RATE = 16000
WINDOW = 480
HOP = 320
RATE = SAMPLE_RATE / HOP
FRAMES_PER_BLOCK = 2048
MEL_BANDS = 24
COEFFICIENTS = 9
TEXTURES = 8
ITERATIONS = 10
MOST_TRAINING_FRAMES = 15000
TRAINING_RUN = 250
STAYING = 0.9


def extract(samples: Samples) -> Features:
    """`textures` (1, frames), each frame's state in the track's own model, and `level`."""
    textures = texture_score(cepstral_frames(samples)).astype(np.uint8)
    level = level_from_samples(samples, SAMPLE_RATE)
    series = {"textures": Series(textures[None], RATE), "level": level}
    return Features(len(samples) / SAMPLE_RATE, series)


def cepstral_frames(samples: Samples) -> Array:
    """MFCCs of 30 ms frames, of shape (frames, COEFFICIENTS). They are too few to show pitch."""
    padded = at_least(samples, WINDOW)
    blocks = frame_blocks(padded, window=WINDOW, hop=HOP, frames=FRAMES_PER_BLOCK)
    decibels = librosa.power_to_db(np.hstack([_mel_power(block) for block in blocks]))
    cepstrum: Array = librosa.feature.mfcc(S=decibels, n_mfcc=COEFFICIENTS)
    return cepstrum.T


def _mel_power(block: Samples) -> Array:
    power: Array = librosa.feature.melspectrogram(
        y=block, sr=SAMPLE_RATE, n_fft=WINDOW, hop_length=HOP, center=False, n_mels=MEL_BANDS
    )
    return power


def texture_score(frames: Array) -> Array:
    """Fit a hidden Markov model to the frames by Baum-Welch, and decode them by Viterbi."""
    frames = (frames - frames.mean(axis=0, dtype=float)) / np.maximum(frames.std(axis=0), 1.0)
    training = _training_frames(frames)
    distinct = np.unique(training.round(1), axis=0)
    if len(distinct) < 20 * TEXTURES:
        return np.zeros(len(frames), int)
    model = _initial_model(kmeans2(distinct, TEXTURES, minit="++", seed=0)[0])
    return likeliest_states(baum_welch(model, training, iterations=ITERATIONS), frames)


def _training_frames(frames: Array) -> Array:
    """The frames to fit the model on: all of a song, or evenly spaced runs of a longer track."""
    runs = np.arange(len(frames)) // TRAINING_RUN
    chosen: Array = frames[runs % math.ceil(len(frames) / MOST_TRAINING_FRAMES) == 0]
    return chosen


def _initial_model(means: Array) -> MarkovModel:
    transitions = STAYING * np.eye(TEXTURES) + (1 - STAYING) / TEXTURES
    return MarkovModel(transitions, means, np.ones_like(means))


EXTRACTOR = Extractor("texture", 1, SAMPLE_RATE, extract)
