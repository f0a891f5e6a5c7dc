"""`songform scan`"""

import gc
import os
import sys
import threading
import time
from contextlib import closing
from functools import cache
from typing import TYPE_CHECKING, Annotated, Never

import typer
from tqdm import tqdm

from indexer import ScanReport, UsageError
from indexer.cli import options
from indexer.cli.commands.carry import mention_offers
from indexer.cli.interrupts import prompt_interrupts
from indexer.cli.printing import problem_line
from indexer.library.support.scanning import open_and_scan, parse_mount
from indexer.library.support.text import counted, format_time

if TYPE_CHECKING:
    from indexer import Library

_LOGGED_EVERY_SECONDS = 30
_USUAL_GC_THRESHOLD = 700

app = options.new_app()


@app.command()
def command(
    context: typer.Context,
    folders: Annotated[list[str] | None, typer.Argument(metavar="DIR")] = None,
    jobs: Annotated[
        int | None,
        typer.Option("--jobs", "-j", min=1, metavar="N", help="Processes. Default: one per core."),
    ] = None,
    method: options.MethodToRun = None,
    retry: Annotated[
        bool, typer.Option("--retry", help="Try again the files that failed before.")
    ] = False,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Work on this Dask cluster.")
    ] = None,
    mount: Annotated[
        list[str] | None,
        typer.Option(metavar="HERE=THERE", help="A folder, and its path on the cluster's workers."),
    ] = None,
) -> None:
    """Index new and changed audio, by default in the folders scanned before.

    A file that has gone is marked, and stays until `prune` removes it.
    """
    started = time.monotonic()
    mounts = dict(map(parse_mount, mount or ()))
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # more would spin on the workers' cores

    @cache
    def open_library() -> "Library":
        library = options.open_library(context)
        gc.set_threshold(_USUAL_GC_THRESHOLD)  # the one that speeds the start lets garbage pile up
        return library

    with prompt_interrupts(), closing(_Progress()) as progress:
        report = open_and_scan(
            open_library,
            folders or (),
            jobs=jobs,
            method=method,
            retry=retry,
            scheduler=scheduler,
            mounts=mounts,
            progress=progress,
        )
    if not report.folders:
        raise UsageError("no folder has been scanned yet; name one, as in `songform scan ~/Music`")
    typer.echo(_summary(report, time.monotonic() - started))
    if report.analysed or report.updated or report.missing:
        mention_offers(open_library())


class _Progress:
    """A bar with the rate and the time left, and each problem as it arises."""

    def __init__(self) -> None:
        # Its own lock is a semaphore, which Python reports as leaked after a forced exit.
        tqdm.set_lock(threading.RLock())
        self._bar: tqdm[Never] | None = None
        self._failures = self._warnings = 0

    def __call__(self, report: ScanReport) -> None:
        for problem in report.failures[self._failures :] + report.warnings[self._warnings :]:
            tqdm.write(problem_line(problem), file=sys.stderr)
        self._failures, self._warnings = len(report.failures), len(report.warnings)
        if self._bar is not None:
            self._bar.update(report.done - self._bar.n)
        elif report.total:
            interval = 0.1 if sys.stderr.isatty() else _LOGGED_EVERY_SECONDS
            self._bar = tqdm(total=report.total, unit="file", mininterval=interval, smoothing=0.05)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()


def _summary(report: ScanReport, seconds: float) -> str:
    usual = {"analysed": report.analysed, "unchanged": report.unchanged}
    unusual = {
        "updated": report.updated,
        "failed": len(report.failures),
        "missing": report.missing,
        "offline": report.offline,
    }
    counts = usual | {name: count for name, count in unusual.items() if count}
    lines = [f"{', '.join(f'{n} {name}' for name, n in counts.items())} in {format_time(seconds)}"]
    if report.failures:
        lines.append(f"`songform status` lists the {counted(len(report.failures), 'failure')}.")
    if report.missing:
        lines.append("`songform prune` forgets missing files.")
    return "\n".join(lines)
