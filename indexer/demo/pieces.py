"""Writes the demo's pieces as tagged files."""

import os
from pathlib import Path

import numpy as np

from indexer.audio.encode import encode
from indexer.audio.formats import FORMATS
from indexer.audio.tags.reading import read_tags
from indexer.demo.band import Piece, record
from indexer.demo.scores import PIECES
from indexer.render.output import OutputFolder
from indexer.track import Tags

ARTIST = "Songform Demo"
_RATE = 22050


def write_pieces(folder: str | os.PathLike[str]) -> list[Path]:
    """Write each piece into `folder` as a FLAC file, and return the paths."""
    output = OutputFolder(folder)
    return [_write(output, piece, number) for number, piece in enumerate(PIECES, 1)]


def _write(output: OutputFolder, piece: Piece, number: int) -> Path:
    mono = record(piece, _RATE)
    tags = Tags(title=piece.title, artist=ARTIST, album="Four Forms", track=number)
    data = encode(np.stack([mono, mono]), _RATE, FORMATS["flac"], tags)
    return output.write(piece.title.lower(), ".flac", data, lambda path: read_tags(path) == tags)
