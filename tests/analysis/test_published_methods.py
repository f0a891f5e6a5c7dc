"""What every published method promises, whatever it is given."""

import json
import subprocess
import sys
from functools import cache
from itertools import pairwise

import numpy as np
import pytest

from indexer.analysis.registry import get_method
from indexer.demo.synthesiser.instruments import BRASS
from indexer.errors import UsageError
from tests.analysis.performer import chords, piece, play, solo_line, tone

NAMES = ("cens", "melody", "chroma", "cqt", "texture", "texture-hough")


def padded_tune(rate):
    return np.pad(play(piece("AABA", solo_line), rate, BRASS), 3 * rate)


INPUTS = {
    "one sample": lambda rate: np.full(1, 0.5),
    "a blip": lambda rate: tone([60], 0.2, rate, BRASS),
    "silence": lambda rate: np.zeros(12 * rate),
    "noise": lambda rate: np.random.default_rng(0).normal(0, 0.1, 20 * rate),
    "a drone": lambda rate: tone([57], 25, rate, BRASS),
    "no repeats": lambda rate: play(chords(1, beats=80), rate),
    "a tune between silences": padded_tune,
}


def run(name, kind):
    method = get_method(name)
    samples = INPUTS[kind](method.extractor.sample_rate).astype(np.float32)
    return method.analyze(method.extractor.extract(samples))


analysis_of = cache(run)


def assert_tiles(spans, duration):
    assert (spans[0].start, spans[-1].end) == (0, duration)
    assert all(one.end == other.start for one, other in pairwise(spans))
    assert all(span.length > 0 for span in spans)


@pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")
@pytest.mark.parametrize("kind", INPUTS)
@pytest.mark.parametrize("name", NAMES)
def test_the_analysis_is_well_formed(name, kind):
    analysis = analysis_of(name, kind)
    assert analysis.method == name
    assert_tiles(analysis.sections, analysis.duration)
    assert_tiles(analysis.phrases, analysis.duration)
    assert {s.start for s in analysis.sections} <= {p.start for p in analysis.phrases}
    assert all(len(cluster.occurrences) > 1 for cluster in analysis.clusters)
    occurrences = [o for cluster in analysis.clusters for o in cluster.occurrences]
    for span in (analysis.thumbnail, *occurrences, *analysis.sections, *analysis.phrases):
        assert 0 <= span.start < span.end <= analysis.duration
        assert {type(value) for value in vars(span).values()} <= {float, int, str, bool, type(None)}
    assert all(0 <= part.confidence <= 1 for part in (analysis, *analysis.sections))
    json.dumps(analysis.to_dict(), allow_nan=False)


@pytest.mark.parametrize("name", NAMES)
def test_silence_has_no_form(name):
    analysis = analysis_of(name, "silence")
    assert (analysis.form, analysis.clusters, analysis.confidence) == ("", (), 0)


@pytest.mark.parametrize("name", NAMES)
def test_silence_at_the_ends_is_marked(name):
    first, *_, last = analysis_of(name, "a tune between silences").sections
    assert (first.role, last.role) == ("silence", "silence")
    assert first.end == pytest.approx(3, abs=0.4)


@pytest.mark.parametrize("name", NAMES)
def test_noise_is_given_no_form_worth_trusting(name):
    assert analysis_of(name, "noise").confidence < 0.2


@pytest.mark.parametrize("name", NAMES)
def test_music_that_never_repeats_is_one_section(name):
    assert analysis_of(name, "no repeats").form == "A"


@pytest.mark.parametrize("name", NAMES)
def test_a_second_run_gives_the_same_analysis(name):
    assert run(name, "a tune between silences") == analysis_of(name, "a tune between silences")


@pytest.mark.parametrize("rate", [2.0, 10.0, 43.07])
@pytest.mark.parametrize("name", ["cens", "chroma"])
def test_a_callers_chroma_at_any_rate_and_scale(name, rate):
    score = piece("AABA", chords)
    beats = np.array([np.bincount(np.mod(pitches, 12), minlength=12) for pitches, _ in score])
    chroma = 1e-4 * beats[(np.arange(int(48 * rate)) / rate * 2).astype(int)].T
    method = get_method(name)
    analysis = method.analyze(method.from_chroma(chroma, rate, None))
    assert analysis.form == "AABA"
    assert analysis.duration == pytest.approx(48, abs=0.05)


@pytest.mark.parametrize("name", ["cens", "chroma"])
def test_chroma_of_the_wrong_shape_is_refused(name):
    with pytest.raises(UsageError, match="12, frames"):
        get_method(name).from_chroma(np.ones((40, 12)), 10.0, None)


def test_cens_melody_and_chroma_load_no_compiler():
    code = (
        "import sys, indexer.analysis.cens, indexer.analysis.melody, indexer.analysis.chroma;"
        "print({'librosa', 'numba'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
