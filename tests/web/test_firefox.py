"""The main flows of the page in headless Firefox."""

import os
import shutil

import pytest

from fixtures.sounds import sweep, write
from fixtures.stored import analysis_of, store
from tests.support.corrected import SONG, outline
from tests.support.firefox import CONTROL, DOWN, ENTER, running_firefox
from tests.support.timed import in_time

# With no sound card, Firefox refuses to play an audio element, unless Web Audio takes its output.
PLAY_WITHOUT_SOUND_CARD = """void (
    window.source = new AudioContext().createMediaElementSource(document.querySelector("audio"))
)"""


@pytest.fixture
def firefox(site, tmp_path):
    """It fails the test if a script of the page throws."""
    installed = next(filter(shutil.which, ("firefox-esr", "firefox")), None)
    program = os.environ.get("SONGFORM_FIREFOX") or installed
    if not program:
        pytest.skip("no Firefox: install it, or name it in SONGFORM_FIREFOX")
    with running_firefox(program, tmp_path / "firefox") as browser:
        yield browser
        assert browser.script_errors(site) == []


def test_searching_playing_looping_correcting_and_undoing(firefox, site, database, library, music):
    store(database, write(music / "song.wav", sweep(50, 8000), "wav", 8000), in_time(SONG))
    store(database, "/m/other.mp3", analysis_of("ABC"))
    firefox.goto(site)
    firefox.expect(".library .title", ["other", "song"])
    firefox.type(f"/form:ABAB{ENTER}")
    firefox.expect(".library .title", ["song"])
    firefox.click(".library .title")
    firefox.expect(".waveform svg", [True], of="isConnected")

    firefox.evaluate(PLAY_WITHOUT_SOUND_CARD)
    firefox.type(" ")
    firefox.expect("audio", [True], of="currentTime > 0.2")
    firefox.type(f"b13{ENTER}l[")
    firefox.expect(".selected b", ["0:24.0–0:26.0 · bar 13"])
    firefox.expect("audio", [f"{site}/api/v1/tracks/1/loop?start=24.000&end=26.000"], of="src")
    firefox.expect("audio", [True], of="currentTime > 2.2")  # in the second pass
    firefox.expect(".position .muted", ["bar 13"])
    firefox.expect("audio", [0.9], of="playbackRate")
    firefox.type(" ")
    firefox.expect("audio", [True], of="paused")

    firefox.type("e")
    four_seconds = round(firefox.evaluate("document.querySelector('.axis').clientWidth") * 4 / 50)
    firefox.drag(".handle", four_seconds)
    firefox.expect(".handle", ["14", "20", "30", "40"], of="ariaValueNow")
    firefox.click("[aria-label='Split section 5']")
    firefox.expect(".form", ["ABABB"])
    firefox.type("z", holding=CONTROL)
    firefox.expect(".form", ["ABAB"])
    assert [start for start, *_ in outline(library, "song")] == [0, 14, 20, 30, 40]

    # Browsers differ in the events that a closed menu sends for the arrow keys.
    firefox.evaluate("""document.querySelector("[aria-label='Letter of section 2']").focus()""")
    firefox.type(f"{DOWN}{ENTER}")
    firefox.expect(".form", ["AABA"])
    firefox.click("[aria-label='Double the tempo']")
    firefox.expect(".bar-box input", ["1–50"], of="placeholder")
    assert len(library.history("song").corrections) == 3
