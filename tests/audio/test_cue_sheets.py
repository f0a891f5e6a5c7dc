from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fixtures.albums import cue_sheet
from indexer.audio.charset import decode_text
from indexer.audio.cue_sheets import CueError, parse_cue
from indexer.track import Tags

SHEET = cue_sheet("a.wav", [0, 300, 600])
TITLES = st.text(st.characters(categories=["L", "N", "P", "S"]), min_size=1)


def test_a_sheet_with_a_file_for_each_track_and_a_data_track():
    text = """
        rem GENRE "Prog Rock"
        PERFORMER Various
        file C:\\Rips\\first part.wav WAVE
        TRACK 1 AUDIO
        \tPERFORMER "Own"
        \tINDEX 01 0:00:00
        TRACK 2 AUDIO
        \tINDEX 00 3:10:00
        FILE "second.wav" WAVE
        \tINDEX 01 00:00:15
        TRACK 3 MODE1/2352
        \tINDEX 01 09:00:00
    """
    album = {"albumartist": "Various", "genre": "Prog Rock"}
    assert parse_cue(text) == {
        "first part.wav": [(0, Tags(artist="Own", track=1, **album))],
        "second.wav": [(0.2, Tags(artist="Various", track=2, **album))],
    }


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("00:04:00", "00:04", "line 10: '01 00:04' is not as in"),
        ("00:04:00", "00:04:75", "line 10"),
        ("00:08:00", "00:02:00", "track 3 does not start after"),
        ("INDEX 01 00:04", "INDEX 00 00:04", "track 02 has no INDEX 01"),
        ("TRACK 02", "TRCK 02", "second INDEX 01"),
        ("FILE", "REM", "INDEX comes before FILE"),
        (SHEET, "", "no audio track"),
    ],
)
def test_a_broken_sheet_says_what_is_wrong(old, new, message):
    with pytest.raises(CueError, match=message):
        parse_cue(SHEET.replace(old, new))


@given(
    st.dictionaries(st.integers(0, 2_000_000), TITLES, min_size=1), st.sampled_from(["\n", "\r"])
)
def test_what_is_written_is_read(tracks, newline):
    starts, titles = zip(*sorted(tracks.items()), strict=True)
    (entries,) = parse_cue(cue_sheet("a.wav", starts, titles).replace("\r\n", newline)).values()
    assert tuple(round(entry.start * 75) for entry in entries) == starts
    assert tuple(entry.tags.title for entry in entries) == titles


@given(st.integers(0, len(SHEET)), st.integers(0, 30), st.binary(max_size=20))
def test_any_damage_gives_ordered_tracks_or_a_cue_error(at, lost, junk):
    text, _ = decode_text(SHEET.encode()[:at] + junk + SHEET.encode()[at + lost :])
    with suppress(CueError):
        for entries in parse_cue(text).values():
            starts = [entry.start for entry in entries]
            assert starts == sorted(set(starts))


@pytest.mark.parametrize(
    ("encoding", "titles"),
    [
        *[(e, ["Déjà", "Кино"]) for e in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32")],
        ("cp1252", ["Déjà Vu", "Größe"]),
        ("cp1252", ["Café", "Two"]),
        ("cp1251", ["Группа крови", "Война"]),
        ("cp1251", ["Кино", "Two"]),
        ("cp932", ["上を向いて歩こう", "さくら"]),
        ("gbk", ["月亮代表我的心", "甜蜜蜜"]),
        ("cp949", ["아침 이슬", "사랑하기 때문에"]),
    ],
)
def test_the_encoding_is_found_and_a_guess_is_owned_up_to(encoding, titles):
    sheet = cue_sheet("a.wav", [0, 300], titles)
    text, guess = decode_text(sheet.encode(encoding))
    assert (text, guess is None) == (sheet, encoding.startswith("utf"))


def test_a_stray_byte_does_not_spoil_the_rest_of_a_utf8_file():
    text, guess = decode_text("Кино, Déjà vu\n".encode() + "Café".encode("cp1252"))
    assert (text, bool(guess)) == ("Кино, Déjà vu\nCafé", True)


def test_a_files_name_settles_the_code_page():
    sheet = cue_sheet("Żółć.wav", [0, 300])
    assert decode_text(sheet.encode("cp1250"), ["Żółć"]) == (sheet, None)


@pytest.mark.parametrize(
    "line", ['"my a.ogg" OGG', '"my a.ogg"WAVE', '"my a.ogg"', "my a.ogg M4A", "my a.ogg"]
)
def test_a_file_may_have_any_type_or_none(line):
    assert list(parse_cue(SHEET.replace('"a.wav" WAVE', line))) == ["my a.ogg"]


def test_a_songwriter_a_year_and_karaoke_tracks_are_read():
    text = SHEET.replace("REM DATE", "SONGWRITER Quill\nREM YEAR").replace("AUDIO", "CDG")
    assert {(e.tags.composer, e.tags.year) for e in parse_cue(text)["a.wav"]} == {("Quill", 1973)}
