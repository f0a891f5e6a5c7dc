"""A real `dask scheduler` and real `dask worker` processes, on loopback."""

import json
import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import distributed

from fixtures.interrupting import wait_until

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@contextmanager
def dask(*arguments, folder, first_on_path=()):
    root = Path(__file__).parents[2]
    path = map(str, [*first_on_path, root, root / "scripts"])
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(path)}
    command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
    quiet = {"stderr": subprocess.DEVNULL}
    with subprocess.Popen(command, cwd=folder, env=environment, **quiet) as process:
        try:
            yield process
        finally:
            process.kill()


class Cluster:
    def __init__(self, folder, stack, protocol="tcp"):
        self._folder, self._stack = folder, stack
        file = folder / "scheduler.json"
        words = ["scheduler", f"--protocol={protocol}", "--port=0", f"--scheduler-file={file}"]
        stack.enter_context(dask(*words, folder=folder))
        wait_until(lambda: file.exists() and file.read_text().rstrip().endswith("\n}"))
        self.address = json.loads(file.read_text())["address"]
        self._client = stack.enter_context(
            distributed.Client(self.address, timeout=120, set_as_default=False)
        )

    def add_worker(self, name, **options):
        words = ["worker", self.address, f"--name={name}", "--nthreads=1", "--no-nanny"]
        words.append(f"--local-directory={self._folder}")
        process = self._stack.enter_context(dask(*words, folder=self._folder, **options))
        wait_until(lambda: name in self.workers())
        return process

    def workers(self):
        known = self._client.scheduler_info()["workers"]
        return {worker["name"]: address for address, worker in known.items()}

    def kill(self, name, process):
        process.kill()
        wait_until(lambda: name not in self.workers())
