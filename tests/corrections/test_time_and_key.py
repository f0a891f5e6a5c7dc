"""Correcting the tempo, the meter, the downbeat, the key and the form's names."""

import json
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest

from fixtures.sounds import write
from fixtures.stored import analysis_of, store
from indexer import Alternative, Correction, SongformError, UsageError
from indexer.audio.tags.reading import container_fields, read_tags
from indexer.corrections.beat_grid import with_corrected_grid
from tests.support.corrected import SONG, correct
from tests.support.timed import in_time

STEADY = in_time(SONG, first_downbeat=1.0)
# It speeds up from 100 to 125 bpm.
_TIMES = np.cumsum(np.linspace(0.6, 0.48, 88)).round(3).tolist()
DRIFTING = replace(SONG, beats=tuple(_TIMES), downbeats=tuple(_TIMES[1::4]), bpm=111.0, meter=4)


def grid(heard, **values):
    return with_corrected_grid(heard, Correction(**values))


@pytest.mark.parametrize(
    ("values", "beat", "bar", "a_downbeat"),
    [
        ({"bpm": 60}, 1.0, 4.0, None),
        ({"bpm": 240}, 0.25, 1.0, 1.0),
        ({"bpm": 80}, 0.75, 3.0, None),
        ({"bpm": 121}, 60 / 121, 240 / 121, 1.0),
        ({"bpm": 97, "downbeat": 7.3}, 60 / 97, 240 / 97, 7.3),
        ({"meter": 3}, 0.5, 1.5, None),
        ({"downbeat": 10.04}, 0.5, 2.0, 10.0),
        ({"downbeat": 10.25}, 0.5, 2.0, 10.25),
        ({"downbeat": 0}, 0.5, 2.0, 0.0),
        ({"bpm": 60, "downbeat": 10.5}, 1.0, 4.0, 10.5),
        ({"bpm": 60, "downbeat": 10.65}, 1.0, 4.0, 10.5),
        ({"bpm": 240, "downbeat": 10.25}, 0.25, 1.0, 10.25),
        ({"bpm": 240, "meter": 7, "downbeat": 49.9}, 0.25, 1.75, None),
    ],
)
def test_the_grid_follows(values, beat, bar, a_downbeat):
    result = grid(STEADY, **values)
    assert np.diff(result.beats) == pytest.approx(beat, abs=0.002)
    assert np.diff(result.downbeats) == pytest.approx(bar, abs=0.002)
    assert set(result.downbeats) <= set(result.beats)
    assert 0 <= result.downbeats[0] < bar
    assert 49 - bar <= result.downbeats[-1] < 50
    assert a_downbeat in (None, *result.downbeats)


def test_half_and_double_follow_a_performance_that_drifts():
    half, double = grid(DRIFTING, bpm=55), grid(DRIFTING, bpm=222)
    assert half.beats == DRIFTING.beats[1::2]
    assert set(half.downbeats) < set(DRIFTING.downbeats)
    assert double.beats[::2] == DRIFTING.beats
    assert set(double.downbeats) > set(DRIFTING.downbeats)


def test_a_downbeat_moves_irregular_bars_and_a_meter_counts_them_anew():
    heard = replace(STEADY, downbeats=(1.0, 3.0, 4.0, *np.arange(6.0, 50, 2).tolist()))
    assert grid(heard, downbeat=3.5).downbeats[:4] == (1.5, 3.5, 4.5, 6.5)
    assert grid(heard, downbeat=3.5, meter=4).downbeats[:4] == (1.5, 3.5, 5.5, 7.5)


def test_a_break_in_the_beat_stays_empty():
    beats, downbeats = (
        [t for t in ts if not 20 < t < 30] for ts in (STEADY.beats, STEADY.downbeats)
    )
    heard = replace(STEADY, beats=tuple(beats), downbeats=tuple(downbeats))
    for bpm in (60, 240):
        result = grid(heard, bpm=bpm)
        assert not [time for time in result.beats if 20 < time < 30]
        assert result.beats[-1] > 48


@pytest.mark.both_engines
def test_queries_bars_names_and_exports_follow(library, database, songform, tmp_path):
    roles = ["verse", "verse", "bridge", "verse"]
    store(database, "/m/a.mp3", in_time(analysis_of("AABA", 8.0, role=roles)))
    assert library.ls("form:32-bar") == []
    result = songform("correct", "a", "--bpm", "double", "--key", "11A", "--json")
    assert json.loads(result.stdout)["bpm"] == 240
    assert library.count("bpm:240 key:F#m bars:32 verse-bars:8 form:32-bar") == 1
    (file,) = library.export(format="rekordbox", out=tmp_path)
    entry = ElementTree.parse(file).find("COLLECTION/TRACK")
    assert (entry.get("Tonality"), entry.find("TEMPO").get("Bpm")) == ("F#m", "240.00")
    assert "120 bpm" in songform("undo", "a").stdout
    assert "240 bpm" in songform("redo", "a").stdout
    assert " 120 bpm" in songform("correct", "a", "--reset", "bpm").stdout
    assert library.history("a").current.corrected == ["key"]


def test_a_clip_has_the_corrected_tempo_and_not_the_files(library, database, music, tmp_path):
    heard = in_time(analysis_of("ABAB", 1.0))
    store(database, write(music / "a.flac"), heard, tag_bpm=120.0, tag_key="Am")
    library.correct("a", bpm="double")
    (clip,) = library.thumbnail(bars=1, format="flac", out=tmp_path / "clips")
    tags = read_tags(clip.path, container_fields(clip.path))
    assert (clip.spans[0].length, tags.tag_bpm, tags.tag_key) == (1.0, 240, "Am")


def test_untouched_sections_follow_a_new_model_and_a_halved_tempo_stays(
    library, scan, music, monkeypatch
):
    write(music / "a.flac")
    monkeypatch.setattr(scan, "_analyze", lambda _: in_time(analysis_of("AB", 2.0), 240))
    scan(music)
    library.correct("a", bpm="half")
    better = replace(analysis_of("ABCD", 1.0), alternatives=(Alternative("ABC", 0.1),))
    scan.version = 2
    monkeypatch.setattr(scan, "_analyze", lambda _: in_time(better, 120))
    scan(music)
    after = library.analysis("a")
    assert (after.form, after.bpm, after.beats) == ("ABCD", 120, in_time(better, 120).beats)
    assert (after.confidence, after.alternatives) == (0.5, better.alternatives)


def test_a_form_name_is_taken_off_even_if_it_is_the_last(library, database):
    store(database, "/m/a.mp3", replace(SONG, form_names=("blues", "12-bar", "verse-chorus")))
    assert library.correct("a", remove_form_names=["Blues"]).form_names == ("verse-chorus",)
    assert library.correct("a", remove_form_names=["verse-chorus"]).form_names == ()
    assert correct(library, "a", "AAA").form_names == ("strophic",)
    assert library.ls("form:blues") == []
    assert library.correct("a", reset=["form_names"]).form_names[0] == "blues"


def test_a_track_with_no_beat_needs_a_tempo_first(library, database):
    store(database, "/m/a.mp3", SONG)
    for values in ({"bpm": "half"}, {"meter": 3}, {"downbeat": 0}):
        with pytest.raises(SongformError, match=r"no (tempo|beat)"):
            library.correct("a", **values)
    assert library.correct("a", bpm=72, meter=3).bars == 20


@pytest.mark.parametrize(
    "values",
    [
        {},
        *({"bpm": bpm} for bpm in (0, -1, 401, float("nan"), float("inf"), "fast")),
        *({"meter": meter} for meter in (0, 1, 17, 3.5, "3")),
        *({"downbeat": time} for time in (-1, 50, float("nan"))),
        {"key": "H dur"},
        {"key": "C", "remove_form_names": ["sonata"]},
        {"reset": ["tempo"]},
    ],
)
def test_a_bad_value_changes_nothing(library, database, values):
    store(database, "/m/a.mp3", STEADY)
    with pytest.raises(UsageError):
        library.correct("a", **values)
    assert library.track("a").method == "auto"
