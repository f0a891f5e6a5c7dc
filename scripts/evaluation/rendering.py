"""MIDI as MP3, by fluidsynth and ffmpeg. The figures on rendered sets depend on every setting."""

import shutil
import subprocess
import tempfile
from pathlib import Path

from evaluation.records import read

SOUNDFONT = Path("/usr/share/sounds/sf2/FluidR3_GM.sf2")  # Debian's fluid-soundfont-gm


def render(
    midi: Path, target: Path, seconds: float, *, soundfont: Path = SOUNDFONT, volume: float = 2
) -> None:
    """The target appears whole or not at all. fluidsynth runs quietly, so that it never clips."""
    _check_tools(soundfont)
    target.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=target.parent) as scratch:
        wav, mp3 = Path(scratch, "take.wav"), Path(scratch, "take.mp3")
        _run(midi, "fluidsynth", "-niq", "-g", 0.2, "-r", 22050, "-F", wav, soundfont, midi)
        gain = ["-af", f"volume={volume}"] if volume != 1 else []
        encoding = ["-t", seconds, "-ac", 1, *gain, "-b:a", "64k"]
        _run(midi, "ffmpeg", "-nostdin", "-v", "error", "-i", wav, *encoding, mp3)
        mp3.replace(target)


def rendered(midi: Path, folder: Path, soundfont: Path = SOUNDFONT) -> Path:
    """A labelled MIDI file's audio in `folder`, beside a copy of its labels. It is made once."""
    labels, target = midi.with_suffix(".json"), folder / f"{midi.stem}.mp3"
    if not target.exists():
        render(midi, target, read(labels)["duration"], soundfont=soundfont)
    if not (folder / labels.name).exists():
        shutil.copyfile(labels, folder / labels.name)
    return target


def _check_tools(soundfont: Path) -> None:
    missing = [tool for tool in ("fluidsynth", "ffmpeg") if not shutil.which(tool)]
    if missing := missing + ([] if soundfont.is_file() else [str(soundfont)]):
        raise SystemExit(f"rendering MIDI needs {' and '.join(missing)}")


def _run(midi: Path, *command: object) -> None:
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, check=False)
    if done.returncode:
        raise SystemExit(f"{command[0]} failed on {midi}: {done.stderr.strip()}")
