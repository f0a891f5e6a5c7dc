"""What a slowed loop sounds like, recorded from the page's audio element through Web Audio."""

import json
from dataclasses import dataclass
from itertools import groupby

import numpy as np
import pytest
from playwright.sync_api import expect

from fixtures.sounds import write
from fixtures.stored import analysis_of, store
from tests.support.timed import in_time

BAR_SECONDS = 0.25
# Each bar holds one note. These are the pitches of bars 13 and 14, and of all the others, in Hz.
FIRST, SECOND, OTHER = 440, 660, 1100
FILE_RATE = 44100
# An AnalyserNode keeps its last 32,768 samples, with none missing however busy the page is. At
# this rate they last 2.3 s. A pass of the slowed loop takes 1 s, so they always hold two seams.
RATE = 14400
WINDOW_SAMPLES = 256
WINDOW_SECONDS = WINDOW_SAMPLES / RATE
LONGEST_SILENCE_SECONDS = 0.002
MOST_RECORDINGS = 20

CONNECT_RECORDER = """async (audio, sampleRate) => {
    const context = new AudioContext({ sampleRate, latencyHint: "playback" });
    window.recorder = new AnalyserNode(context, { fftSize: 32768 });
    context.createMediaElementSource(audio).connect(recorder).connect(context.destination);
}"""
RECORD = """async () => {
    const { context, fftSize } = recorder;
    // The extra time lets what was played before this call drain from the browser's buffers.
    const end = context.currentTime + fftSize / context.sampleRate + 0.3;
    for (let tries = 0; context.currentTime < end; tries++) {
        if (tries > 1200) throw new Error("the browser's audio is not running");
        await new Promise((resolve) => setTimeout(resolve, 50));
    }
    const samples = new Float32Array(fftSize);
    recorder.getFloatTimeDomainData(samples);
    return JSON.stringify([...samples]);
}"""


@dataclass
class Recording:
    """`notes` has the pitch and the length of each whole note."""

    longest_silence: float
    notes: list[tuple[float, float]]

    @property
    def has_gap(self):
        return self.longest_silence > LONGEST_SILENCE_SECONDS


def record(page):
    samples = np.array(json.loads(page.evaluate(RECORD)))
    audible = np.flatnonzero(np.r_[True, np.abs(samples) > 0.05, True])
    return Recording(np.diff(audible).max() / RATE, notes_of(samples))


def notes_of(samples):
    windows = samples.reshape(-1, WINDOW_SAMPLES)
    spectra = np.fft.rfft(windows * np.hanning(WINDOW_SAMPLES), RATE)  # 1 Hz a bin
    pitches = np.abs(spectra).argmax(axis=1)
    runs = [list(run) for _, run in groupby(pitches, key=lambda pitch: round(pitch / 110))]
    # A run of one or two windows is only the change from one note to the next.
    notes = [(np.median(run), len(run) * WINDOW_SECONDS) for run in runs if len(run) > 2]
    return notes[1:-1]


def record_until(page, is_wanted):
    """A busy machine can starve the browser of audio for a moment, so this tries again.

    Trying again cannot hide a gap at the seam, because every recording holds the seam.
    """
    for _ in range(MOST_RECORDINGS):
        recording = record(page)
        if is_wanted(recording):
            return recording
    pytest.fail(f"no recording was as expected. The last was {recording}")


def expect_alternating(notes, pitches):
    """The notes take turns at the two pitches, and each lasts twice as long as its bar."""
    heard, lengths = zip(*notes, strict=True)
    first, second = pitches if heard[0] < heard[1] else reversed(pitches)
    assert len(notes) >= 3
    assert heard == pytest.approx(([first, second] * 3)[: len(notes)], rel=0.005)  # 9 cents
    assert lengths == pytest.approx([2 * BAR_SECONDS] * len(notes), abs=3 * WINDOW_SECONDS)


@pytest.fixture
def slowed_loop(page, database, music):
    """The page plays bars 13 and 14 in a loop, at half speed."""
    bars = [*[OTHER] * 12, FIRST, SECOND, OTHER, OTHER]
    phase = 2 * np.pi * np.cumsum(np.repeat(bars, round(BAR_SECONDS * FILE_RATE))) / FILE_RATE
    samples = 0.5 * np.sin([phase, phase]).astype(np.float32)
    path = write(music / "notes.wav", samples, "wav", FILE_RATE)
    store(database, path, in_time(analysis_of("AB", 8 * BAR_SECONDS), 4 * 60 / BAR_SECONDS))
    page.goto("/tracks/1")
    page.get_by_label("Speed").select_option("50%")
    page.keyboard.type("b13-14\n")
    page.locator("audio").evaluate(CONNECT_RECORDER, RATE)
    page.keyboard.press("l")
    expect(page.locator("audio")).to_have_js_property("readyState", 4)


def test_a_slowed_loop_keeps_its_pitch_and_has_no_gap(page, slowed_loop):
    recording = record_until(page, lambda recording: not recording.has_gap)
    expect_alternating(recording.notes, (FIRST, SECOND))


def test_the_recording_would_reveal_a_lower_pitch(page, slowed_loop):
    page.locator("audio").evaluate("audio => { audio.preservesPitch = false }")
    recording = record_until(page, lambda recording: not recording.has_gap)
    expect_alternating(recording.notes, (FIRST / 2, SECOND / 2))


def test_the_recording_would_reveal_the_gap_in_a_native_loop(page, slowed_loop, library):
    one_pass = library.loop("notes", 12 * BAR_SECONDS, 14 * BAR_SECONDS)
    headers = {"Accept-Ranges": "bytes"}  # without this, the browser cannot seek to the start
    page.route("**/one-pass.wav", lambda route: route.fulfill(path=one_pass, headers=headers))
    page.locator("audio").evaluate("audio => { audio.src = '/one-pass.wav'; return audio.play() }")
    assert record_until(page, lambda recording: len(recording.notes) >= 3).has_gap
