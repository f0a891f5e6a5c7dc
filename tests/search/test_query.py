from itertools import product

import pytest

from fixtures.stored import analysis_of, store
from indexer.search.find import find
from indexer.search.query import QueryError, parse

pytestmark = pytest.mark.both_engines

SONG = analysis_of(
    "DABCB",
    40,
    confidence=0.9,
    role=["intro", "verse", "chorus", "bridge", "chorus"],
    transposition=[0, 0, 0, 0, 2],
    sung=[False, True, True, True, True],
)
EXPECTED = {
    "": "halo jig_1 misery кино",
    "MISERY": "misery",
    "beyonce": "halo",
    "artist:ac/dc": "halo",
    "КРОВИ": "кино",
    '"the beatles" misery': "misery",
    "title:beatles": "",
    "%": "halo",
    "_": "jig_1",
    '"jig 1"': "jig_1",
    "Live:1": "halo",
    "/m/folk": "jig_1",
    "/m/fol": "",
    "^/m/folk ^path:/m/halo.mp3": "misery кино",
    "form:AABA": "misery кино",
    "form:=AABA": "",
    "form:=xyyzy": "кино",
    "form:=AA?A": "jig_1",
    "phrases:=ab??b": "jig_1",
    "form:=A*A": "jig_1 misery",
    "form:AA?A": "jig_1 misery кино",
    "^form:AABA": "halo jig_1",
    "form:~AABA": "кино jig_1 misery halo",
    "form:verse,chorus,bridge": "halo",
    "form:verse,bridge": "",
    "form:=verse,chorus,bridge,chorus": "halo",
    "form:=verse,chorus": "",
    "form:chorus": "halo",
    "phrases:aaba": "jig_1",
    "has:bridge has:key-change has:vocals has:instrumental": "halo",
    "^has:vocals": "jig_1 misery кино",
    "length:0:50..1:00": "misery кино",
    "length:3:20": "halo",
    "year:..1970": "misery",
    "^year:..1970": "halo jig_1 кино",
    "sections:6..": "misery",
    "confidence:0.8..": "halo",
    "section-confidence:..0.5": "",
    "state:missing": "",
    "confidence- year+": "halo misery кино jig_1",
    "year-": "halo кино misery jig_1",
    "artist+": "halo misery кино jig_1",
    "blink-": "",
}


@pytest.fixture
def filled(library, database):
    store(database, "/m/halo.mp3", SONG, title="100% Live:1", artist="Beyoncé; AC/DC", year=2008)
    store(database, "/m/misery.mp3", analysis_of("AABABA"), artist="The Beatles", year=1963)
    store(database, "/m/folk/jig_1.mp3", analysis_of("AAAA", phrases="abbcb"))
    store(
        database,
        "/m/кино.mp3",
        analysis_of("ABBCB"),
        album="Группа крови",
        artist="Кино",
        year=1988,
    )
    return library


def stems(tracks):
    return [track.path.rpartition("/")[2].removesuffix(".mp3") for track in tracks]


def test_what_each_query_finds(filled):
    def found(query):
        names = stems(filled.ls(query))
        is_ordered = query.endswith(("+", "-")) or "~" in query
        return " ".join(names if is_ordered else sorted(names))

    assert {query: found(query) for query in EXPECTED} == EXPECTED


def test_a_limit_applies_after_ranking(filled):
    assert stems(filled.ls("form:~ABBCB", limit=1)) == ["кино"]
    assert stems(filled.ls("length-", limit=2)) == ["halo", "misery"]


@pytest.mark.parametrize(
    "query", ["form:~AABA", "form:~abCB year:..2000", "phrases:~ab", "like:halo", "form:~A nothing"]
)
def test_each_page_of_the_nearest_is_a_slice_of_them_all(filled, database, query):
    # The track shows the first of these, so the nearer forms fill no page.
    for method, form in {"auto": "ABCDEABC", "cens": "AABA", "cqt": "AAB"}.items():
        store(database, "/m/new.mp3", analysis_of(form, method=method))
    everything = filled.ls(query)
    for limit, offset in product(range(7), range(3)):
        assert find(database, query, None, limit, offset) == everything[offset : offset + limit]


def test_a_relative_path_is_a_path(library, database, music, monkeypatch):
    (music / "live").mkdir()
    store(database, music / "live/a.mp3", analysis_of("AB"))
    store(database, music / "alive.mp3", analysis_of("AB"))
    monkeypatch.chdir(music)
    assert stems(library.ls("live/")) == stems(library.ls(music / "live")) == ["a"]
    assert stems(library.ls("live")) == ["alive", "a"]


@pytest.mark.parametrize(
    ("term", "advice"),
    [
        ("artst:x", "did you mean artist"),
        ("lenght+", "did you mean length"),
        ("form:", "needs a value"),
        ("form:A1", "letters"),
        ("form:~A*", "letters"),
        ("form:verse,chorsu", "did you mean chorus"),
        ("has:cowbell", "choose from"),
        ("year:19x0", "whole number"),
        ("year:1980..1970", "ends before"),
        ("year:..", "at least one end"),
        ("length:1:75", "not a time"),
        ("confidence:80", "from 0 to 1"),
        ("^form:~AB", "negated"),
        ("^year+", "negated"),
        ("^", "empty"),
    ],
)
def test_a_bad_term_is_pointed_at(term, advice):
    with pytest.raises(QueryError, match=advice) as raised:
        parse(["one", term, "two"])
    assert str(raised.value).splitlines()[1:] == [f"  one {term} two", "      " + "^" * len(term)]
