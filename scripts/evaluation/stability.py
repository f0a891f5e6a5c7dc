"""How many recordings keep their form when only the file changes."""

import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from evaluation.inference import in_parallel
from indexer import analyze
from indexer.audio.decode import decode
from indexer.audio.encode import encode
from indexer.audio.formats import FORMATS
from indexer.track import Tags

RATE = 32000
BIT_RATES = {"mp3": 96_000, "m4a": 128_000}
SILENCE_SECONDS = 2.37  # no whole number of frames


def report(files: Sequence[Path], method: str, jobs: int) -> Iterator[str]:
    kept = Counter[str]()
    forms = in_parallel(partial(_forms, method=method), files, jobs)
    for file, (original, changed) in zip(files, forms, strict=True):
        for change, form in changed.items():
            kept[change] += form == original
            if form != original:
                yield f"{file.name}, {change}: {original} became {form}"
    for change, count in kept.items():
        yield f"{change}: {count} of {len(files)}"


def _forms(file: Path, method: str) -> tuple[str, dict[str, str]]:
    """The recording's form, and its form after each change."""
    samples, run = decode(file, rate=RATE).samples, partial(analyze, method=method)
    delayed = np.pad(samples, (int(SILENCE_SECONDS * RATE), 0))
    forms = {
        "20 dB quieter": run(samples / 10, RATE).form,
        f"after {SILENCE_SECONDS} s of silence": run(delayed, RATE).form,
    }
    with tempfile.TemporaryDirectory() as scratch:
        for name, bit_rate in BIT_RATES.items():
            format_ = FORMATS[name]._replace(bit_rate=bit_rate)
            copy = Path(scratch, f"copy{format_.extension}")
            copy.write_bytes(encode(np.stack([samples, samples]), RATE, format_, Tags()))
            forms[f"{name} at {bit_rate // 1000} kbit/s"] = run(copy).form
    return run(samples, RATE).form, forms
