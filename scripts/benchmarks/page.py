"""The web page in Chromium, in a large library: how soon waveforms and lists show.

Each line has the time that the user waits, and the CPU time of the server within it.
"""

import shutil
import signal
import subprocess
import sys
import tempfile
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from statistics import median

import psutil
from playwright.sync_api import Browser, Page, sync_playwright

from benchmarks.size import fill, make_files
from indexer import Library
from indexer.analysis.registry import DEFAULT_METHOD
from indexer.crawl.workers.tasks import recipe_of

LISTS = (
    "/", "/?page=2000", "/?q=song+777", "/?q=form:AABA", "/?q=form:~AABA", "/?q=like:id:77",
    "/?q=bpm-", "/?q=title%2B", '/?q=artist:="artist 7"', "/review",
)  # fmt: skip
# Follows a link, and gives the seconds until a frame has been painted with something new.
FOLLOW = """async ([href, selector]) => {
    const [old, began] = [document.querySelector(selector), performance.now()];
    const link = document.body.appendChild(Object.assign(document.createElement("a"), { href }));
    link.click();
    link.remove();
    while ([null, old].includes(document.querySelector(selector)))
        await new Promise(requestAnimationFrame);
    await new Promise((resolve) => setTimeout(resolve));
    return (performance.now() - began) / 1000;
}"""


@contextmanager
def opened(browser: Browser, database: Path) -> Iterator[tuple[Page, psutil.Process]]:
    """A page of a new server, which has no audio decoded yet."""
    command = [sys.executable, "-m", "indexer", "--db", str(database), "serve", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            with browser.new_context(base_url=server.stdout.readline().split()[1]) as context:
                page = context.new_page()
                page.goto("/")
                page.wait_for_selector(".chip")
                yield page, psutil.Process(server.pid)
        finally:
            server.send_signal(signal.SIGINT)


def cost(server: psutil.Process, step: Callable[[], float]) -> tuple[float, float]:
    while server.cpu_percent(0.3):  # what the step before has left running
        pass
    before = sum(server.cpu_times()[:2])
    return step(), sum(server.cpu_times()[:2]) - before


def report(name: str, costs: list[tuple[float, float]]) -> None:
    walls, cpus = zip(*costs, strict=True)
    print(f"{name}: {median(walls):.2f} s, at most {max(walls):.2f} ({median(cpus):.2f} CPU s)")


def report_waveforms(browser: Browser, database: Path, music: Path) -> None:
    with Library(database) as library:
        library.scan(music)
        links = [f"/tracks/{track.id}" for track in library.ls([str(music.resolve())])]
    with opened(browser, database) as (page, server):
        steps = (partial(page.evaluate, FOLLOW, [link, ".waveform svg"]) for link in links)
        report(f"the waveform of {len(links)} tracks", [cost(server, step) for step in steps])
        steps = (partial(loading, page, link) for link in links)
        report("the same, with the page loaded anew", [cost(server, step) for step in steps])


def loading(page: Page, link: str) -> float:
    began = time.perf_counter()
    page.goto(link, wait_until="commit")
    page.wait_for_function("() => document.querySelector('.waveform svg')")
    return time.perf_counter() - began


def report_lists(browser: Browser, database: Path, runs: int) -> None:
    with opened(browser, database) as (page, server):
        for link in LISTS:
            step = partial(page.evaluate, FOLLOW, [link, ".row, .message"])
            report(link, [cost(server, step) for _ in range(runs)])
        step = partial(page.evaluate, FOLLOW, ["/", ".chip"])
        report("/ with its total and chips", [cost(server, step) for _ in range(runs)])
        report("typing song 777, from the last key", [cost(server, partial(typing, page))])


def typing(page: Page) -> float:
    page.get_by_role("searchbox").press_sequentially("song 777", delay=120)
    began = time.perf_counter()
    page.wait_for_url("**/?q=song+777")
    return time.perf_counter() - began


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("music", type=Path, help="a folder of recordings, for the waveforms")
    parser.add_argument("--work", type=Path, help="a folder that keeps the library")
    parser.add_argument("--tracks", type=int, default=100_000)
    parser.add_argument("--runs", type=int, default=3, help="of each list")


def run(options: Namespace) -> None:
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as driver:
        large = (options.work or Path(scratch)) / "large.db"
        if not large.exists():
            files = Path(scratch, "files").resolve()
            fill(str(large), files, make_files(files, options.tracks), 1, recipe_of(DEFAULT_METHOD))
        path = shutil.which("chromium") or shutil.which("google-chrome")
        browser = driver.chromium.launch(executable_path=path, args=["--disable-gpu"])
        report_waveforms(browser, large, options.music)
        report_lists(browser, large, options.runs)
