"""Golden scores. Each can be worked out on paper from its two records."""

import pytest

from evaluation.baselines import blind
from evaluation.measures import form
from evaluation.scoring import at_phrase_level, score_set, score_track

ROLES = {"i": "intro", "V": "verse", "C": "chorus", "B": "bridge", "o": "outro", "-": "silence"}


def track(letters, cuts=None, name="x", **more):
    cuts = cuts or range(0, 10 * len(letters) + 1, 10)
    sections = [
        {"start": start, "end": end, "label": letter, "role": ROLES.get(letter, "part")}
        for letter, start, end in zip(letters, cuts, cuts[1:], strict=False)
    ]
    return {"id": name, "duration": cuts[-1], "sections": sections, **more}


def clusters(*groups):
    return [{"occurrences": [{"start": a, "end": b} for a, b in spans]} for spans in groups]


def check(reference, estimate, **expected):
    scores = score_track(reference, estimate)
    assert {name: scores.get(name) for name in expected} == pytest.approx(expected, abs=5e-4)


def test_boundaries_count_once_and_not_near_the_ends():
    estimate = track("ADADAD", [0, 1.5, 10.4, 11, 22, 39, 40])
    check(track("AADA"), estimate, hr05=2 * 1 / 6, hr3=2 * 2 / 6)


def test_grouping():
    # Pairs of frames alike: 49,800 in the reference, 39,800 in the estimate, 29,800 in both.
    check(track("AADA"), track("AADD"), pairwise=0.665, ari=0.2486)
    check(track("AADA"), track("EEFE"), pairwise=1, ari=1)


def test_case_tells_labels_apart():
    check(track("Aa"), track("AA"), ari=0, form_exact=0)


def test_form_leaves_out_silence_intro_and_coda_and_ignores_names():
    check(track("-iVVBVo"), track("AADA", [0, 20, 30, 40, 70]), form=1, form_exact=1)
    check(track("VVBV"), track("AADAA"), form=0.8, form_exact=0)


def test_without_roles_an_end_that_never_recurs_is_outside_the_form():
    record = track("XAADA")
    for section in record["sections"]:
        del section["role"]
    assert form.form_of(record) == (0, 0, 1, 0)


@pytest.mark.parametrize(("others", "expected"), [(["AB", "BBAB"], 1), (["AB", "A", "AABA"], 0)])
def test_only_two_alternatives_count(others, expected):
    estimate = track("AADD", alternatives=[{"form": other} for other in others])
    check(track("AADA"), estimate, form_top3=expected)


def test_repeats_need_one_of_the_first_twelve_clusters_to_hold_both():
    first_two, unrelated = [(0, 10), (12, 20)], [(20, 22), (22, 24)]
    check(track("AADA"), {"clusters": clusters(first_two, [(30, 40), (20, 30)])}, repeats=1 / 3)
    check(track("AADA"), {"clusters": clusters([(0, 10), (14, 20)])}, repeats=0)
    check(track("AADA"), {"clusters": clusters(*[unrelated] * 12, first_two)}, repeats=0)


def test_lyric_lines_are_mapped_through_a_cluster():
    reference = {"duration": 60, "lyric_lines": track("XYXZXY")["sections"]}
    estimate = {"clusters": clusters([(0, 20), (20, 40)])}
    check(reference, estimate, same_words=1 / 4, other_words=1 / 11)


def test_chorus_time_and_clip():
    reference = track("VCCV", chorus=[[10, 30]])
    check(reference, track("VVCV", thumbnail={"start": 20}), chorus=2 / 3, clip=2 / 3)
    check(track("VCVV", chorus=[[10, 20]]), {"thumbnail": {"start": 8}}, clip=1, no_chorus=None)


def test_no_chorus():
    check(track("VVBV"), track("VVBV"), no_chorus=1, chorus=None)
    check(track("VVBV"), track("VVCV"), no_chorus=0)


def test_sung_is_balanced_and_skips_sections_in_doubt():
    estimate = track("AAAAA")
    for section, sung in zip(estimate["sections"], [False, True, True, False, True], strict=True):
        section["sung"] = sung
    check({"duration": 50, "vocal": [[10, 43]]}, estimate, sung=(1 + 2 / 3) / 2)


def test_beats_tempo_bars_and_key():
    beats = [n / 2 for n in range(80)]
    reference = track("VVCi", beats=beats, downbeats=beats[::4], key="C major")
    estimate = track("VVCi", beats=beats[::2], downbeats=beats[2::4], bpm=60, key="G major")
    for section, bars in zip(estimate["sections"], [5, 5, 4, 9], strict=True):
        section["bars"] = bars
    check(reference, estimate, beats=2 / 3, downbeats=0, bpm=0, bars=2 / 3, key=0.5)
    check(reference, reference | {"bpm": 124}, beats=1, downbeats=1, bpm=1, key=1)


@pytest.mark.parametrize("estimate", [{}, track("VCVC", error="crashed")])
def test_a_failure_scores_zero(estimate):
    reference = track("VCVC", chorus=[[10, 20]], beats=[6, 7, 8], key="A minor")
    means = score_set([(reference, estimate)]).means
    assert {"hr3", "ari", "form", "repeats", "clip", "beats", "key"} <= set(means)
    assert set(means.values()) == {0}


def test_queries_and_rare_forms_over_a_set():
    true = ["VVBV"] * 10 + ["VCVC"] * 4
    found = ["VVBV"] * 8 + ["VCVC"] * 3 + ["VVBV"] * 3
    pairs = [
        (track(a, name=str(n)), track(b, form_names=["verse-bridge"]))
        for n, (a, b) in enumerate(zip(true, found, strict=True))
    ]
    result = score_set(pairs)
    assert result.means["aaba"] == pytest.approx(2 * 8 / (10 + 11))
    assert result.means["is_verse-bridge"] == pytest.approx(2 * 10 / (10 + 14))
    assert "is_verse-chorus" not in result.means  # four songs are too few
    assert (result.means["form_rare"], result.counts["form_rare"]) == (1 / 4, 4)


def test_phrases_stand_in_for_sections():
    pairs = [(track("AADA"), track("A", [0, 40], phrases=track("aada")["sections"]))]
    assert score_set(pairs).means["hr05"] == 0
    assert score_set(at_phrase_level(pairs)).means["hr05"] == 1


def test_blind_takes_the_best_guess_on_each_measure():
    forms = ["AADA", "AADA", "AADD", "ADAD", "ADEF"]
    scores = blind([track(letters, name=str(n)) for n, letters in enumerate(forms)])
    assert (scores["hr05"], scores["form_exact"]) == (1, 0.4)
    assert scores["form_top3"] == pytest.approx(0.8)
    song = blind([track("VVVCCV", chorus=[[30, 50]], key="A minor")])
    assert (song["chorus"], song["clip"], song["key"]) == (0.5, 1, 0.3)
