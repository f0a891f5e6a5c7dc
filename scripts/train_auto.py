#!/usr/bin/env python3
"""Rebuild the weights files from the corpus and from generated music.

Needs the `train` dependency group, about 18 GB of memory, a system that can fork, and the programs
and soundfonts that docs/model-card.md lists.
"""

import argparse
from collections.abc import Callable
from functools import cache
from pathlib import Path

import torch
from threadpoolctl import threadpool_limits

from indexer.analysis.auto.inputs import key
from indexer.analysis.auto.model import ensemble
from indexer.analysis.cqt import voice as cqt_voice
from indexer.features.networks import beat_network, melody_network, voice_network
from training.beats.train import train_beats
from training.key import train_key
from training.melody import dataset as melody_dataset
from training.melody.train import train_melody
from training.rendering.sampler import Sampler
from training.singing.train import train_voice_network
from training.stages import Stages
from training.structure.train import train_structure
from training.voice import fit_voice

# In an order in which each needs only those before it.
WEIGHTS = {
    "key": key.WEIGHTS,
    "beats": beat_network.WEIGHTS,
    "structure": ensemble.WEIGHTS,
    "voice": voice_network.WEIGHTS,
    "melody": melody_network.WEIGHTS,
    "cqt-voice": Path(cqt_voice.__file__).with_name(cqt_voice.WEIGHTS_FILE),
}
_FOLDERS = {
    "key": ("billboard/train",),
    "beats": (
        "midi/bands/train",
        "midi/bands/unsectioned",
        "midi/pop909/train",
        "midi/performances",
    ),
    "structure": (
        "billboard/train",
        "midi/pop909/train",
        "midi/bands/train",
        "midi/bands/unsectioned",
    ),
    "voice": ("recorded", "midi/bands/train", "midi/pop909/train", "midi/performances"),
    "melody": melody_dataset.FOLDERS,
    "cqt-voice": ("recorded",),
}


def trainers(corpus: Path, stages: Stages) -> dict[str, Callable[[Path], None]]:
    sampler = cache(lambda: Sampler.recorded(stages))
    return {
        "key": lambda out: train_key(corpus, out),
        "beats": lambda out: train_beats(corpus, stages, sampler(), out),
        "structure": lambda out: train_structure(corpus, stages, sampler(), out),
        "voice": lambda out: train_voice_network(corpus, stages, sampler(), out),
        "melody": lambda out: train_melody(corpus, stages, sampler(), out),
        "cqt-voice": lambda out: fit_voice(corpus / "recorded", out),
    }


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("corpus", type=Path, help="laid out as docs/datasets.md says")
    parser.add_argument("--only", choices=WEIGHTS, help="one weights file, and not all")
    parser.add_argument(
        "--out", type=Path, help="write that file here; by default, the structure's"
    )
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--keep", type=Path, help="keep each stage's result here, and resume")
    args = parser.parse_args()
    names = [args.only or "structure"] if args.only or args.out else list(WEIGHTS)
    for folder in (args.corpus / folder for name in names for folder in _FOLDERS[name]):
        if not any(folder.glob("*.json")):
            parser.error(f"no labels in {folder}")
    threadpool_limits(1)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    train = trainers(args.corpus, Stages(args.jobs, args.keep))
    for name in names:
        train[name](args.out or WEIGHTS[name])


if __name__ == "__main__":
    main()
