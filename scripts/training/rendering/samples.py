"""Single notes of each soundfont, and spoken syllables. Needs fluidsynth and espeak-ng.

Mixing stored notes is many times quicker than playing each take through fluidsynth.
"""

import subprocess
import tempfile
from collections.abc import Sequence
from itertools import product
from pathlib import Path

import mido
import numpy as np
import soxr
from scipy.io import wavfile

from indexer.features.series import Array
from indexer.features.spectrum import SAMPLE_RATE
from training.rendering.arrangement import DRUMS

SOUNDFONTS = (
    "/usr/share/sounds/sf2/FluidR3_GM.sf2",
    "/usr/share/sounds/sf3/MuseScore_General_Lite.sf3",
    "/usr/share/sounds/sf2/TimGM6mb.sf2",
)
MELODIC_PROGRAMS = 112  # the rest are percussion and sound effects
KITS = (0, 8, 16, 24, 25, 32, 40, 48)
PITCHES = range(28, 92)
NOTE_SECONDS = 1.6

_RENDER_RATE = 2 * SAMPLE_RATE
_SLOT_SECONDS = NOTE_SECONDS + 0.2
_ALL_SOUND_OFF = 120
_VOICES = ("en+m1", "en+f2", "en+m3", "en+f4", "en+m7", "en+f5", "es+f3", "de+m2")
_SYLLABLES = [
    onset + rest
    for onset, rest in product(
        ("b", "d", "l", "m", "s", "t", "w", "sh", "k", "h"), ("ay", "ee", "oh", "ight", "un", "ar")
    )
]


def soundfont_notes(soundfont: str) -> Array:
    """Shape (melodic programs and then kits, pitches, samples), as 16-bit integers."""
    if not Path(soundfont).exists():
        raise FileNotFoundError(f"no soundfont at {soundfont}")
    programs = [*range(MELODIC_PROGRAMS), *(DRUMS + kit for kit in KITS)]
    slot, length = round(_SLOT_SECONDS * SAMPLE_RATE), round(NOTE_SECONDS * SAMPLE_RATE)
    with tempfile.TemporaryDirectory() as scratch:
        score, raw = Path(scratch, "notes.mid"), Path(scratch, "notes.raw")
        _every_note(programs).save(score)
        options = ["-niq", "-R0", "-C0", "-g0.5", f"-r{_RENDER_RATE}", "-Traw", "-Os16", "-F", raw]
        subprocess.run(["fluidsynth", *options, soundfont, score], check=True, capture_output=True)
        stereo = np.memmap(raw, np.int16).reshape(-1, 2)
        span = 2 * slot * len(PITCHES)
        notes = np.zeros((len(programs), len(PITCHES), length), np.int16)
        for row, first in zip(notes, range(0, len(stereo), span), strict=False):
            left, right = stereo[first : first + span].astype(np.float32).T
            mono = soxr.resample((left + right) / 2, _RENDER_RATE, SAMPLE_RATE, "LQ")
            row[:] = np.resize(mono, (len(PITCHES), slot))[:, :length]
    return notes


def _every_note(programs: list[int]) -> mido.MidiFile:
    track = mido.MidiTrack([mido.MetaMessage("set_tempo", tempo=1_000_000)])
    held, rest = round(1000 * NOTE_SECONDS), round(1000 * (_SLOT_SECONDS - NOTE_SECONDS))
    for program, pitch in product(programs, PITCHES):
        channel = 9 if program >= DRUMS else 0
        track += [
            mido.Message("program_change", channel=channel, program=program % DRUMS),
            mido.Message("note_on", channel=channel, note=pitch, velocity=100),
            mido.Message("control_change", channel=channel, control=_ALL_SOUND_OFF, time=held),
            mido.Message("note_off", channel=channel, note=pitch, time=rest),
        ]
    return mido.MidiFile(ticks_per_beat=1000, tracks=[track])


def spoken_syllables(texts: Sequence[str] = _SYLLABLES) -> list[list[Array]]:
    """For each of several voices, slowly spoken syllables of unit RMS amplitude."""
    return [[_spoken(text, voice) for text in texts] for voice in _VOICES]


def _spoken(text: str, voice: str) -> Array:
    with tempfile.TemporaryDirectory() as scratch:
        wav = Path(scratch, "syllable.wav")
        subprocess.run(["espeak-ng", "-v", voice, "-s90", "-p80", "-w", wav, text], check=True)
        rate, samples = wavfile.read(wav)
    sound = soxr.resample(samples.astype(np.float32), rate, SAMPLE_RATE)
    first, last = np.flatnonzero(np.abs(sound) > 0.02 * np.abs(sound).max())[[0, -1]]
    return np.asarray(sound[first:last] / sound[first:last].std())
