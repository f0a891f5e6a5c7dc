#!/usr/bin/env python3
"""Score songform on labelled music. With no command, `run` is meant. See docs/evaluation.md."""

import os
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from evaluation import commands
from evaluation.datasets.conversion import DATASETS
from evaluation.rendering import SOUNDFONT
from evaluation.table import SETS
from indexer.analysis.registry import DEFAULT_METHOD, METHOD_NAMES
from indexer.errors import SongformError

ARGUMENTS: dict[str, dict[str, Any]] = {
    **{
        name: {"type": Path} for name in ("folder", "labels", "analyses", "source", "corpus", "out")
    },
    "dataset": {"choices": DATASETS},
    "folders": {"type": Path, "nargs": "+", "metavar": "LABELS ANALYSES"},
    "--method": {"choices": METHOD_NAMES, "default": DEFAULT_METHOD},
    "--phrases": {"action": "store_true", "help": "score the finer level"},
    "--each": {"action": "store_true", "help": "also print a line per track"},
    "--blind": {"action": "store_true", "help": "print the blind baseline beside each score"},
    "--json": {"action": "store_true", "help": "print the means as JSON"},
    "--held-out": {"action": "store_true", "help": "cross-validate a train folder"},
    "--degrade": {"action": "store_true", "help": "add a hall's reverberation and noise"},
    "--cache": {"type": Path, "help": "keep features here between runs"},
    "--out": {"type": Path, "help": "keep the analyses here"},
    "--sets": {"nargs": "+", "choices": SETS, "default": list(SETS)},
    "--rendered": {"type": Path, "help": "keep the audio of the MIDI sets here between runs"},
    "--soundfont": {"type": Path, "default": SOUNDFONT},
    "--jobs": {"type": int, "default": os.cpu_count() or 1, "help": "default: one for each core"},
}
_ANALYSING = "--method --degrade --cache --out --jobs"
_SCORING = "--phrases --each --blind --json"
COMMANDS: dict[str, tuple[Callable[[Namespace], None], str]] = {
    "run": (commands.run, f"folder {_ANALYSING} --held-out {_SCORING}"),
    "score": (commands.score, f"labels analyses {_SCORING}"),
    "table": (commands.print_table, f"corpus {_ANALYSING} --sets --rendered --soundfont"),
    "confidence": (commands.confidence, "folders"),
    "stability": (commands.check_stability, "folder --method --jobs"),
    "convert": (commands.convert, "dataset source corpus"),
    "render": (commands.render, "folder out --soundfont --jobs"),
}


def main(arguments: Sequence[str]) -> None:
    parser = ArgumentParser(description=__doc__)
    subparsers = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, (command, takes) in COMMANDS.items():
        subparser = subparsers.add_parser(name, help=command.__doc__, description=command.__doc__)
        subparser.set_defaults(command=command)
        for argument in takes.split():
            subparser.add_argument(argument, **ARGUMENTS[argument])
    if arguments and arguments[0] not in (*COMMANDS, "-h", "--help"):
        arguments = ["run", *arguments]
    args = parser.parse_args(arguments)
    try:
        args.command(args)
    except (SongformError, OSError) as error:
        raise SystemExit(str(error)) from error


if __name__ == "__main__":
    main(sys.argv[1:])
