"""Which spans are cut. At 120 bpm in four, a bar lasts 2 s."""

from dataclasses import replace
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fixtures.stored import analysis_of
from indexer.render.clips.cuts import ThumbnailOptions
from indexer.render.clips.passages import CutError
from indexer.structure import ROLES, Span
from tests.support.timed import in_time

FREE = replace(
    analysis_of(
        "DABACBE",
        [8, 24, 16, 24, 12, 16, 10],
        role=["intro", "verse", "chorus", "verse", "bridge", "chorus", "coda"],
        name=[None, None, None, None, "Middle 8", None, None],
    ),
    thumbnail=Span(32, 48),
)
SONG = in_time(FREE)


def spans(analysis, steady=None, **options):
    cut = ThumbnailOptions(**options).cut(analysis, lambda: steady or Span(0, analysis.duration))
    return [(round(span.start, 3), round(span.end, 3)) for span in cut.spans]


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, (32, 48)),
        ({"length": 7}, (32, 39)),
        ({"bars": 3}, (32, 38)),
        ({"bars": 50}, (8, 108)),
        ({"loop": True, "length": 7.5}, (32, 40)),
        ({"section": "A2"}, (48, 72)),
        ({"section": "refrain 2", "bars": 2}, (84, 88)),
        ({"section": "middle 8"}, (72, 84)),
        ({"section": "outro", "loop": True}, (100, 110)),
        ({"section": "coda", "length": 60}, (100, 110)),
    ],
    ids=str,
)
def test_the_options_choose_the_span(options, expected):
    assert spans(SONG, **options) == [expected]


@pytest.mark.parametrize(
    ("analysis", "options", "reason"),
    [
        (FREE, {"bars": 4}, "no bars are stored"),
        (FREE, {"loop": True}, "no bars are stored"),
        (SONG, {"section": "B3"}, "no section 'B3'; it has D A B A C B E"),
        (SONG, {"section": "coda", "bars": 8}, "only 5 bars"),
        (
            replace(SONG, downbeats=SONG.downbeats[8:]),
            {"section": "intro", "loop": True},
            "no whole",
        ),
    ],
)
def test_what_the_track_lacks_is_named(analysis, options, reason):
    with pytest.raises(CutError, match=reason):
        spans(analysis, **options)


def test_a_short_or_long_passage_is_fitted_to_bars_and_phrases():
    assert spans(in_time(analysis_of("ABCD", [10.3, 11.7, 40, 9]))) == [(10, 26)]
    assert spans(in_time(analysis_of("ABC", [10, 90, 10]))) == [(10, 34)]
    assert spans(analysis_of("ABC", [13, 91, 13], phrases="abcbcbcbd")) == [(13, 39)]
    assert spans(analysis_of("AB", 6.0)) == [(0, 12)]


@pytest.mark.parametrize("pickup", [31.5, 31, 30.5])
def test_a_passage_may_start_with_a_pickup(pickup):
    song = replace(SONG, thumbnail=Span(pickup, 48))
    assert spans(song) == [(pickup, 48)]
    assert spans(song, loop=True) == spans(song, bars=8) == spans(song, length=16) == [(32, 48)]


def test_a_fade_an_intro_or_a_coda_gives_way():
    assert spans(replace(SONG, thumbnail=Span(84, 100)), Span(0, 90)) == [(32, 48)]
    assert spans(replace(SONG, thumbnail=Span(100, 110))) == [(32, 48)]
    no_chorus = analysis_of("BAC", [20, 18, 20], role=["intro", "part", "coda"])
    assert spans(replace(no_chorus, thumbnail=Span(0, 20))) == [(20, 38)]


def test_the_only_chorus_starts_earlier_if_it_fades():
    song = in_time(analysis_of("AB", [40, 20], role=["verse", "chorus"]))
    assert spans(song, Span(0, 51)) == [(36, 52)]


def test_a_summary_is_of_whole_bars_and_plays_neighbours_through():
    assert spans(SONG, style="summary") == [(0, 16), (32, 36), (72, 76), (100, 104)]
    assert spans(SONG, Span(5, 101), style="summary", bars=6) == [(8, 12), (32, 36), (72, 76)]
    assert spans(SONG, Span(2.7, 101), style="summary")[0][0] == 4


def test_without_bars_short_parts_leave_more_of_the_summary_to_the_rest():
    roles = ["silence", "intro", "verse", "chorus", "verse", "bridge", "coda"]
    analysis = analysis_of("-AABACD", [2, 8, 30, 5, 30, 30, 2], role=roles)
    assert spans(analysis, style="summary") == [(10, 23), (40, 45), (75, 88)]


def test_a_short_summary_keeps_the_main_patterns():
    assert [start for start, _ in spans(analysis_of("ABCACD"), style="summary", length=4)] == [
        0,
        20,
    ]


def test_phrases_can_be_the_level():
    analysis = analysis_of("ABA", [20, 20, 20], phrases="abcaab")
    assert spans(analysis, level="phrases") == [(30, 40)]
    assert spans(analysis, level="phrases", style="summary", length=14) == [
        (0, 5),
        (10, 15),
        (20, 25),
    ]


@st.composite
def tracks(draw):
    count = draw(st.integers(1, 7))

    def each(values):
        return draw(st.lists(values, min_size=count, max_size=count))

    lengths, roles = each(st.floats(3, 60)), each(st.sampled_from(ROLES[1:]))
    analysis = analysis_of(each(st.sampled_from("ABCD")), lengths, role=roles)
    if draw(st.booleans()):
        analysis = in_time(analysis, draw(st.floats(50, 200)), 4, draw(st.floats(0, 2)))
    fades = draw(st.floats(0, 0.4)), draw(st.floats(0.6, 1))
    return analysis, Span(*(share * analysis.duration for share in fades))


@given(tracks())
def test_any_chorus_clip_lasts_15_to_30_seconds(track):
    ((start, end),) = spans(*track)
    assert 0 <= start < end <= track[0].duration + 0.001
    assert min(15, track[0].duration) - 0.002 <= end - start <= 30.002


@given(tracks(), st.none() | st.floats(1, 40))
def test_any_summary_is_in_order_and_no_longer_than_asked(track, length):
    cut = spans(*track, style="summary", length=length)
    times = [time for span in cut for time in span]
    assert all(a < b for a, b in pairwise([-1, *times, track[0].duration + 0.002]))
    overlaps = 0 if len(track[0].downbeats) > 1 else 0.5 * (len(cut) - 1)
    assert sum(end - start for start, end in cut) - overlaps <= (length or 30) + 0.02
