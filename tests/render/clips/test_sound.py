"""How clips sound: the beat across joins and loops, fades, and loudness."""

from dataclasses import replace

import numpy as np
import pytest

from fixtures.sounds import sweep, write
from fixtures.stored import analysis_of, store
from indexer.audio.decode import decode
from indexer.audio.loudness import loudness_of
from indexer.structure import Span
from tests.support.timed import in_time

RATE, BPM = 16000, 113
BEAT = 60 / BPM


@pytest.fixture
def cut(library, database, music, tmp_path):
    """Stores the samples with an analysis, and returns a clip's spans and samples."""

    def cut(samples, analysis, **options):
        samples = np.stack([samples] * 2) if samples.ndim == 1 else samples
        store(database, write(music / "a.wav", samples.astype(np.float32), "wav", RATE), analysis)
        (clip,) = library.thumbnail(out=tmp_path / "out", format="wav", **options)
        return clip.spans, decode(clip.path, rate=RATE, stereo=True).samples

    return cut


def clicks(analysis, hum=0.0):
    time = np.arange(round(analysis.duration * RATE)) / RATE
    since = (time - analysis.beats[0]) % BEAT
    return 0.6 * np.sin(2e4 * since) * np.exp(-400 * since) + hum * np.sin(777 * time)


def intervals(samples):
    loud = np.flatnonzero(np.abs(samples[0]) > 0.2)
    return np.diff(loud[np.diff(loud, prepend=-RATE) > RATE // 10]) / RATE


def tracked(error):
    """Four sections of ten bars, whose stored downbeats are early and late by up to `error`."""
    exact = in_time(analysis_of("ABCD", 40 * BEAT), BPM, first_downbeat=0.1)
    errors = np.random.default_rng(1).uniform(-error, error, len(exact.downbeats))
    return replace(exact, downbeats=tuple((exact.downbeats + errors).tolist()))


@pytest.mark.parametrize("error", [0, 0.018])
@pytest.mark.parametrize("length", [None, 20])
def test_the_beat_carries_across_a_summarys_joins(cut, error, length):
    song = tracked(error)
    spans, summary = cut(clicks(song), song, style="summary", length=length)
    assert len(spans) == 4
    assert np.abs(intervals(summary) - BEAT).max() < 0.003
    assert length is None or summary.shape[1] / RATE == pytest.approx(length, abs=0.001)


@pytest.mark.parametrize("error", [0, 0.018])
@pytest.mark.parametrize("section", ["A", "C"])
def test_a_loop_repeats_with_no_slip_and_no_click(cut, error, section):
    song = tracked(error)
    _, loop = cut(clicks(song), song, loop=True, bars=4, section=section)
    assert loop.shape[1] / RATE == pytest.approx(16 * BEAT, abs=0.003)
    assert np.abs(intervals(np.tile(loop, 3)) - BEAT).max() < 0.003


@pytest.mark.parametrize("section", ["A", "B"], ids=["at the file's start", "inside"])
def test_a_held_tone_goes_round_a_loop_unbroken(cut, section):
    tone = 0.5 * np.cos(777 * np.arange(12 * RATE) / RATE)
    _, loop = cut(tone, in_time(analysis_of("ABC", 4.0)), loop=True, section=section)
    assert np.abs(np.diff(np.tile(loop, 2))).max() < 1.2 * np.abs(np.diff(tone)).max()


def faded(seconds):
    """Noise that fades in for 12 s and out for the last 15."""
    time = np.arange(seconds * RATE) / RATE
    gain = np.clip(np.minimum(time / 12, (seconds - time) / 15), 0, 1)
    return 0.1 * gain * np.random.default_rng(0).normal(size=len(time))


def test_clips_keep_clear_of_fades(cut):
    song = analysis_of("ABAB", 20.0, role=["verse", "chorus"] * 2)
    song = replace(song, thumbnail=Span(60, 80))
    assert cut(faded(80), song)[0] == (Span(20, 40),)
    _, summary = cut(faded(80), song, style="summary")
    assert 20 * np.log10(summary[:, :RATE].std() / 0.1) > -3


def test_the_meter_reads_the_standards_tone():
    tone = np.sin(2 * np.pi * 997 * np.arange(48000) / 48000)
    assert loudness_of(np.stack([tone, 0 * tone]), 48000) == pytest.approx(-3.01, abs=0.1)


@pytest.mark.parametrize("gain", [1, 0.01])
@pytest.mark.parametrize("target", [-23, -14])
def test_loudness_is_reached_without_clipping(cut, gain, target):
    song = in_time(analysis_of("AB", 3.0), BPM)
    _, clip = cut(gain * clicks(song, hum=0.05), song, loudness=target)
    assert loudness_of(clip, RATE) == pytest.approx(target, abs=0.3)
    assert np.abs(clip).max() < 0.85


def test_a_loudness_out_of_reach_is_a_warning(cut, caplog):
    song = in_time(analysis_of("AB", 3.0), BPM)
    assert np.abs(cut(clicks(song), song, loudness=-5)[1]).max() < 0.85
    assert "reaches only" in caplog.text


def test_surround_is_as_loud_as_its_stereo_twin_and_never_clips(cut):
    stereo, song = sweep(4, RATE), analysis_of("AB", 2.0)
    front = cut(np.pad(stereo, ((0, 4), (0, 0))), song)[1]
    assert front.std() == pytest.approx(cut(stereo, song)[1].std(), rel=0.01)
    full = cut(np.tile(2 * stereo[0], (6, 1)), song)[1]
    assert np.mean(np.abs(full) > 0.999) < 0.05
