"""The page in headless Chromium. Each step waits for its result, and none for a time."""

import re

import pytest
from playwright.sync_api import expect

from fixtures.sounds import sweep, write
from fixtures.stored import analysis_of, store
from indexer.audio.decode import decode
from indexer.web import api
from tests.support.corrected import SONG, outline
from tests.support.timed import in_time
from tests.themes import songs
from tests.themes.conftest import ProfileScanner

HOSTILE = "<img src=x onerror=alert(1)><script>document.title=1</script>"
# At a standstill, what is playing is where the last jump led, however slow the machine is.
STANDSTILL = """
    const media = HTMLMediaElement.prototype, play = media.play;
    media.play = function () { this.playbackRate = 0; return play.call(this); };
"""


@pytest.fixture
def song(database, music, page):
    """Track 1, of 50 s, in a format that no browser plays."""
    path = write(music / "song.wma", sweep(50.1, 8000), "wma", 8000)
    store(database, path, SONG, title=HOSTILE)
    page.add_init_script(STANDSTILL)


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def expect_playing(page, seconds):
    """The browser has the audio at that time in hand, and is not paused."""
    page.locator("main").evaluate(
        """async (main, seconds) => {
            const isThere = (audio) => !audio.paused && !audio.seeking && audio.readyState > 1
                && Math.abs(audio.currentTime - seconds) < 0.5;
            for (let tries = 0; ![...main.querySelectorAll("audio")].some(isThere); tries++) {
                if (tries > 1200) throw new Error(`nothing plays at ${seconds}`);
                await new Promise((resolve) => setTimeout(resolve, 50));
            }
        }""",
        seconds,
    )


def drag(page, element, start, end):
    """From one share of the timeline's width to another, at the height of `element`."""
    element.scroll_into_view_if_needed()
    axis, box = page.locator(".axis").bounding_box(), element.bounding_box()
    height = box["y"] + box["height"] / 2
    page.mouse.move(axis["x"] + start * axis["width"], height)
    page.mouse.down()
    page.mouse.move(axis["x"] + end * axis["width"], height, steps=2)
    page.mouse.up()


def test_musical_time_and_names_are_shown(page, database, library):
    store(database, "/m/song.mp3", in_time(SONG))
    page.goto("/")
    expect(page.locator(".row")).to_contain_text("120 bpm · A minor")
    page.goto("/tracks/1")
    expect(page.locator(".music")).to_contain_text("120 bpm · A minor · 4 beats a bar · 25 bars")
    button(page, "Correct").click()
    page.get_by_label("Name of section 2").fill("<i>A′")
    page.keyboard.press("Enter")
    expect(page.locator(".sections small").nth(1)).to_have_text("<i>A′")
    page.get_by_label("Role of section 2").select_option("bridge")
    button(page, "Done").click()
    expect(page.locator("tbody tr").nth(1)).to_contain_text("bridge<i>A′0:10.00:105")


def test_searching_filtering_and_paging(page, database, monkeypatch):
    monkeypatch.setattr(api, "PAGE_SIZE", 2)
    page.goto("/")
    expect(page.get_by_text("The library is empty")).to_be_visible()
    for name, form in {"one": "AABA", "two": "AABA", "three": "ABC"}.items():
        store(database, f"/m/{name}.mp3", analysis_of(form))
    page.reload()
    names = page.locator(".name a")
    expect(page.locator(".strip")).to_have_text(["AABA", "ABC"])
    page.get_by_role("link", name="Next").click()
    expect(names).to_have_text(["two"])
    expect(page.get_by_text("Page 2 of 2")).to_be_visible()
    page.get_by_role("link", name="AABA, 2 tracks").click()
    expect(names).to_have_text(["one", "two"])
    for query, answer in {"yaer:3": "did you mean year?", "absent": "No track matches"}.items():
        page.locator("main").press("/")
        page.keyboard.type(f"{query}\n")
        expect(page.locator("main")).to_contain_text(answer)
    page.go_back()
    page.go_back()
    expect(page).to_have_url(re.compile("q=form%3A%3DAABA$"))
    expect(page.get_by_role("searchbox")).to_have_value("form:=AABA")
    button(page, "Play the thumbnail of one").click()
    expect(page.locator("#notice")).to_contain_text("gone or offline")
    page.goto("/tracks/99")
    expect(page.get_by_role("alert")).to_have_text("The library has no track 99")


def test_playing_jumping_and_downloading(page, song):
    page.goto("/")
    page.locator(".strip").click()
    expect_playing(page, 0)
    page.get_by_role("link", name=HOSTILE).click()
    expect(page.locator(".identity h1")).to_have_text(HOSTILE)
    expect(page.locator(".waveform svg")).to_be_visible()
    page.locator(".sections .block").nth(3).click()
    expect_playing(page, 30)
    for key, seconds in [("o", 10), ("c", 20), ("c", 40), ("p", 30), ("ArrowLeft", 25)]:
        page.keyboard.press(key)
        expect_playing(page, seconds)
    button(page, "Next section").click()
    expect_playing(page, 30)
    page.keyboard.press("Space")
    expect(button(page, "Play")).to_have_attribute("aria-pressed", "false")
    for name, seconds in {"Chorus clip": 20, "Summary clip": 30}.items():
        with page.expect_download() as download:
            page.get_by_role("link", name=name).click()
        assert download.value.suggested_filename.startswith("img src=x")
        clip = decode(download.value.path(), rate=8000)
        assert len(clip.samples) / 8000 == pytest.approx(seconds, abs=0.2)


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


def test_dragging_finds_a_theme_and_plays_its_hits(page, database, library, music, monkeypatch):
    songs.write(music / "original.wav", songs.band(1), songs.band(2))
    songs.write(music / "cover.wav", songs.band(4), songs.band(1, key=3))
    ProfileScanner(database, monkeypatch)(music)
    page.add_init_script(STANDSTILL)
    page.goto(f"/tracks/{library.ls('original')[0].id}")
    drag(page, page.locator(".waveform svg"), 0.002, 0.5)
    hit = page.locator(".themes .row", has_text="cover")
    expect(hit).to_contain_text("key +3")
    hit.get_by_role("button").click()
    expect_playing(page, float(hit.get_by_role("link").get_attribute("href").partition("=")[2]))
    page.reload()
    expect(hit).to_be_visible()
    page.get_by_label("To", exact=True).fill("2")
    button(page, "Find").click()
    expect(page.locator(".themes")).to_contain_text("too short")
