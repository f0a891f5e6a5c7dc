"""Correcting sections in the page: the controls, and what counts as one change."""

from dataclasses import replace

import pytest
from playwright.sync_api import expect

from fixtures.stored import analysis_of, store
from tests.support.browsing import button, drag, finish_saving, open_to_correct, steps
from tests.support.corrected import SONG, correct, outline
from tests.support.timed import in_time


def test_correcting_with_the_mouse(page, song, library):
    page.goto("/tracks/1")
    button(page, "Correct").click()
    handle, form = page.get_by_role("slider").first, page.locator(".form")
    drag(page, handle, 0.2, 0.1)
    expect(page.get_by_text("corrected", exact=True)).to_be_visible()
    assert outline(library)[1][0] == pytest.approx(5, abs=0.2)
    button(page, "Split section 5").click()
    expect(form).to_have_text("ABABB")
    page.get_by_label("Letter of section 6").select_option("new")
    expect(form).to_have_text("ABABC")
    page.get_by_label("Role of section 6").select_option("coda")
    expect(form).to_have_text("ABAB")
    button(page, "Merge section 2").click()
    expect(form).to_have_text("AAB")
    page.reload()
    expect(form).to_have_text("AAB")
    button(page, "Correct").click()
    button(page, "Undo").click()
    expect(form).to_have_text("ABAB")
    page.on("dialog", lambda dialog: dialog.accept())
    button(page, "Undo all").click()
    expect(page.get_by_text("confidence, by auto")).to_be_visible()


def test_correcting_with_the_keyboard_in_a_narrow_window(page, song, library):
    page.set_viewport_size({"width": 360, "height": 700})
    page.goto("/tracks/1?t=24")
    expect(page.locator(".readout")).to_have_text("0:24 / 0:50")
    page.keyboard.type("es")
    expect(page.locator(".form")).to_have_text("ABBAB")
    handle = page.get_by_role("slider").first
    handle.focus()
    for _ in range(2):
        page.keyboard.press("Shift+ArrowRight")
    expect(handle).to_have_attribute("aria-valuenow", "12")
    expect(handle).to_be_focused()
    assert [start for start, *_ in outline(library)] == [0, 12, 20, 24, 30, 40]
    page.get_by_label("Time of section 2").fill("0:45")
    page.keyboard.press("Enter")
    expect(page.locator("#notice")).to_contain_text("can start from 0:00.5 to 0:19.5")
    library.undo("song", everything=True)  # as another window might
    button(page, "Merge section 2").press("Enter")
    expect(page.locator("#notice")).to_contain_text("corrected elsewhere")
    expect(page.locator(".form")).to_have_text("ABAB")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    last = page.locator(".sections .block").last.bounding_box()
    assert last["x"] + last["width"] <= 360


def test_undo_in_a_text_box_is_only_for_typing(page, song, library):
    correct(library, "song", "AB")
    page.goto("/tracks/1")
    expect(page.locator(".form")).to_have_text("AB")
    page.get_by_role("searchbox").press("Control+z")
    button(page, "Correct").click()
    box = page.get_by_label("Name of section 1")
    box.press_sequentially("x")
    for _ in range(2):
        box.press("Control+z")
    expect(box).to_have_value("")
    finish_saving(page)
    assert steps(library) == 1


def test_a_finger_on_a_handle_scrolls_down_and_drags_across(page, song, library):
    page.set_viewport_size({"width": 390, "height": 700})
    screen = page.context.new_cdp_session(page)
    screen.send("Emulation.setTouchEmulationEnabled", {"enabled": True})
    open_to_correct(page)
    handle = page.get_by_role("slider").first

    def swipe(right, down):
        handle.evaluate("handle => handle.scrollIntoView({block: 'center'})")
        box, scroll = handle.bounding_box(), page.evaluate("scrollY")
        for step, kind in enumerate(["touchStart", *["touchMove"] * 4]):
            point = {"x": box["x"] + 8 + right * step / 4, "y": box["y"] + 30 + down * step / 4}
            screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [point]})
        screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
        return scroll

    swipe(4, 0)  # a tap that wavers
    swipe(35, 3)
    expect(handle).not_to_have_attribute("aria-valuenow", "10")
    before = swipe(-20, -160)
    finish_saving(page)
    assert page.evaluate("scrollY") > before + 50
    assert steps(library) == 1
    assert outline(library)[1][0] == pytest.approx(15, abs=0.5)


def test_a_menu_saves_once_when_its_choice_is_confirmed(page, song, library):
    open_to_correct(page)
    letter, role = (page.get_by_label(f"{menu} of section 2") for menu in ("Letter", "Role"))
    for key in ("ArrowDown", "ArrowDown"):
        letter.press(key)
    expect(letter).to_have_value("C")
    letter.press("Enter")
    expect(page.locator(".form")).to_have_text("ABCB")
    assert outline(library)[0][1] == outline(library)[1][1]  # C was the intro's letter
    for key in ("s", "Tab"):  # S is the key that splits, and the first letter of "silence"
        role.press(key)
    for key in ("ArrowDown", "Escape", "Tab"):
        role.press(key)
    finish_saving(page)
    assert (steps(library), outline(library)[1][2]) == (1, "verse")
    for key in ("ArrowDown", "ArrowDown", "Tab"):
        role.press(key)
    finish_saving(page)
    assert (steps(library), outline(library)[1][2]) == (2, "chorus")


def test_a_double_click_or_a_held_key_is_one_change(page, song, library):
    open_to_correct(page)
    for count, (name, sections) in enumerate({"Merge": 4, "Split": 5}.items(), 1):
        button(page, f"{name} section 2").dblclick(delay=50)
        finish_saving(page)
        assert (steps(library), len(outline(library))) == (count, sections)
    held = {
        "Enter": button(page, "Split section 5"),
        "ArrowRight": page.get_by_role("slider").first,
    }
    for key, control in held.items():
        control.focus()
        for _ in range(3):
            page.keyboard.down(key)
        page.keyboard.up(key)
        finish_saving(page)
    assert steps(library) == 4
    assert [start for start, *_ in outline(library)] == [0, 10.3, 20, 30, 40, 45]


def test_a_verse_keeps_its_letter_through_silence(page, database, library):
    roles = ["verse", "chorus"] * 3 + ["chorus"]
    store(database, "/m/song.mp3", analysis_of("ABABABB", role=roles))
    open_to_correct(page)
    for role, form in {"silence": "ABBABB", "verse": "ABABABB"}.items():
        page.get_by_label("Role of section 3").select_option(role)
        expect(page.locator(".form")).to_have_text(form)


def test_redo_brings_back_all_that_was_undone_even_after_a_reload(page, song, library):
    for labels in ("AB", "ABC", "ABCD"):
        correct(library, "song", labels)
    open_to_correct(page)
    form = page.locator(".form")
    page.on("dialog", lambda dialog: dialog.accept())
    button(page, "Undo all").click()
    expect(form).to_have_text("ABAB")
    page.reload()
    for name, spelled in {"Redo": "ABCD", "Undo": "ABC"}.items():
        button(page, name).click()
        expect(form).to_have_text(spelled)


def test_snap_all_snaps_or_says_why_not(page, database, library):
    store(database, "/m/song.mp3", in_time(SONG, first_downbeat=0.5))
    stopping = in_time(SONG)
    store(database, "/m/stopping.mp3", replace(stopping, downbeats=stopping.downbeats[:8]))
    open_to_correct(page)
    notice, snap = page.locator("#notice"), page.get_by_label("Snap", exact=True)
    snap.select_option("off")
    button(page, "Snap all").click()
    expect(notice).to_contain_text("Snapping is off. Choose")
    snap.select_option("bars")
    button(page, "Snap all").click()
    expect(page.get_by_role("slider").first).to_have_attribute("aria-valuenow", "10.5")
    button(page, "Snap all").click()
    expect(notice).to_contain_text("already on the grid")
    open_to_correct(page, 2)
    button(page, "Snap all").click()
    expect(notice).to_contain_text("far from any bars")
