from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fixtures.stored import analysis_of
from indexer.analysis.lettering import spell
from indexer.corrections.alternatives import sections_for_reading
from indexer.corrections.validation import checked_sections
from indexer.errors import SongformError
from indexer.structure import Alternative, form_of

ROLES = ["intro", "verse", "chorus", "verse", "chorus", "bridge", "chorus", "coda"]
SONG = analysis_of("DABABCBE", phrases="aabbcdbbcdeecdff", role=ROLES)
SONG = replace(SONG, sections=tuple(replace(s, confidence=0.5) for s in SONG.sections))


def read_as(analysis, form):
    return sections_for_reading(replace(analysis, alternatives=(Alternative(form, 0.1),)), form)


@pytest.mark.parametrize(
    ("form", "outline"),
    [
        ("ABABCBD", "0i 10v 20c 30v 40c 50b 60c 70i"),  # the coda joins the form
        ("ABABC", "0i 10v 20c 30v 40c 50b 60c 70c"),  # the last chorus is a coda
        ("ABCABCDBC", "0i 10v 20c 25c 30v 40c 45c 50b 60c 65c 70c"),  # each chorus is split
        ("ABABAB", "0i 10v 20c 30v 40c 50v 60c 70c"),  # the bridge is a verse
    ],
)
def test_a_reading_changes_as_little_as_it_can(form, outline):
    sections = read_as(SONG, form)
    assert form_of(sections) == form
    assert " ".join(f"{s.start:.0f}{s.role[0]}" for s in sections) == outline


@settings(max_examples=25)
@given(st.text("ABC", min_size=2, max_size=7).map(spell))
def test_any_reading_tiles_the_track_and_keeps_its_silences(form):
    roles = ["silence", "part", "part", "silence", "part", "part", "silence"]
    analysis = analysis_of("-AB-AC-", role=roles)
    sections = checked_sections(read_as(analysis, form), 70)
    assert form_of(sections) == form
    assert [s.start for s in sections if s.role == "silence"] == [0, 30, 60]


def test_a_reading_that_does_not_fit_is_refused():
    with pytest.raises(SongformError, match="by hand"):
        read_as(analysis_of("AB", 3.0), "ABAB")
