"""What becomes of a change in the page when the server is away, or another tab was first."""

import pytest
from playwright.sync_api import expect

from fixtures.stored import store
from tests.support.browsing import button, open_to_correct, steps, type_into
from tests.support.corrected import SONG, correct

CORRECTIONS = "**/corrections?*"


@pytest.fixture(autouse=True)
def stored_song(database):
    store(database, "/m/song.mp3", SONG)


def names(library):
    return [section.name for section in library.analysis("song").sections if section.name]


def skip_time_until(page, is_done):
    """Move the page's clock on, past its timeouts and its pauses between tries."""
    for _ in range(600):
        if is_done():
            return
        page.clock.fast_forward(2000)
        page.wait_for_timeout(100)
    pytest.fail("the page never got there")


def test_a_tab_that_is_out_of_date_cannot_undo_or_overwrite(page, library):
    for labels in ("AB", "ABC"):
        correct(library, "song", labels)
    second = page.context.new_page()
    for tab in (page, second):
        open_to_correct(tab)
    button(page, "Undo").click()
    expect(page.locator(".form")).to_have_text("AB")
    type_into(page, "Name of section 1", "Theme")  # there are two corrections again
    expect(page.locator(".sections small").first).to_have_text("Theme")
    button(second, "Undo").click()
    expect(second.locator("#notice")).to_contain_text("corrected elsewhere")
    expect(second.get_by_label("Name of section 1")).to_have_value("Theme")

    warning = second.locator("#unsaved")
    second.on("dialog", lambda dialog: dialog.accept())
    for theirs, answer in {"One": "Discard mine", "Two": "Replace it with mine"}.items():
        type_into(page, "Name of section 1", theirs)
        expect(page.locator(".sections small").first).to_have_text(theirs)
        type_into(second, "Name of section 1", "Mine")
        expect(warning).to_contain_text("Not saved: 1 change to song. The track was corrected else")
        expect(second.get_by_label("Name of section 1")).to_have_value(theirs)
        assert names(library) == [theirs]
        button(second, answer).click()
        expect(warning).to_be_empty()
    expect(second.locator(".sections small").first).to_have_text("Mine")
    library.undo("song")
    assert names(library) == ["Two"]


def test_changes_made_while_the_server_is_stopped_stay_and_are_sent_from_any_view(page, library):
    page.clock.install()
    open_to_correct(page)
    page.get_by_label("Role of section 4").select_option("silence")
    expect(page.locator(".form")).to_have_text("ABB")
    page.route(CORRECTIONS, lambda route: route.abort("connectionrefused"))
    warning = page.locator("#unsaved")
    page.get_by_label("Role of section 4").select_option("verse")
    type_into(page, "Name of section 2", "Theme")
    expect(warning).to_contain_text("Not saved: 2 changes to song. Songform is not answering")
    expect(page.locator(".hint")).to_be_hidden()  # it says that every change is saved
    button(page, "Undo").click()
    expect(page.locator("#notice")).to_contain_text("once your changes are saved")
    page.get_by_role("link", name="Library").click()
    expect(page.locator(".library")).to_be_visible()
    warning.get_by_role("link", name="song").click()
    expect(page.locator(".sections small").nth(1)).to_have_text("Theme")
    page.go_back()
    page.unroute(CORRECTIONS)
    skip_time_until(page, lambda: not warning.inner_text())
    assert (names(library), library.track("song").form, steps(library)) == (["Theme"], "ABAB", 3)


def test_a_change_whose_answer_never_comes_is_sent_again_and_saved_once(page, library):
    page.clock.install()
    open_to_correct(page)
    page.route(CORRECTIONS, lambda route: route.fetch(), times=1)
    type_into(page, "Name of section 2", "Theme")
    warning = page.locator("#unsaved")
    skip_time_until(page, lambda: "Not saved" in warning.inner_text())
    expect(page.locator(".sections small").nth(1)).to_have_text("Theme")
    skip_time_until(page, lambda: not warning.inner_text())
    assert (names(library), steps(library)) == (["Theme"], 1)


def test_closing_the_tab_asks_first_and_the_next_visit_saves_the_change(page, library):
    page.route(CORRECTIONS, lambda route: route.abort("connectionrefused"))
    open_to_correct(page)
    type_into(page, "Name of section 2", "Theme")
    expect(page.locator("#unsaved")).to_contain_text("Not saved")
    with page.expect_event("dialog") as asked:
        page.close(run_before_unload=True)
    with page.expect_event("close"):
        asked.value.accept()
    assert names(library) == []
    later = page.context.new_page()
    later.goto("/")
    expect(later.locator("#notice")).to_have_text("Your changes to song are saved.")
    assert names(library) == ["Theme"]


def test_going_back_saves_what_was_being_typed(page, library):
    page.goto("/")
    page.get_by_role("link", name="song", exact=True).click()
    button(page, "Correct").click()
    page.get_by_label("Name of section 2").fill("Theme")
    with page.expect_response(CORRECTIONS):
        page.go_back()
    assert names(library) == ["Theme"]
