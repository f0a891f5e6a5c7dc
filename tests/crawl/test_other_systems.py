"""What differs on Windows, macOS and a laptop, tried with fakes."""

import ntpath
import os
import signal
import subprocess
import sys
from contextlib import closing
from types import SimpleNamespace

import pytest

from indexer.crawl import walk
from indexer.crawl.workers import local, main, mounts
from indexer.crawl.workers.fingerprint import fingerprint_of
from indexer.crawl.workers.timeout import count_down
from indexer.errors import UsageError


@pytest.fixture
def worker():
    with closing(local.LocalWorkers(1)) as started:
        yield started


def on_windows(monkeypatch, module):
    monkeypatch.setattr(module, "sys", SimpleNamespace(**vars(sys) | {"platform": "win32"}))


def test_a_ctrl_c_that_reaches_a_worker_is_no_crash(worker):
    assert worker.run(signal.raise_signal, signal.SIGINT, timeout=60) is None


def test_on_windows_a_worker_has_a_process_group_of_its_own(worker, monkeypatch):
    flags, start = [], subprocess.Popen

    def start_here(*arguments, creationflags, **options):
        flags.append(creationflags)
        return start(*arguments, **options)

    on_windows(monkeypatch, local)
    monkeypatch.setattr(subprocess, "Popen", start_here)
    assert (worker.run(abs, -3, timeout=60), flags) == (3, [0x200])


def test_a_closing_console_blames_no_file(worker, monkeypatch):
    monkeypatch.setattr(local, "_CONTROL_EXIT", 58)  # all of that code which fits in a byte
    with pytest.raises(local.WorkerError, match="stopped"):
        worker.run(os._exit, 58, timeout=60)


def test_on_windows_a_worker_ends_with_the_scan(monkeypatch):
    events = []
    windows = SimpleNamespace(
        SYNCHRONIZE=1,
        INFINITE=-1,
        OpenProcess=lambda _access, _inherit, pid: f"process {pid}",
        WaitForSingleObject=lambda handle, _: events.append(handle),
    )
    on_windows(monkeypatch, main)
    monkeypatch.setitem(sys.modules, "_winapi", windows)
    monkeypatch.setattr(os, "_exit", events.append)
    main._exit_with_parent(77)
    assert events == ["process 77", 1]


def test_a_junction_is_a_link(monkeypatch):
    def entry(tag):
        return SimpleNamespace(stat=lambda **_: SimpleNamespace(st_reparse_tag=tag))

    on_windows(monkeypatch, walk)
    cloud_folder = 0x9000001A
    assert [walk._is_junction(entry(tag)) for tag in (0xA0000003, cloud_folder)] == [True, False]


def test_a_night_asleep_counts_as_one_tick():
    asked, expired_after = [], []

    def wait_all_night(seconds):
        asked.append(seconds)
        return False

    count_down(300, wait_all_night, lambda: expired_after.append(len(asked)))
    assert (set(asked), expired_after) == ({1}, [300])


@pytest.mark.parametrize(
    ("system", "mount", "path", "theirs"),
    [
        (ntpath, r"D:\Music=/mnt/music", r"D:\Music\Band\a.mp3", "/mnt/music/Band/a.mp3"),
        (os.path, r"/music=Z:\Audio", "/music/Band/a.mp3", r"Z:\Audio\Band\a.mp3"),
        (os.path, r"/a=b=\\nas\music", "/a=b/Band/a.mp3", r"\\nas\music\Band\a.mp3"),
        (os.path, "/music=/mnt/", "/music/AC\\DC.mp3", "/mnt/AC\\DC.mp3"),
    ],
)
def test_a_mount_takes_the_workers_separator(monkeypatch, system, mount, path, theirs):
    for module in (mounts, walk):
        monkeypatch.setattr(module, "os", SimpleNamespace(path=system))
    here, there = mounts.parse_mount(mount)
    assert mounts.is_absolute(there)
    assert mounts.path_on_workers(path.encode(), {here.encode(): there.encode()}).decode() == theirs


def test_a_mount_needs_an_absolute_path():
    with pytest.raises(UsageError, match="--mount is as in"):
        mounts.parse_mount("/music=mnt")


@pytest.mark.parametrize(
    ("name", "content", "is_same"),
    [
        ("features/a.py", b"x = 1\r\n", True),
        ("version.py", b"other", True),
        ("web/app.py", b"other", True),
        ("features/__pycache__/a.pyc", b"other", True),
        ("features/a.py", b"x = 2\n", False),
        ("analysis/weights.npz", b"other", False),
    ],
)
def test_machines_are_compared_by_what_decides_a_result(tmp_path, name, content, is_same):
    def put(name, content):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(content)
        return fingerprint_of(tmp_path)

    assert (put("features/a.py", b"x = 1\n") == put(name, content)) == is_same
