"""Selecting and looping bars by typing their numbers."""

import re
from dataclasses import replace

import pytest
from playwright.sync_api import expect

from fixtures.sounds import sweep, write
from fixtures.stored import store
from tests.support.browsing import STANDSTILL, button, expect_playing
from tests.support.corrected import SONG
from tests.support.timed import in_time

# Its 25 bars last 2 s each, and the first starts at 1.5 s. The end cuts the last to half a second.
TIMED = in_time(SONG, first_downbeat=1.5)


@pytest.fixture
def timed_song(database, music, page):
    store(database, write(music / "song.wav", sweep(50, 8000), "wav", 8000), TIMED)
    page.add_init_script(STANDSTILL)


def open_track(page, number=1):
    page.goto(f"/tracks/{number}")
    expect(page.locator(".readout")).to_be_visible()


def expect_loop(page, start, end):
    times = re.escape(f"start={start:.3f}&end={end:.3f}")
    expect(page.locator("audio")).to_have_attribute("src", re.compile(times))
    expect_playing(page, 0)


def test_bars_are_selected_and_looped_by_keyboard(page, timed_song):
    open_track(page)
    page.keyboard.type("b13-16\n")
    expect(page.locator(".selected b")).to_have_text("0:25.5–0:33.5 · bars 13–16")
    expect(page.locator("#notice")).to_contain_text("Selected bars 13–16. Press Loop (L)")
    expect(page.locator(".position")).to_contain_text("bar 13")
    page.keyboard.type("zl")
    expect_loop(page, 25.5, 33.5)
    selection = page.locator(".selection").bounding_box()
    for number, edge in {"13": selection["x"], "17": selection["x"] + selection["width"]}.items():
        tick = page.locator(".axis .bars").get_by_text(number, exact=True)
        assert tick.bounding_box()["x"] == pytest.approx(edge, abs=1)

    page.keyboard.type("b2\n")
    expect_loop(page, 3.5, 5.5)
    page.keyboard.type("b7")
    page.keyboard.press("Escape")  # leaves the box, and keeps the loop
    expect(page.get_by_role("textbox", name="Bars")).not_to_be_focused()
    expect(page.locator(".selected b")).to_have_text("0:03.5–0:05.5 · bar 2")
    page.keyboard.press("Escape")
    expect(button(page, "Loop")).to_have_attribute("aria-pressed", "false")


def test_ways_to_write_bars(page, timed_song):
    open_track(page)
    for typed, selected in {
        "1–2": "0:01.5–0:05.5 · bars 1–2",
        "1 — 3": "0:01.5–0:07.5 · bars 1–3",
        "1−4": "0:01.5–0:09.5 · bars 1–4",
        "１－５": "0:01.5–0:11.5 · bars 1–5",
        " Bars 13 to 16 ": "0:25.5–0:33.5 · bars 13–16",
        "13..14": "0:25.5–0:29.5 · bars 13–14",
        "13": "0:25.5–0:27.5 · bar 13",
        "24-25": "0:47.5–0:50.0 · bars 24–25",
        "25": "0:49.5–0:50.0 · bar 25",
    }.items():
        page.keyboard.press("b")
        page.keyboard.insert_text(typed)
        page.keyboard.press("Enter")
        expect(page.locator(".selected b")).to_have_text(selected)


def test_bars_that_cannot_be_selected_are_explained(page, timed_song, database):
    open_track(page)
    page.keyboard.type("b3-4\nb")
    for typed, message in {
        "24-26": "This track has bars 1 to 25.",
        "16-13": "Type the earlier bar first, as in 13-16.",
        "0": "This track has bars 1 to 25.",
        "1:30": "Type one bar, as in 13, or the first and the last, as in 13-16.",
    }.items():
        page.keyboard.type(f"{typed}\n")
        expect(page.locator("#notice")).to_have_text(message)
        expect(page.get_by_role("textbox", name="Bars")).to_have_value(typed)
        expect(page.locator(".selected b")).to_contain_text("bars 3–4")

    store(database, "/m/free.mp3", SONG)
    open_track(page, 2)
    expect(page.get_by_role("textbox", name="Bars")).to_be_hidden()
    page.keyboard.press("b")
    expect(page.locator("#notice")).to_contain_text("This track has no bars.")


def test_bar_numbers_follow_a_corrected_grid(page, timed_song, library):
    library.correct("song", meter=2)
    open_track(page)
    selected, box = page.locator(".selected b"), page.get_by_role("textbox", name="Bars")
    page.keyboard.type("b13-16\n")
    expect(selected).to_have_text("0:12.5–0:16.5 · bars 13–16")
    page.keyboard.press("Control+z")
    expect(box).to_have_attribute("placeholder", "1–25")
    page.keyboard.type("b13-16\n")
    expect(selected).to_have_text("0:25.5–0:33.5 · bars 13–16")
    page.keyboard.press("Control+Shift+z")
    expect(selected).to_have_text("0:25.5–0:33.5 · bars 26–33")


def test_a_short_bar_keeps_its_number(page, database):
    downbeats = (0.0, 2.0, 4.0, 4.5, 6.5, 8.5, 10.5)
    store(database, "/m/uneven.mp3", replace(TIMED, downbeats=downbeats))
    open_track(page)
    for typed, selected in {
        "2-3": "0:02.0–0:04.5 · bars 2–3",
        "4-7": "0:04.5–0:12.5 · bars 4–7",
    }.items():
        page.keyboard.type(f"b{typed}\n")
        expect(page.locator(".selected b")).to_have_text(selected)


def test_on_a_phone_the_bars_are_typed_and_loop_is_tapped(page, timed_song):
    page.set_viewport_size({"width": 390, "height": 750})
    open_track(page)
    box = page.get_by_role("textbox", name="Bars")
    expect(box).to_be_in_viewport(ratio=1)
    box.click()
    page.keyboard.type("13 to 16")
    button(page, "Loop").click()
    expect_loop(page, 25.5, 33.5)
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
