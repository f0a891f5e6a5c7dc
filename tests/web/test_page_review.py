"""Review and the other readings, in the page."""

from dataclasses import replace

from playwright.sync_api import expect

from fixtures.stored import store
from indexer.structure import Alternative
from tests.support.browsing import button, drag, open_to_correct, steps, type_into
from tests.support.corrected import SONG, correct, outline
from tests.support.timed import in_time


def test_reviewing_with_readings_snap_undo_and_redo(page, database, library):
    unsure = replace(in_time(SONG), confidence=0.2, alternatives=(Alternative("ABA", 0.1),))
    store(database, "/m/sure.mp3", SONG)
    store(database, "/m/unsure.mp3", unsure)
    page.goto("/review")
    page.get_by_role("link", name="Start reviewing").click()
    form = page.locator(".form")
    button(page, "Read as ABA").click()
    expect(form).to_have_text("ABA")
    for key, spelled in {"Control+z": "ABAB", "Control+Shift+z": "ABA", "Meta+z": "ABAB"}.items():
        page.keyboard.press(key)
        expect(form).to_have_text(spelled)
    button(page, "Correct").click()
    page.get_by_label("Role of every B").select_option("bridge")
    page.get_by_label("Name of every A").fill("Theme")
    page.keyboard.press("Tab")
    expect(page.locator(".sections small")).to_have_text(["intro", *["Theme", "bridge"] * 2])
    expect(button(page, "Redo")).to_be_disabled()
    handle = page.get_by_role("slider").first
    drag(page, handle, 0.2, 0.27)
    expect(handle).to_have_attribute("aria-valuenow", "14")
    handle.press("ArrowLeft")
    expect(handle).to_have_attribute("aria-valuenow", "12")
    handle.press("Alt+ArrowRight")
    expect(handle).to_have_attribute("aria-valuenow", "12.1")
    button(page, "Snap all").click()
    expect(handle).to_have_attribute("aria-valuenow", "12")
    button(page, "Next to review").click()
    expect(page.locator(".identity h1")).to_have_text("sure")
    button(page, "It is right").click()
    expect(page.get_by_text("There is nothing to review")).to_be_visible()
    assert len(library.ls("method:corrected")) == 2


def test_it_is_right_says_so_moves_nothing_and_is_undone_from_the_next_view(
    page, database, library
):
    store(database, "/m/first.mp3", replace(SONG, confidence=0.2))
    store(database, "/m/second.mp3", SONG)
    library.correct("second", key="D")
    heard, title = library.analysis("first"), page.locator(".identity h1")
    page.goto("/tracks/1?review=")
    button(page, "It is right").dblclick()
    expect(page.get_by_text("first is marked as right")).to_be_visible()
    expect(title).to_have_text("second")
    confirmed = library.analysis("first")
    assert (confirmed.thumbnail, confirmed.phrases) == (heard.thumbnail, heard.phrases)
    page.keyboard.press("Control+z")
    expect(title).to_have_text("first")
    assert (steps(library, "first"), steps(library, "second")) == (0, 1)

    button(page, "It is right").click()
    expect(title).to_have_text("second")
    page.keyboard.press("e")
    page.get_by_label("Key", exact=True).select_option("E major")
    expect(page.locator(".music")).to_contain_text("E major")
    page.keyboard.press("Control+z")  # the key is the last thing that was changed
    expect(page.locator(".music")).to_contain_text("D major")
    assert steps(library, "first") == 1

    button(page, "It is right").click()
    expect(page.get_by_text("There is nothing to review")).to_be_visible()
    button(page, "Undo “It is right”").click()
    expect(button(page, "It is right")).to_be_visible()
    assert library.history("second").current.corrected == ["key"]


def test_a_track_with_only_its_time_corrected_is_still_to_review(page, database, library):
    for name, confidence in {"sure": 1.0, "timed": 0.3, "set": 0.1, "other": 0.2}.items():
        store(database, f"/m/{name}.mp3", replace(in_time(SONG), confidence=confidence))
    library.correct("timed", bpm="half")
    correct(library, "set", "AB")
    names = page.locator(".library .title")
    page.goto("/review")
    expect(names).to_have_text(["other", "timed", "sure"])
    page.goto("/review?q=set , timed , sure")
    expect(names).to_have_text(["timed", "sure"])
    expect(page.get_by_role("heading", name="2 unreviewed tracks")).to_be_visible()
    names.first.click()
    expect(page.locator(".identity")).to_contain_text("corrected30% confidence")
    expect(button(page, "It is right")).to_be_visible()


def test_another_reading_keeps_names_and_roles(page, database, library):
    store(database, "/m/song.mp3", replace(SONG, alternatives=(Alternative("ABA", 0.1),)))
    open_to_correct(page)
    type_into(page, "Name of section 3", "Big tune")
    expect(page.locator(".sections small").nth(2)).to_have_text("Big tune")
    button(page, "Read as ABA").click()
    expect(page.locator(".form")).to_have_text("ABA")
    expect(page.get_by_label("Name of section 3")).to_have_value("Big tune")
    assert [role for *_, role in outline(library)][:4] == ["intro", "verse", "chorus", "verse"]
