"""Fails unless songform installs without a compiler on every system and Python that it supports.

It resolves pyproject.toml and the lock file as an installer would, which takes the newest release
even if that is only source, and then asks that each package have a wheel. It needs uv.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import textwrap
import tomllib
from concurrent.futures import ThreadPoolExecutor
from itertools import product
from pathlib import Path
from typing import NamedTuple

from packaging.requirements import Requirement

CLONE = Path(__file__).resolve().parents[1]
PYTHONS = ("3.11", "3.12", "3.13", "3.14")


class System(NamedTuple):
    """`target` is uv's name for it. The next three are what markers see there."""

    name: str
    target: str
    sys_platform: str
    machine: str
    release: str
    macos: str = ""


SYSTEMS = (
    System("Linux, x64", "x86_64-manylinux_2_28", "linux", "x86_64", "6.8.0-45-generic"),
    System("Linux, ARM", "aarch64-manylinux_2_28", "linux", "aarch64", "6.8.0-45-generic"),
    System("macOS 13, Intel", "x86_64-apple-darwin", "darwin", "x86_64", "22.6.0", "13.0"),
    System("macOS 13, ARM", "aarch64-apple-darwin", "darwin", "arm64", "22.6.0", "13.0"),
    System("macOS 14, ARM", "aarch64-apple-darwin", "darwin", "arm64", "23.6.0", "14.0"),
    System("Windows, x64", "x86_64-pc-windows-msvc", "win32", "AMD64", "11"),
    System("Windows, ARM", "aarch64-pc-windows-msvc", "win32", "ARM64", "11"),
)


def read_requirements(path: Path) -> list[str]:
    text = path.read_text(encoding="utf-8")
    if path.suffix == ".toml":
        return list(tomllib.loads(text)["project"]["dependencies"])
    return [line for line in text.splitlines() if line.strip() and not line.startswith("#")]


def applicable(requirements: list[str], system: System, python: str) -> list[str]:
    """Markers are settled here, since uv gives another system no release."""
    environment = {
        "implementation_name": "cpython",
        "platform_machine": system.machine,
        "platform_release": system.release,
        "python_full_version": f"{python}.0",
        "python_version": python,
        "sys_platform": system.sys_platform,
    }
    markers = [Requirement(line).marker for line in requirements]
    return [
        line.partition(";")[0].strip()
        for line, marker in zip(requirements, markers, strict=True)
        if marker is None or marker.evaluate(environment)
    ]


def fault(requirements: list[str], system: System, python: str) -> str | None:
    command = ["uv", "pip", "compile", "-", "--quiet", "--format", "pylock.toml"]
    command += ["--python", sys.executable, "--python-version", python]
    done = subprocess.run(
        [*command, "--python-platform", system.target],
        input="\n".join(applicable(requirements, system, python)),
        env=os.environ | ({"MACOSX_DEPLOYMENT_TARGET": system.macos} if system.macos else {}),
        cwd=tempfile.gettempdir(),  # away from [tool.uv], which pip would not heed
        capture_output=True,
        text=True,
        check=False,
    )
    if done.returncode:
        return textwrap.shorten(done.stderr, 500)
    packages = tomllib.loads(done.stdout)["packages"]
    lacking = [f"{p['name']} {p['version']}" for p in packages if not p.get("wheels")]
    return f"no wheel for {', '.join(lacking)}" if lacking else None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    usual = [CLONE / "pyproject.toml", CLONE / "requirements" / "run.txt"]
    parser.add_argument("files", nargs="*", type=Path, default=usual)
    cases = list(product(parser.parse_args().files, SYSTEMS, PYTHONS))
    with ThreadPoolExecutor(4) as threads:
        faults = list(threads.map(lambda c: fault(read_requirements(c[0]), *c[1:]), cases))
    for (file, system, python), found in zip(cases, faults, strict=True):
        if found:
            print(f"{file.name}, {system.name}, Python {python}: {found}")
    print(f"{faults.count(None)} of {len(cases)} installs need no compiler")
    sys.exit(any(faults))


if __name__ == "__main__":
    main()
