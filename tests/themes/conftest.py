import pytest

from fixtures.stored import analysis_of
from indexer.analysis.method import Method
from indexer.analysis.registry import DEFAULT_METHOD
from indexer.features.profile import PROFILE
from tests.support.scanning import Scanner
from tests.themes.songs import REED, band, write


class ProfileScanner(Scanner):
    """Stores the real features, and calls every track ABAC in equal parts."""

    def _method(self, name=DEFAULT_METHOD):
        roles = ["verse", "chorus", "verse", "bridge"]
        return Method(name, 1, PROFILE, lambda f: analysis_of("ABAC", f.duration / 4, role=roles))


@pytest.fixture
def index(database, monkeypatch):
    """Scans, as the `scan` fixture does, but with the features that theme search reads."""
    return ProfileScanner(database, monkeypatch)


@pytest.fixture
def songs(music, index):
    """Passage 1 is at 0 s and 16 s of the original, and at 8 s of the cover."""
    write(music / "original.wav", band(1), band(2), band(1), band(3))
    write(music / "cover.wav", band(4), band(1, key=3, tempo=1.25, timbre=REED), band(5))
    write(music / "stranger.wav", band(6), band(7), band(8))
    index(music)
    return music
