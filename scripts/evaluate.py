#!/usr/bin/env python3
"""Run one method over a folder of labelled music and print the scorer's figures.

Each item is `<id>.json` beside an audio file or a `.npz` of chroma. The scorer is
`../shared/tools/score.py` unless --scorer names another.
"""

import argparse
import json
import pickle
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from indexer.analysis import auto
from indexer.analysis.auto.model import Model, shipped_model
from indexer.analysis.method import Method
from indexer.analysis.registry import DEFAULT_METHOD, METHOD_NAMES, get_method
from indexer.audio.decode import decode
from indexer.features.series import Features
from indexer.structure import Analysis

SCORER = Path(__file__).resolve().parents[2] / "shared" / "tools" / "score.py"
SOURCES = {".npz", ".mp3", ".ogg", ".opus", ".flac", ".wav", ".m4a"}


def extract(source: Path, method: Method) -> Features:
    if source.suffix != ".npz":
        extractor = method.extractor
        audio = decode(source, rate=extractor.sample_rate, stereo=extractor.stereo)
        return extractor.extract(audio.samples)
    if method.from_chroma is None:
        sys.exit(f"{method.name} needs audio, and {source.name} holds chroma alone")
    with np.load(source) as arrays:
        return method.from_chroma(arrays["chroma"], float(arrays["rate"]), arrays["bass"])


def features_of(source: Path, method: Method, cache: Path | None) -> Features:
    if cache is None:
        return extract(source, method)
    entry = cache / f"{method.extractor.name}-{method.extractor.version}" / f"{source.name}.pickle"
    if not entry.exists():
        entry.parent.mkdir(parents=True, exist_ok=True)
        entry.write_bytes(pickle.dumps(extract(source, method)))
    features: Features = pickle.loads(entry.read_bytes())
    return features


def held_out_analysis(features: Features, number: int) -> Analysis:
    """By the networks of `auto` that training kept from this item of a train folder."""
    model = shipped_model()
    fold = number % len(model.hearers)
    return auto.analyze(features, Model([model.hearers[fold]], [model.describers[fold]]))


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--method", choices=METHOD_NAMES, default=DEFAULT_METHOD)
    parser.add_argument("--phrases", action="store_true", help="score the finer level")
    parser.add_argument("--each", action="store_true", help="also print a line per track")
    parser.add_argument("--held-out", action="store_true", help="cross-validate a train folder")
    parser.add_argument("--cache", type=Path, help="keep features here between runs")
    parser.add_argument("--out", type=Path, help="keep the analyses here")
    parser.add_argument("--scorer", type=Path, default=SCORER)
    return parser.parse_args()


def main() -> int:
    args = parse_arguments()
    if not args.scorer.is_file():
        sys.exit(f"no scorer at {args.scorer}; name it with --scorer")
    sources = sorted(path for path in args.folder.glob("*") if path.suffix in SOURCES)
    if not sources:
        sys.exit(f"no audio or chroma in {args.folder}; render a MIDI folder first")
    method = get_method(args.method)
    if args.held_out and method is not auto.METHOD:
        sys.exit("--held-out is for auto alone")
    with tempfile.TemporaryDirectory() as scratch:
        out = args.out or Path(scratch)
        out.mkdir(parents=True, exist_ok=True)
        for number, source in enumerate(sources):
            features = features_of(source, method, args.cache)
            analysis = (
                held_out_analysis(features, number) if args.held_out else method.analyze(features)
            )
            (out / f"{source.stem}.json").write_text(json.dumps(analysis.to_dict()))
        flags = [f"--{name}" for name in ("phrases", "each") if getattr(args, name)]
        return subprocess.call([sys.executable, args.scorer, args.folder, out, *flags])


if __name__ == "__main__":
    sys.exit(main())
