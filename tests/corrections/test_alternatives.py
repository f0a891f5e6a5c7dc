from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fixtures.stored import analysis_of, store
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


def roles_of(sections):
    return " ".join(section.role for section in sections)


@pytest.mark.parametrize("form", ["ABABC", "ABCA", "AB", "AABA"])
def test_a_reading_that_needs_a_second_intro_or_coda_is_refused(form):
    with pytest.raises(SongformError, match=f"no sections spell {form} and keep"):
        read_as(SONG, form)


def test_a_shorter_reading_merges_sections_of_one_role():
    roles = ["intro", "verse", "verse", "chorus", "verse", "chorus", "chorus", "coda"]
    sections = read_as(analysis_of("CAABABBD", role=roles), "ABAB")
    assert roles_of(sections) == "intro verse chorus verse chorus coda"
    assert [section.start for section in sections] == [0, 10, 30, 40, 50, 70]


def test_the_last_section_may_become_the_coda_of_a_song_that_has_none():
    song = analysis_of("ABABC", role=["verse", "chorus", "verse", "chorus", "interlude"])
    assert roles_of(read_as(song, "ABAB")) == "verse chorus verse chorus coda"


@settings(max_examples=60)
@given(st.text("ABCD", min_size=2, max_size=10).map(spell))
def test_any_reading_keeps_the_verses_and_choruses_or_is_refused(form):
    try:
        sections = read_as(SONG, form)
    except SongformError:
        return
    assert form_of(sections) == form
    for old in SONG.sections:
        if old.role in ("verse", "chorus"):
            assert {new.role for new in sections if new.overlap(old)} == {old.role}
    assert roles_of(sections).count("intro") <= 1
    assert roles_of(sections).count("coda") <= 1


class TestAfterCorrections:
    FORMS = ("ABABCBD", "ABCABCDBC", "ABABAB")

    @pytest.fixture(autouse=True)
    def _song(self, library, database):
        others = tuple(Alternative(form, 0.1) for form in self.FORMS)
        store(database, "/m/a.mp3", replace(SONG, alternatives=others))
        self.library = library

    def edit(self, position, **values):
        sections = list(self.library.analysis("id:1").sections)
        sections[position] = replace(sections[position], **values)
        self.library.correct("id:1", sections)

    def take(self, form):
        assert self.library.correct("id:1", self.library.reading("id:1", form)).form == form
        return self.library.analysis("id:1").sections

    def test_names_stay_through_a_split_and_back(self):
        self.edit(0, name="Riff")
        self.edit(2, name="Hook")
        assert [s.name for s in self.take("ABCABCDBC")[:5]] == ["Riff", None, "Hook", "Hook", None]
        assert [s.name for s in self.take("ABABCB")[:4]] == ["Riff", None, "Hook", None]

    def test_a_merged_section_has_both_names(self):
        self.take("ABCABCDBC")
        self.edit(2, name="Call")
        self.edit(3, name="Answer")
        assert self.take("ABABCB")[2].name == "Call / Answer"

    @pytest.mark.parametrize("form", ["ABABCB", *FORMS])
    def test_a_role_that_the_user_set_stays(self, form):
        self.edit(5, role="interlude")
        assert [s.role for s in self.take(form) if s.start == 50] == ["interlude"]

    @pytest.mark.parametrize("form", FORMS)
    def test_a_role_that_a_reading_gave_goes_with_that_reading(self, form):
        self.take(form)
        self.edit(1, name="One")
        assert [section.role for section in self.take("ABABCB")] == ROLES

    def test_a_reading_that_needs_a_section_that_the_user_silenced_says_so(self):
        self.edit(2, role="silence")
        self.edit(4, role="silence")
        with pytest.raises(SongformError, match="the roles that you have set"):
            self.library.reading("id:1", "ABCABCDBC")
