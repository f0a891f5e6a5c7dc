"""Cue sheets, and small libraries of real music, made on the spot."""

import numpy as np

from indexer.demo.synth import play
from tests.support.sounds import write

_RATE = 8000


def cue_sheet(file, starts, titles=("One", "Two", "Three", "Four"), performer="Band"):
    """`starts` are in frames, of which a second has 75."""
    lines = ["REM DATE 1973", f'PERFORMER "{performer}"', 'TITLE "Album"', f'FILE "{file}" WAVE']
    for number, (start, title) in enumerate(zip(starts, titles, strict=False), 1):
        time = f"{start // 4500:02}:{start // 75 % 60:02}:{start % 75:02}"
        lines += [f"  TRACK {number:02} AUDIO", f'    TITLE "{title}"', f"    INDEX 01 {time}"]
    return "\r\n".join([*lines, ""])


def write_library(folder, count):
    """`count` distinct files: the first is an album of two tracks, and the last is not audio."""
    tune = play("AB", tempo=240, rate=_RATE)
    for number in range(count - 1):
        samples = np.roll(tune, 997 * number)[None]
        write(folder / f"{number:02}.flac", samples, rate=_RATE, tags={"title": f"No. {number}"})
    (folder / "00.cue").write_text(cue_sheet("00.flac", [0, 300]))
    (folder / "bad.mp3").write_text("not audio")
    return folder
