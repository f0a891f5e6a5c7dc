"""Writes an arranged set. The same corpus always gives the same files."""

from collections.abc import Callable, Iterable
from pathlib import Path

from evaluation.arranging import blues, verse_bridge
from evaluation.arranging.splicing import Song
from evaluation.datasets.item import Item

ARRANGERS: dict[str, Callable[[Song, str], Iterable[Item]]] = {
    "verse-bridge": verse_bridge.arrange,
    "blues": blues.arrange,
}


def write(kind: str, midis: Iterable[Path], folder: Path) -> list[Path]:
    """The arrangements' MIDI files. Audio that was rendered from another version is removed."""
    written = []
    for midi in midis:
        for number, item in enumerate(ARRANGERS[kind](Song.read(midi), midi.stem), start=1):
            target = folder / f"{midi.stem}_{kind}_{number}.mid"
            if not target.exists() or target.read_bytes() != item.data:
                target.with_suffix(".mp3").unlink(missing_ok=True)
            item.save(target.with_suffix(".json"))
            written.append(target)
    return written
