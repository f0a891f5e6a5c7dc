"""MIDI performances as audio, in another key and on another instrument. Needs fluidsynth."""

import subprocess
import tempfile
from pathlib import Path

import mido

SOUNDFONT = "/usr/share/sounds/sf2/FluidR3_GM.sf2"
# General MIDI: strings, nylon guitar, church organ, electric piano, harpsichord, clarinet.
INSTRUMENTS = (48, 24, 19, 4, 6, 71)


def rearranged(midi: mido.MidiFile, semitones: int, instrument: int) -> mido.MidiFile:
    for track in midi.tracks:
        for message in track:
            if message.type in ("note_on", "note_off"):
                message.note += semitones
            elif message.type == "program_change":
                message.program = instrument
    midi.tracks[0].insert(0, mido.Message("program_change", program=instrument))
    return midi


def render(midi: mido.MidiFile, target: Path, seconds: float) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        score, wav = Path(scratch, "take.mid"), Path(scratch, "take.wav")
        midi.save(score)
        synth = ["fluidsynth", "-niq", "-g", "0.2", "-r", "22050", "-F", wav, SOUNDFONT, score]
        subprocess.run(synth, check=True, stdout=subprocess.DEVNULL)
        encode = ["ffmpeg", "-nostdin", "-v", "error", "-i", wav, "-t", str(seconds), "-ac", "1"]
        subprocess.run([*encode, "-b:a", "64k", target], check=True)
