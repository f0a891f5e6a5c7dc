"""What must hold for any input. The cue parser's properties are with its other tests."""

from contextlib import suppress
from itertools import pairwise
from string import ascii_uppercase

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

import indexer
from fixtures.stored import analysis_of, store
from indexer.analysis.registry import DEFAULT_METHOD
from indexer.features.series import Features, Series
from indexer.search import forms
from indexer.search.query import QueryError
from indexer.search.terms import FIELDS
from indexer.store.encoding import FeatureFormatError, decode_features, encode_features
from indexer.structure import ROLES_OUTSIDE_FORM

FORMS = st.text("ABCD", min_size=1, max_size=8)
VALUES = st.text('AB?*=~,.:^%_\\"09 \0é\udce9', max_size=8) | st.text(max_size=8)
TERMS = VALUES | st.builds("{}:{}".format, st.sampled_from(sorted(FIELDS)), VALUES)
NUMBERS = st.floats(0, 1e6)
ARRAYS = arrays(
    st.sampled_from(["u1", "i2", "f2", "f4", "f8"]),
    array_shapes(min_dims=2, max_dims=2, min_side=0),
)
FEATURES = st.builds(
    Features,
    NUMBERS,
    st.dictionaries(st.text(), st.builds(Series, ARRAYS, NUMBERS, NUMBERS), max_size=3),
)


@pytest.fixture
def filled(library, database):
    store(database, "/m/a.mp3", analysis_of("AABA"), title="é 0%", year=1990)
    store(database, "/m/b.mp3", analysis_of("ABC", phrases="abab"))
    return library


@pytest.mark.both_engines
@settings(suppress_health_check=list(HealthCheck))  # the library is only read
@given(term=TERMS.filter(lambda term: not term.startswith("^")))
def test_a_term_is_refused_or_it_and_its_negation_split_the_library(filled, term):
    with suppress(QueryError):
        halves = filled.ls([term]) + filled.ls([f"^{term}"])
        assert sorted(track.path for track in halves) == ["/m/a.mp3", "/m/b.mp3"]


@given(FORMS, FORMS, st.permutations("ABCD"), st.booleans())
def test_matching_ignores_the_letters(pattern, form, letters, whole):
    renamed = form.translate(str.maketrans("ABCD", "".join(letters)))
    matches = forms.matcher(pattern, whole=whole)
    assert matches(form) == matches(renamed)
    assert forms.distance(pattern, form) == forms.distance(pattern, renamed)
    assert (forms.distance(pattern, form) == 0) == forms.matcher(pattern, whole=True)(form)


@given(FORMS, st.sets(FORMS))
def test_the_nearest_forms_widen_one_distance_at_a_time(pattern, others):
    edits = {form: forms.distance(pattern, form) for form in others}
    within = [sorted(f for f in others if edits[f] <= most) for most in sorted({*edits.values()})]
    assert list(map(sorted, forms.nearest(pattern, others))) == within


@given(st.text("ABC?*", min_size=1, max_size=6), FORMS)
def test_both_ways_of_matching_wildcards_agree(pattern, form):
    assert forms.matcher(pattern, whole=True)(form) == forms._matches_runs(pattern, form)


def spelled_out(features):
    return features.duration, [
        (name, s.rate, s.start, s.values.dtype, s.values.shape, s.values.tobytes())
        for name, s in features.series.items()
    ]


@given(FEATURES)
def test_features_come_back_as_they_went_in(features):
    assert spelled_out(decode_features(encode_features(features))) == spelled_out(features)


@settings(max_examples=300)
@given(st.integers(0, 500), st.integers(0, 255), st.booleans())
def test_damaged_features_are_refused_or_unharmed(at, byte, is_cut):
    features = Features(1.0, {"chroma": Series(np.arange(24, dtype="u1").reshape(12, 2), 10.0)})
    data = encode_features(features)
    damaged = data[:at] + bytes([byte]) + (b"" if is_cut else data[at + 1 :])
    with suppress(FeatureFormatError):
        assert spelled_out(decode_features(damaged)) == spelled_out(features)


@st.composite
def chromagrams(draw):
    """At 10 frames a second: parts of any length in any order, with silence and noise."""
    random = np.random.default_rng(draw(st.integers(0, 99)))
    chords = draw(st.lists(st.integers(4, 16), min_size=3, max_size=3))
    parts = [np.repeat(random.random((12, count)) ** 4, 10, axis=1) for count in chords]
    parts.append(np.zeros((12, draw(st.integers(30, 80)))))
    chroma = np.hstack(
        draw(st.lists(st.sampled_from(range(4)).map(parts.__getitem__), min_size=1, max_size=8))
    )
    return chroma + draw(st.sampled_from([0, 0.3])) * random.random(chroma.shape)


@pytest.mark.parametrize("method", sorted({DEFAULT_METHOD, "cens"}))
@settings(max_examples=20)
@given(chroma=chromagrams())
def test_sections_tile_the_track_and_spell_the_form(method, chroma):
    analysis = indexer.analyze_chroma(chroma, 10, method=method)
    sections, duration = analysis.sections, analysis.duration
    assert (sections[0].start, sections[-1].end) == (0, pytest.approx(chroma.shape[1] / 10))
    assert all(one.end == other.start for one, other in pairwise(sections))
    assert analysis.form == "".join(s.label for s in sections if s.role not in ROLES_OUTSIDE_FORM)
    assert ascii_uppercase.startswith("".join(dict.fromkeys(analysis.form)))
    for phrase in analysis.phrases:
        assert max(map(phrase.overlap, sections)) == pytest.approx(phrase.length)
    repeats = [each for cluster in analysis.clusters for each in cluster.occurrences]
    for span in (*sections, *repeats, analysis.thumbnail):
        assert 0 <= span.start < span.end <= duration + 1e-6


@pytest.mark.both_engines
def test_a_limit_on_the_nearest_forms_gives_the_head_of_the_whole_ranking(library, database):
    assert library.ls("form:~AABA", limit=1) == []
    for form in ["ABCDEFG", "AABAB", "ABA", "AABA", "ABCD", "AABAC", "A", "ABAB"]:
        store(database, f"/m/{form}", analysis_of(form))
    for query in ("form:~AABA", "form:~ABCDEFGH", "form:~aba sections:4.. length-"):
        ranking = library.ls(query)
        assert all(library.ls(query, limit=n) == ranking[:n] for n in range(1, 10))
