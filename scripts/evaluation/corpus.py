"""Folders of labelled music: each item is `<id>.json` beside audio, chroma or MIDI."""

from pathlib import Path

from evaluation.records import Pair, Record, read

AUDIO_SUFFIXES = {".mp3", ".ogg", ".opus", ".flac", ".wav", ".m4a", ".au"}
CHROMA_SUFFIX, MIDI_SUFFIX = ".npz", ".mid"
SOURCE_SUFFIXES = {*AUDIO_SUFFIXES, CHROMA_SUFFIX}
_SPLITS = Path(__file__).with_name("splits")


def sources(folder: Path) -> list[Path]:
    """The folder's audio and chroma, in the order that training numbers them."""
    return sorted(path for path in folder.glob("*") if path.suffix in SOURCE_SUFFIXES)


def references(folder: Path) -> list[Record]:
    records = [read(path) | {"id": path.stem} for path in sorted(folder.glob("*.json"))]
    return [record for record in records if "duration" in record]


def read_pairs(labels: Path, analyses: Path) -> list[Pair]:
    """Each reference with the analysis of its name, which is empty if there is none."""
    if not analyses.is_dir():
        raise SystemExit(f"{analyses} is not a folder")
    if not (labelled := references(labels)):
        raise SystemExit(f"no labels in {labels}")
    paths = [analyses / f"{reference['id']}.json" for reference in labelled]
    return list(zip(labelled, (read(p) if p.exists() else {} for p in paths), strict=True))


def flat_name(folder: str) -> str:
    """`midi/bands/dev` is `bands-dev`: the name of its split, and of its rendered folder."""
    return folder.removeprefix("midi/").replace("/", "-")


def split(folder: str) -> list[str]:
    """The ids that belong in one folder of the corpus."""
    return (_SPLITS / f"{flat_name(folder)}.txt").read_text(encoding="utf-8").split()
