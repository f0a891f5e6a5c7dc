"""A module for each command of `scripts/benchmark.py`, with `add_arguments` and `run`."""
