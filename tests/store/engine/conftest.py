import os

import pytest


@pytest.fixture
def forbid_writing(monkeypatch):
    """Permissions would not stop root."""
    return lambda: monkeypatch.setattr("os.access", lambda _, mode: mode != os.W_OK)
