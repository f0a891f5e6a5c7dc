"""Paging, tracks in place of a query, and the size of a query."""

from dataclasses import replace

import pytest

from fixtures.stored import analysis_of, store
from indexer import NoSuchTrackError, SongformError, UsageError
from tests.support.corrected import correct

pytestmark = pytest.mark.both_engines


@pytest.fixture(autouse=True)
def _tracks(database):
    for name, form in {"a": "AABA", "b": "ABC", "c": "AABA", "d": "AB"}.items():
        store(database, f"/m/{name}.mp3", analysis_of(form), artist="Ann", year=1960)


def names(tracks):
    return "".join(track.path[3] for track in tracks)


def test_pages_cover_the_matches_once(library):
    pages = [library.ls("^form:=AB path-", limit=2, offset=offset) for offset in (0, 2, 4)]
    assert list(map(names, pages)) == ["cb", "a", ""]
    assert names(library.ls(offset=3)) == "d"
    assert library.count("^form:=AB") == 3
    assert library.count_forms(limit=1).forms == {"AABA": 2}
    with pytest.raises(UsageError, match="offset"):
        library.ls(offset=-1)


def test_only_the_tags_named_are_read(library):
    (track,) = library.ls("id:1", tags=["year"])
    assert (track.tags.year, track.tags.artist) == (1960, None)
    with pytest.raises(UsageError, match="did you mean year"):
        library.ls(tags=["yaer"])


def test_tracks_are_a_query_that_keeps_its_order(library, tmp_path):
    a, b, _, d = library.ls()
    assert names(library.ls(b)) == "b"
    assert names(library.ls(track for track in (d, a, d))) == "dad"
    assert names(library.ls([d, a, b], offset=1, limit=1)) == "a"
    assert library.count([d, a, d]) == 3
    assert [analysis.form for _, analysis in library.show([d, b])] == ["AB", "ABC"]
    assert library.stats([a, b])[0].tracks == 2
    (playlist,) = library.export(iter([d, a, b]), format="m3u8", out=tmp_path, title="Friday")
    lines = playlist.read_text().splitlines()
    assert [line for line in lines if line.startswith("/")] == [d.path, a.path, b.path]
    assert len(library.ls([a] * 40_000)) == 40_000
    with pytest.raises(UsageError, match="cannot mix"):
        library.ls([a, "form:AB"])
    with pytest.raises(NoSuchTrackError, match="no longer"):
        library.ls([a, replace(b, id=99)])


def test_an_empty_result_is_not_the_whole_library(library, tmp_path):
    nothing = library.ls("absent")
    assert nothing == []
    assert library.ls(nothing) == library.ls(nothing[:5]) == []
    assert library.count(nothing) == 0
    assert library.export(nothing, format="csv", out=tmp_path) == []
    with pytest.raises(SongformError, match="no track matches"):
        library.theme(notes="C D E F", within=nothing)
    with pytest.raises(NoSuchTrackError):
        library.undo(nothing)
    assert len(library.ls([])) == 4


def test_a_track_is_looked_up_again_unless_it_is_another_methods(library, database):
    store(database, "/m/a.mp3", analysis_of("ABAB", method="cens"))
    before, by_cens = library.track(1), library.track(1, method="cens")
    correct(library, before, "ABCD")
    assert library.analysis(before).form == "ABCD"
    assert library.analysis(before, method="auto").form == "AABA"
    assert library.analysis(by_cens).form == "ABAB"
    assert names(library.ls(library.ls(), method="cens")) == "a"


def test_one_track_is_found_by_its_id_or_by_a_query(library):
    assert library.track(2) == library.track("form:=ABC") == library.track([library.track(2)])
    for absent in (99, -1, 10**30, "form:=ABCD"):
        with pytest.raises(NoSuchTrackError):
            library.track(absent)
    with pytest.raises(SongformError, match="several tracks match a c"):
        library.track(library.ls("form:=AABA"))


@pytest.mark.parametrize("term", ["id:{}", "it's-{}", "composer:x{}", "/m/x{}"])
def test_the_most_alternatives_run(library, term):
    absent = [term.format(5000 + number) for number in range(1999)]
    assert names(library.ls(" , ".join([*absent, "id:2"]))) == "b"


def test_the_most_required_terms_run(library):
    negated = [f"^id:{5000 + number}" for number in range(1999)]
    assert names(library.ls([*negated, "form:~ABC"], limit=1)) == "b"
    assert names(library.ls([*negated, "title:=c"])) == "c"
    assert library.count([*negated, ",", "id:2"]) == 4


@pytest.mark.parametrize(
    "query",
    [["id:1"] * 2001, " , ".join(["x"] * 2001), "x" * 5001, "\ufdfa" * 3000, ["bpm+"] * 101],
    ids=["terms", "alternatives", "long term", "long once folded", "sorts"],
)
def test_a_larger_query_is_refused_with_the_limit(library, query):
    with pytest.raises(UsageError, match=r"the query is too large: .*\d") as refusal:
        library.ls(query)
    assert len(str(refusal.value)) < 200
