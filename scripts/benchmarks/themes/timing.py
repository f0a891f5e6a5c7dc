"""A query as a whole process: wall time, CPU time and peak memory."""

from collections.abc import Sequence
from pathlib import Path
from statistics import median

from benchmarks.measuring import songform


def timed(database: Path, commands: Sequence[Sequence[str]]) -> str:
    """The median and the worst of these `songform theme` commands, after one to warm the cache."""
    runs = [commands[0], *commands]
    costs = [songform("--db", database, "theme", *run, "--limit", 10) for run in runs][1:]
    if failed := [cost.output for cost in costs if cost.exit_code]:
        raise SystemExit(f"a query failed: {failed[0]}")
    walls, cpu = [cost.wall for cost in costs], median(cost.cpu for cost in costs)
    memory = max(cost.own_memory for cost in costs)
    return f"{median(walls):.2f} s wall (worst {max(walls):.2f}), {cpu:.2f} s CPU, {memory:.0f} MB"
