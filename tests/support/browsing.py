"""Short ways to work the page. Each step waits for its result, and none for a time."""

HOSTILE = "<img src=x onerror=alert(1)><script>document.title=1</script>"
# At a standstill, what is playing is where the last jump led, however slow the machine is.
STANDSTILL = """
    const media = HTMLMediaElement.prototype, play = media.play;
    media.play = function () { this.playbackRate = 0; return play.call(this); };
"""


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def expect_playing(page, seconds):
    """The browser has the audio at that time in hand, and is not paused."""
    page.locator("audio").evaluate(
        """async (audio, seconds) => {
            const isThere = () => !audio.paused && !audio.seeking && audio.readyState > 1
                && Math.abs(audio.currentTime - seconds) < 0.5;
            for (let tries = 0; !isThere(); tries++) {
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


def downloaded(page, link):
    """The name and the path of the file that a link saves."""
    with page.expect_download() as download:
        link.click()
    return download.value.suggested_filename, download.value.path()


def open_to_correct(page, track_id=1):
    page.goto(f"/tracks/{track_id}")
    button(page, "Correct").click()


def type_into(page, name, text):
    """Replace the text of the box with that name, and confirm it."""
    box = page.get_by_label(name, exact=True)
    box.fill(text)
    box.press("Enter")


def finish_saving(page):
    """Wait until the server has answered every change, to show that there are no more."""
    page.evaluate(
        """async () => {
            const { histories } = await import("/static/corrections/history.js");
            const isSaving = (history) => history.isBusy || history.unsaved.length;
            for (let tries = 0; [...histories.values()].some(isSaving); tries++) {
                if (tries > 3000) throw new Error("a change is still not saved");
                await new Promise((resolve) => setTimeout(resolve, 20));
            }
        }"""
    )


def steps(library, query="song"):
    """The number of corrections that can be undone."""
    return len(library.history(query).corrections)
