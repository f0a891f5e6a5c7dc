"""What `auto` promises, on pieces from seeds that training does not use."""

import numpy as np
import pytest

from fixtures.sounds import write
from indexer import analyze, analyze_chroma
from indexer.features.profile import extract_profile
from indexer.features.spectrum import SAMPLE_RATE


def heard(samples):
    return analyze(samples, SAMPLE_RATE, method="auto")


def starts(analysis):
    return np.array([s.start for s in analysis.sections if s.role != "silence"])


@pytest.fixture(scope="module")
def aaba(play):
    samples, truth = play("AABA", drums=True)
    return samples, truth, heard(samples)


@pytest.mark.parametrize("form", ["AABB", "ABACA", "ABBA", "AABCCB"])
def test_hears_usual_and_unusual_forms(play, form):
    assert heard(play(form)[0]).form == form


def test_boundaries_fall_on_the_beat(aaba):
    _, truth, analysis = aaba
    assert starts(analysis)[1:] == pytest.approx([part.start for part in truth[1:]], abs=0.06)


def test_a_tune_has_no_chorus_and_its_thumbnail_is_the_repeated_part(aaba):
    *_, analysis = aaba
    assert {section.role for section in analysis.sections} == {"part"}
    assert analysis.thumbnail.start in [s.start for s in analysis.sections if s.label == "A"]


def test_phrases_are_finer_than_sections_and_repeat_with_them(aaba):
    *_, analysis = aaba
    spelled = [[p.label for p in analysis.phrases if s.overlap(p)] for s in analysis.sections]
    assert len(analysis.phrases) > len(analysis.sections)
    assert spelled[0] == spelled[1] == spelled[3] != spelled[2]


@pytest.mark.parametrize(
    ("key", "tempo", "scoring"), [(2, 1.0, 0), (-5, 1.0, 0), (0, 1.4, 0), (0, 0.7, 0), (3, 1.2, 3)]
)
def test_a_repeat_keeps_its_letter_in_another_key_tempo_or_scoring(play, key, tempo, scoring):
    analysis = heard(play("AABA", key=key, tempo=tempo, scoring=scoring)[0])
    assert analysis.form == "AABA"
    assert [section.transposition for section in analysis.sections] == [0, 0, 0, key]
    assert analysis.clusters[0].occurrences[-1].tempo == pytest.approx(tempo, abs=0.1)


def test_rubato(play):
    assert heard(play("AABA", rubato=0.1)[0]).form == "AABA"


def test_a_piece_without_repeats_has_no_letter_twice(play):
    analysis = heard(play("ABCD", seed=1)[0])
    assert len(set(analysis.form)) == len(analysis.form) > 1
    assert analysis.thumbnail.length > 8


def test_clusters_include_repeats_longer_than_a_section(play):
    analysis = heard(play("ABCAB")[0])
    spans = [[(o.start, o.end) for o in c.occurrences] for c in analysis.clusters]
    assert any(len(x) == 2 and np.allclose(x, [(0, 32), (48, 80)], atol=2) for x in spans)


def test_the_same_result_on_every_run_and_at_any_volume(aaba):
    samples, _, analysis = aaba
    assert heard(samples) == analysis
    assert starts(heard(samples / 50)) == pytest.approx(starts(analysis), abs=0.03)


def test_leading_silence_only_moves_the_sections(aaba):
    samples, _, analysis = aaba
    later = heard(np.r_[np.zeros(int(3.37 * SAMPLE_RATE), np.float32), samples])
    assert (later.sections[0].role, later.form) == ("silence", analysis.form)
    assert starts(later) - 3.37 == pytest.approx(starts(analysis), abs=0.03)


@pytest.mark.parametrize("codec", ["mp3", "aac", "opus"])
def test_the_same_form_through_a_lossy_codec(aaba, tmp_path, codec):
    samples, _, analysis = aaba
    path = write(tmp_path / "tune", samples[None], codec, SAMPLE_RATE)
    assert analyze(path, method="auto").form == analysis.form == "AABA"


def test_a_long_gap_is_silence_and_not_a_letter(aaba):
    samples, truth, _ = aaba
    gap = np.zeros(8 * SAMPLE_RATE, np.float32)
    analysis = heard(np.insert(samples, int(truth[2].start * SAMPLE_RATE), gap))
    assert [s.label for s in analysis.sections] == ["A", "A", "-", "B", "A"]


@pytest.mark.parametrize(("scale", "repeat"), [(1e-6, 1), (1e6, 4)])
def test_chroma_at_any_scale_and_rate(aaba, scale, repeat):
    chroma = np.repeat(extract_profile(aaba[0])["chroma"].values * scale, repeat, axis=1)
    assert analyze_chroma(chroma, 10 * repeat, method="auto").form == "AABA"


def test_a_long_track_keeps_its_letters_from_stretch_to_stretch(aaba):
    chroma = np.tile(extract_profile(aaba[0])["chroma"].values, 13)
    analysis = analyze_chroma(chroma, 10, method="auto")
    early = {s.label for s in analysis.sections if s.end < 200}
    late = {s.label for s in analysis.sections if s.start > 620 and s.role != "coda"}
    assert analysis.sections[-1].end == pytest.approx(analysis.duration)
    assert late
    assert late <= early
