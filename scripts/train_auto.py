#!/usr/bin/env python3
"""Rebuild the weights of `auto` from the corpus's train folders and from invented music.

Needs the `train` dependency group, about 8 GB of memory, and a system that can fork.
"""

import argparse
from pathlib import Path

import torch
from threadpoolctl import threadpool_limits

from indexer.analysis.auto.model.ensemble import WEIGHTS
from training.stages import Stages
from training.structure.train import train_structure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path, help="holds billboard/train and midi/pop909/train")
    parser.add_argument("--out", type=Path, default=WEIGHTS)
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--keep", type=Path, help="keep each stage's result here, and resume")
    args = parser.parse_args()
    for folder in ("billboard/train", "midi/pop909/train"):
        if not any((args.corpus / folder).glob("*.json")):
            parser.error(f"no labels in {args.corpus / folder}")
    threadpool_limits(1)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    train_structure(args.corpus, Stages(args.jobs, args.keep), args.out)


if __name__ == "__main__":
    main()
