import numpy as np
import pytest

from fixtures.stored import analysis_of
from indexer.render.excerpts import chorus_span, summary_spans
from indexer.render.splice import join
from indexer.structure import Span

RATE, OVERLAP = 11025, 5512


def test_short_parts_leave_more_of_the_summary_to_the_rest():
    roles = ["silence", "intro", "verse", "chorus", "verse", "bridge", "coda"]
    analysis = analysis_of("-AABACD", [2, 8, 30, 5, 30, 30, 2], role=roles)
    assert summary_spans(analysis, "sections", None) == [Span(10, 23), Span(40, 45), Span(75, 88)]


def test_a_short_summary_keeps_the_main_patterns():
    spans = summary_spans(analysis_of("ABCACD"), "sections", 4)
    assert [span.start for span in spans] == [0, 20]


def test_phrases_can_be_the_level():
    analysis = analysis_of("ABA", phrases="abcaab")
    assert chorus_span(analysis, "phrases", None) == Span(15, 20)
    assert [span.start for span in summary_spans(analysis, "phrases", None)] == [0, 5, 10]


def tone(frequency, phase=0.0):
    wave = 0.3 * np.sin(2 * np.pi * frequency * np.arange(RATE + OVERLAP) / RATE + phase)
    return np.stack([wave, wave]).astype(np.float32)


@pytest.mark.parametrize(
    "second", [tone(700), tone(400), tone(400, 2.2)], ids=["unrelated", "alike", "opposed"]
)
def test_a_crossfade_neither_dips_nor_swells_nor_clicks(second):
    joined = join([tone(400), second], OVERLAP)[0]
    assert len(joined) == 2 * RATE + OVERLAP
    levels = joined[: 50 * 441].reshape(50, 441).std(axis=1) / tone(400).std()
    assert np.abs(20 * np.log10(levels)).max() < 0.5
    assert np.abs(np.diff(joined)).max() < 1.2 * np.abs(np.diff(tone(700))).max()
