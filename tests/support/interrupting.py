"""Scans in a process of their own, to be disturbed, and a way to compare what they leave."""

import os
import subprocess
import sys
import time
from contextlib import contextmanager

import psutil
from sqlalchemy import select

from indexer import Library
from indexer.store import schema
from indexer.store.encoding import decode_features

_PATIENCE_SECONDS = 180


@contextmanager
def scan_process(url, *arguments, **options):
    command = [sys.executable, "-m", "indexer", "--db", url, "scan", *map(str, arguments)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, **pipes, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_until(condition):
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return result


def workers_of(process):
    return psutil.Process(process.pid).children(recursive=True)


def have_ended(processes):
    """An orphan stays a zombie where nothing reaps it, as in many containers."""

    def has_ended(process):
        try:
            return process.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    return all(map(has_ended, processes))


def contents(url):
    """All that the library holds about each file, without the ids that depend on order."""
    with Library(url) as library, library._database.read() as connection:
        held = {
            os.fsdecode(row.path): [row[1:]] for row in connection.execute(select(schema.files))
        }
        for track, analysis in library.show():
            held[track.path].append((track.start, track.tags, analysis))
        features = select(schema.files.c.path, schema.features.c.data).select_from(
            schema.files.join(schema.tracks).join(schema.audio).join(schema.features)
        )
        for path, data in connection.execute(features.order_by(schema.tracks.c.position)):
            held[os.fsdecode(path)].append(_arrays(data))
        audio = set(connection.scalars(select(schema.audio.c.id)))
        assert audio == set(connection.scalars(select(schema.tracks.c.audio_id)))
    return held


def check_recovery(url, folder, undisturbed, method=None):
    """Each file is there whole or not at all, and one more scan completes the library."""
    partial = contents(url)
    assert partial == {path: undisturbed[path] for path in partial}
    with Library(url) as library:
        library.scan(folder, jobs=1, method=method)
    assert contents(url) == undisturbed
    return len(partial)


def _arrays(data):
    return {name: series.values.tobytes() for name, series in decode_features(data).series.items()}
