"""The pieces of the demo library."""

import os
from pathlib import Path
from typing import NamedTuple

import numpy as np

from indexer.audio.encode import encode
from indexer.audio.formats import FORMATS
from indexer.audio.tags import read_tags
from indexer.demo.synth import play
from indexer.render.output import OutputFolder
from indexer.track import Tags

ARTIST = "Songform Demo"
_RATE = 22050


class Piece(NamedTuple):
    title: str
    form: str
    tempo: float
    key: int


PIECES = (
    Piece("Standard", "AABA", 126, 0),
    Piece("Jig", "AABB", 138, 2),
    Piece("Rondo", "ABACA", 132, -3),
    Piece("Anthem", "ABABCBb", 120, -1),
)


def write_pieces(folder: str | os.PathLike[str]) -> list[Path]:
    output = OutputFolder(folder)
    return [_write(output, piece, number) for number, piece in enumerate(PIECES, 1)]


def _write(output: OutputFolder, piece: Piece, number: int) -> Path:
    mono = play(piece.form, tempo=piece.tempo, key=piece.key, rate=_RATE)
    tags = Tags(title=piece.title, artist=ARTIST, album="Four Forms", track=number)
    data = encode(np.stack([mono, mono]), _RATE, FORMATS["flac"], tags)
    return output.write(piece.title.lower(), ".flac", data, lambda path: read_tags(path) == tags)
