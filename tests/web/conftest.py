import os
import re
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from fixtures.sounds import sweep, write
from fixtures.stored import store
from tests.support.browsing import HOSTILE, STANDSTILL
from tests.support.corrected import SONG
from tests.support.serving import client_of, serving

_PATIENCE_MS = 60_000  # only a failure waits this long
_BROWSERS = ("chromium", "chromium-browser", "google-chrome")
_NO_NETWORK = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="module")
def browser():
    path = os.environ.get("SONGFORM_BROWSER") or next(filter(shutil.which, _BROWSERS), None)
    if not path:
        pytest.skip("no browser: install Chromium, or name it in SONGFORM_BROWSER")
    expect.set_options(timeout=_PATIENCE_MS)
    with sync_playwright() as driver:
        arguments = [*_NO_NETWORK, "--use-fake-device-for-media-stream"]
        yield driver.chromium.launch(executable_path=shutil.which(path) or path, args=arguments)


@pytest.fixture
def site(library):
    with serving(library) as address:
        yield address


@pytest.fixture
def client(site):
    with client_of(site) as opened:
        yield opened


@pytest.fixture
def page(browser, site):
    """It fails the test if a script throws, or asks another site or an unversioned route."""
    faults = []
    with browser.new_context(base_url=site) as context:
        context.set_default_timeout(_PATIENCE_MS)
        opened = context.new_page()
        opened.on("pageerror", faults.append)
        opened.on(
            "request", lambda r: r.url.startswith((site, "data:", "blob:")) or faults.append(r.url)
        )
        opened.on("request", lambda r: re.search("/api/(?!v1/)", r.url) and faults.append(r.url))
        yield opened
    assert faults == []


@pytest.fixture
def song(database, music, page):
    """Track 1, of 50 s, in a format that no browser plays."""
    path = write(music / "song.wma", sweep(50.1, 8000), "wma", 8000)
    store(database, path, SONG, title=HOSTILE)
    page.add_init_script(STANDSTILL)
