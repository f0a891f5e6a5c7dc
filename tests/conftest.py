"""Fixtures for every test. Helpers are in tests/support."""

import os

import pytest
from hypothesis import HealthCheck, settings
from typer.testing import CliRunner

from fixtures.postgres import NOT_INSTALLED, find_programs, running_server
from indexer import Library
from indexer.cli.main import app
from tests.support.scanning import Scanner

# The same examples on every run, however busy the machine is.
settings.register_profile(
    "seeded", derandomize=True, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")


def pytest_configure(config):
    """Processes that compile librosa at the same time can corrupt a cache that they share."""
    if worker := os.environ.get("PYTEST_XDIST_WORKER"):
        os.environ["NUMBA_CACHE_DIR"] = str(config.rootpath / ".numba_cache" / worker)


def pytest_generate_tests(metafunc):
    """A test marked `both_engines` runs on Postgres as well as on SQLite."""
    if metafunc.definition.get_closest_marker("both_engines") and "url" in metafunc.fixturenames:
        metafunc.parametrize("url", ["sqlite", "postgres"], indirect=True)


@pytest.fixture(autouse=True)
def _away_from_the_users_library(monkeypatch, tmp_path):
    monkeypatch.setenv("SONGFORM_DB", str(tmp_path / "default.db"))
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "data"))
    monkeypatch.setenv("SONGFORM_CONFIG", os.devnull)
    monkeypatch.delenv("SONGFORM_MAX_HOURS", raising=False)
    monkeypatch.delenv("SONGFORM_TOKEN", raising=False)
    monkeypatch.delenv("SONGFORM_SCREEN", raising=False)


@pytest.fixture(scope="session")
def postgres():
    if not (find_programs() or os.environ.get("SONGFORM_REQUIRE_POSTGRES")):
        pytest.skip(NOT_INSTALLED)
    with running_server() as server:
        yield server


@pytest.fixture
def url(request, tmp_path):
    if getattr(request, "param", "sqlite") == "postgres":
        with request.getfixturevalue("postgres").temporary_database() as address:
            yield address
    else:
        yield str(tmp_path / "library.db")


@pytest.fixture
def library(url):
    with Library(url) as opened:
        yield opened


@pytest.fixture
def database(library):
    return library._database


@pytest.fixture
def music(tmp_path):
    """An empty folder to fill and scan."""
    folder = tmp_path.resolve() / "music"
    folder.mkdir()
    return folder


@pytest.fixture
def scan(database, monkeypatch):
    return Scanner(database, monkeypatch)


@pytest.fixture
def songform(url):
    """Runs a command line on the test's database, and returns Typer's `Result`."""

    def run(*arguments, **options):
        words = ["--db", url, *map(str, arguments)]
        return CliRunner().invoke(app, words, catch_exceptions=False, **options)

    return run
