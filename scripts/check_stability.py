#!/usr/bin/env python3
"""Count the recordings in a folder whose form stays the same when only the file changes."""

import argparse
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from evaluate import SOURCES

from indexer import analyze
from indexer.audio.decode import decode
from indexer.audio.encode import encode
from indexer.audio.formats import FORMATS
from indexer.features.series import Samples
from indexer.track import Tags

RATE = 32000
CODECS = {"mp3": 96_000, "m4a": 128_000}


def forms_when_changed(samples: Samples, scratch: Path) -> Iterator[tuple[str, str]]:
    yield "20 dB quieter", analyze(samples / 10, RATE).form
    yield "after 2.37 s of silence", analyze(np.pad(samples, (int(2.37 * RATE), 0)), RATE).form
    for name, bit_rate in CODECS.items():
        format_ = FORMATS[name]._replace(bit_rate=bit_rate)
        copy = scratch / f"copy{format_.extension}"
        copy.write_bytes(encode(np.stack([samples, samples]), RATE, format_, Tags()))
        yield f"{name} at {bit_rate // 1000} kbit/s", analyze(copy).form


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    files = sorted(p for p in parser.parse_args().folder.glob("*") if p.suffix in SOURCES)
    kept = Counter[str]()
    with tempfile.TemporaryDirectory() as scratch:
        for file in files:
            samples = decode(file, rate=RATE).samples
            form = analyze(samples, RATE).form
            for change, other in forms_when_changed(samples, Path(scratch)):
                kept[change] += other == form
                if other != form:
                    print(f"{file.name}, {change}: {form} became {other}")
    for change, count in kept.items():
        print(f"{change}: {count} of {len(files)}")


if __name__ == "__main__":
    main()
