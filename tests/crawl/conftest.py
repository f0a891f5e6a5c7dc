from typing import NamedTuple

import pytest

from fixtures.albums import write_library
from fixtures.interrupting import contents
from indexer import Library


class Collection(NamedTuple):
    folder: object
    undisturbed: dict


@pytest.fixture(scope="session")
def collection(tmp_path_factory):
    """A folder of music that no test may change, and what a plain scan makes of it."""
    home = tmp_path_factory.mktemp("collection").resolve()
    folder = write_library(home / "music", 8)
    with Library(home / "library.db") as library:
        assert library.scan(folder, jobs=1).analysed == 7
    return Collection(folder, contents(home / "library.db"))
