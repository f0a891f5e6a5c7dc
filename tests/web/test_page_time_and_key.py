"""Correcting the tempo, the bars, the key and the form names in the page, and its click."""

from dataclasses import replace

import pytest
from playwright.sync_api import expect

from fixtures.sounds import sweep, write
from fixtures.stored import store
from tests.support.browsing import STANDSTILL, button, open_to_correct, steps, type_into
from tests.support.corrected import SONG
from tests.support.timed import in_time

# For each click that the page schedules, this notes the time in the audio element at which it
# will be heard. The context's clock is taken as the page last read it, however slow the machine is.
LISTENER = """
    window.clicks = [];
    let now;
    const clock = Object.getOwnPropertyDescriptor(BaseAudioContext.prototype, "currentTime").get;
    Object.defineProperty(BaseAudioContext.prototype, "currentTime", {
        get() { return (now = clock.call(this)); },
    });
    const start = OscillatorNode.prototype.start;
    OscillatorNode.prototype.start = function (when) {
        const { currentTime, playbackRate } = document.querySelector("audio");
        const wait = when - now + this.context.baseLatency + this.context.outputLatency;
        if (when > now) clicks.push([currentTime + wait * playbackRate, this.frequency.value]);
        start.call(this, when);
    };
"""


@pytest.fixture
def timed_song(database, music):
    """Track 1, of 50 s, at 120 bpm in four."""
    store(database, write(music / "song.flac", sweep(50.0, 8000), "flac", 8000), in_time(SONG))


def test_each_control_is_one_step_that_the_page_follows(page, timed_song, library):
    page.goto("/tracks/1?t=20.5")
    button(page, "Correct").click()
    music, position = page.locator(".music"), page.locator(".position")
    bar_numbers = page.locator(".axis .bars span")
    button(page, "Halve the tempo").dblclick()
    expect(music).to_contain_text("60 bpm")
    expect(position).to_contain_text("bar 6")
    expect(bar_numbers.last).to_have_text("13")
    button(page, "Double the tempo").click()
    expect(music).to_contain_text("120 bpm")
    page.get_by_label("Beats in a bar").select_option("3")
    expect(music).to_contain_text("3 beats a bar")
    page.keyboard.press("d")
    expect(page.locator("#notice")).to_have_text("A bar starts at 0:20.5.")
    assert library.analysis("song").downbeats[:2] == (1, 2.5)
    type_into(page, "A bar starts at", "0:02")
    expect(bar_numbers.first).to_have_attribute("style", "left: 1%;")
    page.get_by_label("Key", exact=True).select_option("F# minor")
    button(page, "Take off the name verse-chorus").click()
    type_into(page, "Tempo", "97,5")
    expect(music).to_contain_text("98 bpm · F# minor")
    expect(music).not_to_contain_text("verse-chorus")
    for text, reason in {"fast": "is not a tempo", "999": "from 20 to 400"}.items():
        type_into(page, "Tempo", text)
        expect(page.locator("#notice")).to_contain_text(reason)
        expect(page.get_by_label("Tempo", exact=True)).to_have_value("97.5")
    assert steps(library) == 8

    button(page, "Merge section 2").click()
    for what in ("sections", "tempo", "meter", "start of the bar", "key", "form names"):
        button(page, f"Reset the {what}").click()
    expect(music).to_have_text("verse-chorus · 120 bpm · A minor · 4 beats a bar · 25 bars")
    assert library.history("song").current.corrected == []
    page.keyboard.press("u")
    expect(music).not_to_contain_text("verse-chorus")


def test_a_track_with_no_beat_gets_bars_from_a_tempo(page, database):
    store(database, "/m/song.mp3", replace(SONG, key=None))
    open_to_correct(page)
    expect(button(page, "Click")).to_be_disabled()
    type_into(page, "Tempo", "60")
    expect(page.locator(".axis .bars span").nth(1)).to_be_visible()
    expect(page.get_by_label("Snap", exact=True)).to_be_visible()
    expect(button(page, "Click")).to_be_enabled()


def test_tapping_by_mouse_touch_and_key(page, timed_song, library):
    page.add_init_script(STANDSTILL)
    page.clock.install(time=0)
    open_to_correct(page)
    page.clock.pause_at(3600)
    tapper, tempo = button(page, "Tap the tempo"), page.get_by_label("Tempo", exact=True)
    screen = page.context.new_cdp_session(page)

    def touch():
        box = tapper.bounding_box()
        points = [{"x": box["x"] + 20, "y": box["y"] + 10}]
        screen.send("Input.dispatchTouchEvent", {"type": "touchStart", "touchPoints": points})
        screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})

    def tap(press, *gaps):
        for milliseconds in (*gaps, 7000):
            press()
            page.clock.fast_forward(milliseconds)

    tap(tapper.click, 500)
    expect(page.locator("#notice")).to_contain_text("at least 4 beats")
    tap(lambda: tapper.press("Enter"), 490, 510, 485)
    expect(page.locator("#notice")).to_contain_text("agree with the present tempo")
    tap(tapper.click, 990, 960, 980)  # 61.6 bpm is near to half
    expect(tempo).to_have_value("60")
    tap(touch, 600, 1200, 600)  # with a missed beat
    expect(tempo).to_have_value("100")
    page.get_by_label("Speed").select_option("0.5")
    button(page, "Play").click()
    tap(lambda: page.keyboard.press("t"), 1000, 1000, 1000)
    expect(tempo).to_have_value("120")
    assert steps(library) == 3


def test_the_click_keeps_to_the_grid_through_a_jump_and_a_slowed_loop(page, timed_song, library):
    library.correct("song", bpm="double", meter=3, downbeat=0.25)
    page.add_init_script(LISTENER)
    open_to_correct(page)

    def heard(is_enough):
        """The time of each click, and whether it is accented."""
        page.evaluate("clicks.length = 0")
        page.evaluate(
            f"""async () => {{
                for (let tries = 0; !({is_enough}); tries++) {{
                    if (tries > 1200) throw new Error("too few clicks");
                    await new Promise((resolve) => setTimeout(resolve, 50));
                }}
            }}"""
        )
        clicks = page.evaluate("clicks")
        assert all(abs(time - round(time * 4) / 4) < 0.03 for time, _ in clicks)
        lowest = min(pitch for _, pitch in clicks)
        beats = [(round(time * 4), pitch > lowest) for time, pitch in clicks]
        assert len(set(beats)) == len(beats)
        return beats

    both_pitches = "new Set(clicks.map(([, pitch]) => pitch)).size > 1"
    page.keyboard.type("ic")  # the click, and a jump to the chorus at 20 s
    beats = heard(both_pitches)
    assert all(beat >= 80 and is_accented == (beat % 3 == 1) for beat, is_accented in beats)

    page.keyboard.type(" b2\n[[[l")  # the loop's audio starts on a downbeat, and has three beats
    beats = heard(f"{both_pitches} && clicks.some(([time]) => time > 0.9)")
    assert all(is_accented == (beat % 3 == 0) for beat, is_accented in beats)

    button(page, "Done").click()
    page.evaluate("clicks.length = 0")
    page.locator("audio").evaluate(
        "async (a) => { for (const _ of 'abc') await new Promise((go) => (a.ontimeupdate = go)) }"
    )
    assert page.evaluate("clicks") == []
