#!/usr/bin/env python3
"""Measure what songform costs, and theme search's accuracy. `COMMAND --help` has the options."""

import sys
from argparse import ArgumentParser
from collections.abc import Sequence
from importlib import import_module

COMMANDS = ("speed", "stages", "length", "size", "writes", "methods", "themes", "kills", "page")


def main(arguments: Sequence[str]) -> None:
    chooser = ArgumentParser(description=__doc__)
    chooser.add_argument("command", choices=COMMANDS)
    name = chooser.parse_args(arguments[:1]).command
    # Only the one, as the others' imports would count towards the memory that it measures.
    benchmark = import_module(f"benchmarks.{name}")
    parser = ArgumentParser(f"{chooser.prog} {name}", description=benchmark.__doc__)
    benchmark.add_arguments(parser)
    benchmark.run(parser.parse_args(arguments[1:]))


if __name__ == "__main__":
    main(sys.argv[1:])
