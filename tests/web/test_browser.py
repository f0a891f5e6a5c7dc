"""The page in headless Chromium."""

import re

import pytest
from playwright.sync_api import expect

from fixtures.sounds import sweep, write
from fixtures.stored import analysis_of, store
from indexer.audio.decode import decode
from tests.support.browsing import HOSTILE, STANDSTILL, button, downloaded, drag, expect_playing
from tests.support.corrected import SONG
from tests.support.serving import serving
from tests.support.timed import in_time
from tests.themes import songs
from tests.themes.conftest import ProfileScanner

MEDIA_KEYS = """
    window.mediaKeys = {};
    navigator.mediaSession.setActionHandler = (name, action) => (mediaKeys[name] = action);
"""


def show_two_tracks_a_page(page):
    def shorten(route):
        script = route.fetch().text().replace("PAGE_SIZE = 50", "PAGE_SIZE = 2")
        route.fulfill(body=script, content_type="text/javascript")

    page.route("**/static/api.js", shorten)


def test_an_old_browser_is_told_what_it_needs(page):
    notice = page.get_by_text("Firefox 125")
    page.goto("/")
    expect(page.get_by_text("The library is empty")).to_be_visible()
    expect(notice).to_be_hidden()
    page.add_init_script("delete HTMLElement.prototype.popover")
    page.reload()
    expect(notice).to_be_visible()


def test_signing_in_with_the_token_opens_the_page_and_its_audio(browser, library, song):
    with serving(library, token="sesame") as site, browser.new_context(base_url=site) as context:
        page = context.new_page()
        page.add_init_script(STANDSTILL)
        page.goto("/tracks/1?t=12")
        for token in ("barley", "sesame"):
            page.get_by_label("Token").fill(token)
            with page.expect_navigation():
                page.keyboard.press("Enter")
        expect(page.locator(".identity")).to_contain_text("ABAB")
        page.keyboard.press("Space")
        expect_playing(page, 12)


def test_musical_time_and_names_are_shown(page, database, library):
    store(database, "/m/song.mp3", in_time(SONG))
    page.goto("/")
    expect(page.locator(".row")).to_contain_text("verse-chorus120A minor 8A50%0:50")
    page.goto("/tracks/1")
    expect(page.locator(".music")).to_contain_text("120 bpm · A minor · 4 beats a bar · 25 bars")
    button(page, "Correct").click()
    page.get_by_label("Name of section 2").fill("<i>A′")
    page.keyboard.press("Enter")
    expect(page.locator(".sections small").nth(1)).to_have_text("<i>A′")
    page.get_by_label("Role of section 2").select_option("bridge")
    button(page, "Done").click()
    expect(page.locator("tbody tr").nth(1)).to_contain_text("bridge<i>A′0:10.00:105")


def test_typing_completing_sorting_and_links(page, database):
    for name, bpm, artist in [
        ("one", 100, 'The "Q"'),
        ("two", 140, "Ann; Bo"),
        ("three", 90, "Bo"),
    ]:
        store(database, f"/m/{name}.mp3", in_time(SONG, bpm), artist=artist, album="Live")
    page.goto("/")
    names, box = page.locator(".library .title"), page.get_by_role("searchbox")
    box.press_sequentially("bp")
    expect(page.get_by_role("option")).to_contain_text(["bpm:120..128"])
    box.press("ArrowDown")
    box.press("Enter")
    box.press_sequentially("95..")
    expect(names).to_have_text(["one", "two"])
    box.press_sequentially(" yaer:1")
    expect(page.locator("#search")).to_contain_text("did you mean year?")
    box.fill("two , three")
    expect(names).to_have_text(["three", "two"])
    for order in (["three", "two"], ["two", "three"]):
        with page.expect_response(re.compile("/api/v1/forms.*bpm")):
            page.get_by_role("link", name="BPM").click()
        expect(names).to_have_text(order)
    page.get_by_role("link", name="ABAB, 2 tracks").click()
    expect(box).to_have_value("two form:=ABAB , three bpm- form:=ABAB")
    for artist, found in {'The "Q"': ["one"], "Bo": ["three", "two"]}.items():
        page.get_by_role("link", name="Library").click()
        expect(names).to_have_count(3)
        page.get_by_role("link", name=artist, exact=True).first.click()
        expect(names).to_have_text(found)


def test_an_audition_crosses_pages_and_views_and_keeps(page, database, music):
    show_two_tracks_a_page(page)
    for seed, name in enumerate("abcd"):
        path = write(music / f"{name}.flac", sweep(4.0, 8000, seed=seed), "flac", 8000)
        store(database, path, analysis_of("ABAB", 1.0))
    (music / "b.flac").unlink()
    page.add_init_script(STANDSTILL + MEDIA_KEYS)
    page.goto("/")
    playing = page.locator("#player .title")
    button(page, "Audition").click()
    expect_playing(page, 0)
    page.keyboard.press("y")
    page.locator("audio").dispatch_event("ended")
    expect(playing).to_have_text("c")  # past the file that has gone
    page.get_by_role("link", name="Hum").click()
    expect(page.get_by_role("heading", name="Find a tune")).to_be_visible()
    expect_playing(page, 0)
    page.evaluate("mediaKeys.nexttrack()")
    expect(playing).to_have_text("d")
    assert page.evaluate("navigator.mediaSession.metadata.title") == "d"
    page.keyboard.press("y")
    page.get_by_label("Volume").fill("0.3")
    button(page, "Queue").click()
    button(page, "Remove b").click()
    expect(page.locator("#queue .title")).to_have_text(["a", "c", "d"])
    page.reload()
    button(page, "Kept 2").click()
    button(page, "Move d up").click()
    _, playlist = downloaded(page, page.get_by_role("link", name="Download playlist"))
    assert playlist.read_text().splitlines()[2::2] == [f"{music}/d.flac", f"{music}/a.flac"]
    assert page.locator("audio").evaluate("audio => audio.volume") == 0.3


def test_looping_slowing_and_zooming(page, song, database):
    store(database, "/m/timed.mp3", in_time(SONG))
    page.goto("/tracks/1?t=23")
    audio, selected = page.locator("audio"), page.locator(".selected b")
    expect(page.locator(".readout")).to_have_text("0:23 / 0:50")
    page.keyboard.type("[[l")
    expect_playing(page, 0)
    expect(audio).to_have_attribute("src", re.compile("loop.start=20.000&end=30.000"))
    assert audio.evaluate("a => [a.defaultPlaybackRate, a.preservesPitch]") == [0.8, True]
    audio.evaluate("audio => { audio.currentTime = 734 }")  # in its 74th pass
    expect(page.locator(".readout")).to_have_text("0:24 / 0:50")
    page.keyboard.press("n")
    expect(selected).to_have_text("0:30.0–0:40.0")
    page.keyboard.press("Escape")
    expect_playing(page, 30)

    page.goto("/tracks/2")
    drag(page, page.locator(".waveform"), 0.11, 0.41)
    expect(selected).to_have_text("0:06.0–0:20.0 · bars 4–10")
    expect(page.locator(".axis .bars span").nth(5)).to_have_text("6")
    button(page, "Zoom to the selection").click()
    for width in (1280, 700):
        page.set_viewport_size({"width": width, "height": 900})
        expect(page.locator(".selection")).to_be_in_viewport(ratio=0.99)
        expect(page.locator(".sections .block").nth(3)).not_to_be_in_viewport()
    colours = "blocks => new Set(blocks.map(b => getComputedStyle(b).backgroundColor)).size"
    assert page.locator(".sections .block").evaluate_all(colours) == 3
    assert page.locator(".phrases .block:not(.current)").evaluate_all(colours) == 1


def test_humming(page, database, music, monkeypatch, tmp_path):
    songs.write(music / "original.wav", songs.band(2), songs.band(1))
    ProfileScanner(database, monkeypatch)(music)
    page.goto("/hum")
    hum = songs.write(tmp_path / "hum.wav", songs.sung(1))
    page.locator("[type=file]").set_input_files(hum)
    expect(page.locator(".hum .row").first).to_contain_text(re.compile("original0:0[78]"))
    page.locator("[type=file]").set_input_files(songs.write(hum, 0 * songs.sung(1)))
    expect(page.get_by_role("alert")).to_contain_text("recording is silent")
    button(page, "Record").click()
    expect(page.get_by_role("alert")).to_contain_text("microphone is blocked")
    page.context.grant_permissions(["microphone"])
    button(page, "Record").click()
    expect(page.locator(".stage")).to_contain_text(re.compile("Listening… 0:0[1-9]"))
    with page.expect_response("**/api/v1/theme?*") as answer:
        button(page, "Record").click()
    assert answer.value.ok or "too short" in answer.value.json()["error"]


def test_searching_filtering_and_paging(page, database):
    show_two_tracks_a_page(page)
    page.goto("/")
    expect(page.get_by_text("The library is empty")).to_be_visible()
    for name, form in {"one": "AABA", "two": "AABA", "three": "ABC"}.items():
        store(database, f"/m/{name}.mp3", analysis_of(form))
    page.reload()
    names = page.locator(".library .title")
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
    page.locator("main").get_by_role("link", name=HOSTILE).click()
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
        page.locator("summary", has_text="Download").click()
        saved_as, path = downloaded(page, page.get_by_role("link", name=name))
        assert saved_as.startswith("img src=x")
        clip = decode(path, rate=8000)
        assert len(clip.samples) / 8000 == pytest.approx(seconds, abs=0.2)


def test_dragging_finds_a_theme_and_plays_its_hits(page, database, library, music, monkeypatch):
    for name in ("original", "twin"):
        songs.write(music / f"{name}.wav", *map(songs.band, (1, 2, 1, 3)))
    songs.write(music / "cover.wav", songs.band(4), songs.band(1, key=3))
    ProfileScanner(database, monkeypatch)(music)
    page.add_init_script(STANDSTILL)
    page.goto(f"/tracks/{library.ls('original')[0].id}")
    drag(page, page.locator(".waveform"), 0.002, 0.25)
    button(page, "Find the selection").click()
    hit = page.locator(".themes .row", has_text="cover")
    expect(hit).to_contain_text("key +3")
    hit.get_by_role("button").click()
    expect_playing(page, float(hit.get_by_role("link").get_attribute("href").partition("=")[2]))
    page.reload()
    expect(hit).to_be_visible()
    page.get_by_label("To", exact=True).fill("2")
    button(page, "Find").click()
    expect(page.locator(".themes")).to_contain_text("too short")
    page.get_by_role("tab", name="Themes").click()
    expect(page.locator(".theme").first).to_contain_text("Theme 1")
    page.get_by_role("tab", name="Versions").click()
    expect(page.get_by_role("tabpanel")).to_contain_text("the same audio")
