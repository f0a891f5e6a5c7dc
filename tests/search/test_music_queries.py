"""Queries on musical time, form names, other readings and tags, and their finer syntax."""

from dataclasses import replace

import pytest

from fixtures.stored import analysis_of, store
from indexer.keys import camelot, every_spelling, parse_key
from indexer.search.hints import hint_for_no_match
from indexer.search.query import QueryError, parse
from indexer.store.query import listing, values
from indexer.store.query.filters import Under
from indexer.structure import Alternative

pytestmark = pytest.mark.both_engines

POP = replace(
    analysis_of(
        "CDABABE",
        role=["intro", "intro", "verse", "chorus", "verse", "chorus", "coda"],
        bars=[8, 8, 12, 8, 6, 16, None],
        sung=[False, False, True, True, False, True, False],
    ),
    bpm=128.2,
    meter=4,
    key="A minor",
    form_probability=0.5,
    alternatives=(Alternative("AABA", 0.2), Alternative("ABBCB", 0.1), Alternative("AB", 0.1)),
)
STANDARD = replace(
    analysis_of("AABA", role=["verse", "verse", "bridge", "verse"], bars=[8] * 4, sung=[True] * 4),
    bpm=96.0,
    meter=3,
    key="Gb major",
    form_probability=0.6,
)
BLUES = replace(analysis_of("AAA"), form_names=("blues", "12-bar"), key="C major")
RONDO = replace(analysis_of("AABACA", method="cens"), form_names=())
TAGS = {
    "pop": {"title": "Can’t Buy (12″ “Dub”)…", "artist": "Kay‐Vee; AC/DC", "genre": "Rock; Pop",
            "year": 1969, "track": 1, "side": "B", "tag_bpm": 127.5, "tag_key": "8A"},
    "standard": {"title": "Sgt. Pepper’s", "artist": "Quill feat. Vale", "artists": "Oren Vale",
                 "genre": "rock", "year": 1961, "track": 2, "side": "A", "tag_bpm": 96.0},
    "blues": {"title": "The Art", "artist": "!!!", "genre": "Rock", "year": 1970, "track": 7},
    "rondo": {"composer": "Antonín Dvořák", "work": "Serenade in C#", "movement_number": 4,
              "mb_trackid": "8b88-2575"},
}  # fmt: skip
EXPECTED = {
    "bpm:120..128": "pop",
    "bpm:..128.0": "standard",
    "bpm:96": "standard",
    "^bpm:96": "blues pop rondo",
    "bpm-": "pop standard blues rondo",
    "meter:3": "standard",
    "meter:3/4": "standard",
    "meter+": "standard pop blues rondo",
    'key:Am key:"a minor" key:8A key:1m': "pop",
    "key:F# key:G♭ key:2b": "standard",
    "key:A": "",
    "not:key:Am": "blues rondo standard",
    "key+": "standard pop blues rondo",
    "bars:32": "standard",
    "bars-": "pop standard blues rondo",
    "intro-bars:16.. intro-length:20 intro-start:0": "pop",
    "^intro-bars:16..": "blues rondo standard",
    "verse-bars:8": "standard",
    "verse_bars-": "pop standard blues rondo",
    "chorus-start:..0:45 refrain-bars:8 outro-length:10": "pop",
    "chorus-start:0:45..": "",
    "form:rondo": "rondo",
    "form:12-bar form:Blues": "blues",
    "form:verse-chorus": "pop",
    "form:32-bar form:verse-bridge form-name:aaba": "standard",
    "form:aaba": "rondo standard",
    "form:abacaba": "",
    "form:verse,refrain,outro": "pop",
    "^dvorak form-name+": "blues standard pop",
    "maybe:=AABA": "pop standard",
    "^maybe:AABA": "blues",
    "maybe:AABA year-": "pop standard rondo",
    "has:vocals": "pop standard",
    "has:instrumental has:outro has:refrain has:solo": "pop",
    "^has:solo": "blues rondo standard",
    "meter:3 , form:blues year:1970 , nothing": "blues standard",
    "meter:3 , form:blues year-": "blues standard",
    '"cant buy" kay-vee kayvee "kay vee" acdc "ac dc" title:)... title:12': "pop",
    '"sgt pepper" peppers "pepper\'s"': "standard",
    "artist:!!!": "blues",
    "heart": "",
    "dvorak composer:antonin work:c# movement-number:4 mb_trackid:8B88-2575": "rondo",
    "work:b# , composer:serenade": "",
    "^composer:dvorak": "blues pop standard",
    "composer+": "rondo blues pop standard",
    "artist:oren": "standard",
    "tag-bpm:127..128 tag-key:Am side:b": "pop",
    "tag_bpm+": "standard pop blues rondo",
    "track+": "blues standard pop rondo",
    "track-": "pop standard blues rondo",
    "genre:=Rock": "blues pop",
    "genre:=Roc": "",
    "^genre:=Rock": "rondo standard",
    'title:=rondo composer:="Antonín Dvořák"': "rondo",
    "year:=1970 year::0$": "blues",
    "title::^(s|t)": "blues standard",
    r"title::^S\w": "standard",
    "title::^THE": "",
    "artist::^ac/dc$": "pop",
    "text::dvoř": "rondo",
    r"path::/m/[bp].*\.mp3$": "blues pop",
    "form::^A+$": "blues",
    "title::^(s|t) form:AABA": "standard",
    "maybe:AABA genre:=Rock": "pop",
}


@pytest.fixture
def filled(library, database):
    for name, analysis in {
        "pop": POP,
        "standard": STANDARD,
        "blues": BLUES,
        "rondo": RONDO,
    }.items():
        store(database, f"/m/{name}.mp3", analysis, **TAGS[name])
    return library


@pytest.mark.parametrize("hashed_sizes", [range(0), range(100)])
def test_what_each_query_finds(filled, monkeypatch, hashed_sizes):
    monkeypatch.setattr(values, "_HASHED_SIZES", hashed_sizes)

    def found(query):
        names = [track.path[3:-4] for track in filled.ls(query)]
        return " ".join(names if query.endswith(("+", "-")) else sorted(names))

    assert {query: found(query) for query in EXPECTED} == EXPECTED


def test_maybe_sums_the_readings_and_puts_the_likeliest_first(filled):
    found = [(track.form, track.to_dict()["probability"]) for track in filled.ls("maybe:AABA")]
    assert found == [("AABACA", 1), ("AABA", 0.6), ("ABAB", 0.3)]
    assert [track.form for track in filled.ls("maybe:AABA", limit=1)] == ["AABACA"]
    assert [track.probability for track in filled.ls("maybe:=AB , form:blues")] == [0.1, 0]
    assert "probability" not in filled.ls("form:AABA")[0].to_dict()


def test_a_limited_maybe_looks_past_readings_that_no_track_shows(filled, database, monkeypatch):
    monkeypatch.setattr(listing, "_READINGS_FOR_EACH_WANTED", 1)
    store(database, "/m/pop.mp3", analysis_of("AABA", method="cens"))
    for limit in (1, 2, 3, 4):
        assert filled.ls("maybe:AABA", limit=limit) == filled.ls("maybe:AABA")[:limit]


def test_a_pattern_that_would_backtrack_for_ever_is_answered(library, database):
    store(database, "/m/a.mp3", BLUES, title="a" * 999 + "!")
    assert [len(library.ls([f"title::^(a+)+{end}$"])) for end in ("", "!")] == [0, 1]


@pytest.mark.parametrize(
    ("term", "advice"),
    [
        ("form:rhondo", "did you mean rondo.*blues, 12-bar"),
        ("form:verse-chrous", "did you mean verse-chorus"),
        ("form:12bar", "did you mean 12-bar"),
        ("form:blue", "did you mean blues"),
        ("form-name:sonata", "named forms are"),
        ("maybe:rondo", "try form:rondo"),
        ("key:H", "not a key"),
        ("key:13A", "not a key"),
        ("bpm:fast", "not a number"),
        ("chorus-bar:8", "did you mean chorus-bars"),
        ("title::(", "regular expression"),
        (r"title::(a)\1", "regular expression"),
        ("title::", "needs a value"),
        ("maybe+", "sort field"),
        (", a", "each side"),
        ("a , year+", "each side"),
    ],
)
def test_a_bad_term_gets_advice(term, advice):
    with pytest.raises(QueryError, match=advice):
        parse(term)


def test_a_query_that_finds_nothing_may_have_meant_a_form():
    assert hint_for_no_match(["beatles", "AABA"]).endswith("write form:AABA")
    assert "rondo" in hint_for_no_match(["form:sonata"])
    assert hint_for_no_match(["misery", "form:abacaba", "form:rondo"]) is None


def test_a_windows_drive_that_is_offline_is_a_path():
    (condition,) = parse([r"d:\Music"]).filters
    assert isinstance(condition.filters[0], Under)


def test_each_key_has_one_place_on_the_wheel():
    assert all(parse_key(camelot(key)) == parse_key(key) for key in every_spelling())
    known = {
        "C major": "8B",
        "B major": "1B",
        "Ab minor": "1A",
        "F# minor": "11A",
        "E major": "12B",
    }
    assert {key: camelot(key) for key in known} == known
    assert [parse_key(text) for text in ("bb", "Bbm", "b", "A-flat")] == [
        "Bb major", "Bb minor", "B major", "Ab major",
    ]  # fmt: skip


def test_ls_prints_musical_time_paths_and_templates(filled, songform, database):
    assert songform("ls", "maybe:=AABA").stdout.splitlines() == [
        "p=0.60 AABA           0.50   0:40   96 bpm  32x3  Gb   Quill feat. Vale - Sgt. Pepper’s",
        "p=0.20 ABAB           0.50   1:10  128 bpm  58x4  Am   " + filled.ls("pop.")[0].name,
    ]
    template = "$artist - ${title}: $form $bpm $camelot $$ $length $composer"
    assert songform("ls", "-f", template, "meter:3").stdout == (
        "Quill feat. Vale - Sgt. Pepper’s: AABA 96 2B $ 0:40 \n"
    )
    store(database, b"/n/caf\xe9.mp3", BLUES)
    assert songform("ls", "-p", "form:blues").stdout_bytes == b"/m/blues.mp3\n/n/caf\xe9.mp3\n"
    for wrong in (["-f", "$titel"], ["-f", "5 $"], ["-p", "--json"]):
        assert songform("ls", *wrong).exit_code == 2


def test_show_prints_all_that_is_known(database, songform):
    first, *others = POP.sections
    named = replace(POP, sections=(replace(first, name="Riff\x1b"), *others))
    store(database, "/m/pop.mp3", named)
    shown = songform("show", "pop").stdout
    assert "named verse-chorus\nreadings ABAB 0.50, AABA 0.20, ABBCB 0.10, AB 0.10\n" in shown
    assert "128.2 bpm  meter 4  58 bars  key A minor (8A)\n" in shown
    assert '8 bars  instrumental  "Riff "\n' in shown
