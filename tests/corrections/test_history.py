from dataclasses import replace
from functools import partial

import pytest

from fixtures.sounds import write
from fixtures.stored import analysis_of, store
from indexer import Correction, SongformError, StaleError
from indexer.corrections.overlay import overlay
from indexer.errors import UsageError
from indexer.structure import Section, Span
from tests.support.corrected import SONG, correct, outline
from tests.support.timed import in_time


def forms(library, query=(), **options):
    return [track.form for track in library.ls(query, **options)]


@pytest.mark.both_engines
def test_a_correction_wins_unless_a_method_is_named(library, database):
    store(database, "/m/a.mp3", SONG)
    store(database, "/m/a.mp3", analysis_of("ABCDE", method="cens"))
    store(database, "/m/b.mp3", SONG)
    correct(library, "a.mp3", "XXYX", role=["verse", "verse", "bridge", "verse"])
    assert forms(library) == ["AABA", "ABAB"]
    assert forms(library, "has:bridge") == forms(library, "method:corrected") == ["AABA"]
    assert forms(library, "has:chorus") == ["ABAB"]
    assert forms(library, method="auto") == ["ABAB", "ABAB"]
    assert forms(library, "method:cens") == ["ABCDE"]
    status = library.status()
    assert (status.tracks, status.forms) == (2, {"AABA": 1, "ABAB": 1})


@pytest.mark.both_engines
def test_undo_goes_back_one_step_or_all(library, database):
    store(database, "/m/a.mp3", SONG)
    for labels in ("AB", "ABC", "ABC", "ABCD"):
        correct(library, "a.mp3", labels)
    assert [library.undo("a.mp3").form for _ in range(2)] == ["ABC", "AB"]
    correct(library, "a.mp3", "AA")
    assert library.undo("a.mp3", everything=True).method == "auto"
    assert next(library.show())[1] == replace(SONG, path="/m/a.mp3")
    with pytest.raises(SongformError, match="no correction"):
        library.undo("a.mp3")


@pytest.mark.both_engines
def test_a_correction_survives_a_move_new_tags_and_a_new_model(library, scan, music):
    write(music / "a.flac")
    scan(music)
    correct(library, (), "AAB")
    (music / "a.flac").unlink()
    write(music / "new/b.flac", tags={"title": "Retagged"})
    scan.version = 2
    scan(music)
    library.prune()
    assert forms(library, "retagged") == forms(library) == ["AAB"]
    assert library.undo("retagged").form == "ABAB"


@pytest.mark.both_engines
def test_prune_keeps_a_correction_for_when_the_audio_returns(library, scan, music, songform):
    write(music / "a.flac")
    write(music / "b.flac", seed=1)
    scan(music)
    correct(library, "a.flac", "AAB")
    (music / "a.flac").unlink()
    assert "kept your corrections of 1 track" in songform("prune", "--yes").stderr
    assert forms(library) == ["AB"]
    write(music / "back.flac")
    scan(music)
    assert forms(library, "back") == ["AAB"]
    assert library.undo("back").form == "AB"


def test_the_thumbnail_follows_the_corrected_chorus(library, database, music, tmp_path):
    store(database, write(music / "a.flac"), analysis_of("ABAB", 1.0))
    correct(library, (), "AAB", [1.0, 1.5, 1.5], role=["verse", "verse", "chorus"])
    (clip,) = library.thumbnail(length=1.5, out=tmp_path, format="wav")
    assert (clip.spans, clip.error) == ((Span(2.5, 4.0),), None)


def test_phrases_nest_in_the_corrected_sections(library, database):
    store(database, "/m/a.mp3", SONG)
    correct(library, (), "-ABA", [0.4, 17.0, 0.6, 32.0], role=["silence", *["part"] * 3])
    ((_, analysis),) = library.show()
    starts, ends = [p.start for p in analysis.phrases], [p.end for p in analysis.phrases]
    assert starts == [0, *ends[:-1]]
    assert {section.end for section in analysis.sections} <= set(ends)
    assert analysis.clusters == SONG.clusters


def test_a_key_change_holds_while_its_sections_share_a_letter(library, database):
    store(database, "/m/a.mp3", analysis_of("ABA", transposition=[0, 0, 2]))
    correct(library, (), "ABA", [9.0, 12.0, 9.0])
    assert forms(library, "has:key-change") == ["ABA"]
    correct(library, (), "ABC")
    assert forms(library, "has:key-change") == []


@pytest.mark.parametrize(
    "sections",
    [
        [],
        [Section(0, 20, "A")],
        [Section(0, 20, "A"), Section(25, 50, "B")],
        [Section(0, 60, "A"), Section(60, 50, "B")],
        [Section(0, float("nan"), "A"), Section(float("nan"), 50, "B")],
        [Section(0, 50, "")],
        [Section(0, 50, "A", "hook")],
    ],
)
def test_sections_that_do_not_tile_the_track_change_nothing(library, database, sections):
    store(database, "/m/a.mp3", SONG)
    before = outline(library)
    with pytest.raises(UsageError):
        library.correct(library.ls()[0], sections)
    assert outline(library) == before


def test_a_correction_keeps_musical_time_and_counts_its_own_bars(library, database):
    store(database, "/m/song.mp3", in_time(SONG, form_names=("blues", "12-bar", "verse-chorus")))
    correct(library, "song", "AAA", [24.0, 24.0, 2.0])
    ((_, analysis),) = library.show()
    assert (analysis.bpm, analysis.meter, analysis.key) == (120, 4, "A minor")
    assert (len(analysis.beats), len(analysis.downbeats)) == (100, 25)
    assert [section.bars for section in analysis.sections] == [12, 12, 1]
    assert analysis.form_names == ("blues", "12-bar", "strophic")


@pytest.mark.parametrize(
    ("labels", "seconds", "expected"),
    [
        ("AB", 25.2, [("A", 20), ("A", 50.4)]),
        ("A", 16.0, [("A", 16)]),
        ("AB", 40.0, [("A", 20), ("A", 50), ("B", 80)]),
    ],
)
def test_a_correction_is_fitted_to_a_new_analysis(labels, seconds, expected):
    rebuilt = overlay(
        Correction(analysis_of("AA", [20.0, 30.0]).sections), analysis_of(labels, seconds)
    )
    assert [(section.label, section.end) for section in rebuilt.sections] == expected
    assert rebuilt.duration == expected[-1][1]


def test_a_correction_gains_the_beats_of_a_new_analysis(library, scan, music, monkeypatch):
    write(music / "a.flac")
    scan(music)
    correct(library, (), "AA", name=["Dawn", None])
    scan.version = 2
    monkeypatch.setattr(scan, "_analyze", lambda _: in_time(analysis_of("ABCD", 1.0)))
    library._scan_with(scan, [music], None, False, None)
    ((_, analysis),) = library.show()
    assert (analysis.method, analysis.form, analysis.bpm) == ("corrected", "AA", 120)
    assert [(s.name, s.bars) for s in analysis.sections] == [("Dawn", 1), (None, 1)]


@pytest.mark.both_engines
def test_redo_brings_back_one_undo_with_its_steps(library, database):
    store(database, "/m/a.mp3", SONG)
    for labels in ("AB", "ABC", "ABCD"):
        correct(library, "a", labels)
    library.undo("a", everything=True)
    assert library.redo("a").form == "ABCD"
    assert [library.undo("a").form for _ in range(2)] == ["ABC", "AB"]
    assert library.redo("a").form == "ABC"
    correct(library, "a", "AA")
    with pytest.raises(SongformError, match="no correction to redo"):
        library.redo("a")


def test_a_history_of_the_same_length_is_another_revision(library, database):
    store(database, "/m/a.mp3", SONG)
    correct(library, "a", "AB")
    correct(library, "a", "ABC")
    seen = library.history("a").revision
    library.undo("a")
    correct(library, "a", "AB", name=["Mine", None])
    for act in (library.undo, library.redo, partial(library.correct, key="C")):
        with pytest.raises(StaleError):
            act("a", revision=seen)
    assert library.analysis("a").sections[0].name == "Mine"


def test_a_change_that_is_sent_twice_is_saved_once(library, database):
    store(database, "/m/a.mp3", in_time(SONG))
    seen = library.history("a").revision
    for _ in range(2):
        library.correct("a", bpm=60, revision=seen)
    with pytest.raises(StaleError):
        library.correct("a", bpm="half", revision=seen)
    assert [correction.bpm for correction in library.history("a").corrections] == [60]


@pytest.mark.parametrize("index", range(7))
def test_a_section_that_was_set_to_silence_gets_its_letter_back(library, database, index):
    store(database, "/m/a.mp3", analysis_of("ABABABB"))
    for change in ({"role": "silence"}, {"name": "Later"}, {"role": "part"}):
        sections = list(library.analysis("a").sections)
        sections[index] = replace(sections[index], **change)
        library.correct("a", sections)
    assert library.track("a").form == "ABABABB"


def test_confirming_the_sections_changes_nothing_but_the_confidence(library, database):
    heard = replace(in_time(SONG), thumbnail=Span(41.5, 48.0))
    store(database, "/m/a.mp3", heard)
    library.correct("a", library.analysis("a").sections)
    sure = tuple(replace(section, confidence=1.0) for section in heard.sections)
    expected = replace(heard, path="/m/a.mp3", method="corrected", confidence=1.0, sections=sure)
    assert library.analysis("a") == expected
