import json
from itertools import combinations

import numpy as np
import pytest

from fixtures import sounds
from fixtures.albums import cue_sheet
from indexer.audio.decode import decode
from indexer.errors import SongformError, UsageError
from tests.themes.songs import (
    HUM,
    OCCURRENCES,
    RATE,
    REED,
    SECONDS,
    WHISTLE,
    band,
    places,
    sung,
    typed,
    write,
)


@pytest.mark.both_engines
def test_a_passage_finds_itself_its_repeat_and_its_cover(library, songs):
    itself, repeat, cover = hits = library.theme(songs / "original.wav", start=0, end=8)
    assert places(hits) == [("original", 0), ("original", 16), ("cover", 8)]
    assert itself.score == 1 > repeat.score > cover.score
    assert (repeat.transposition, repeat.section.label, round(repeat.section.start)) == (0, "A", 16)
    assert cover.transposition == 3
    assert (cover.tempo, cover.end) == (pytest.approx(1.25, abs=0.08), pytest.approx(14.4, abs=0.4))


@pytest.mark.parametrize(("key", "tempo", "rubato"), [(-5, 0.6, 0), (6, 1.6, 0), (-1, 1, 0.3)])
def test_hits_hold_through_key_tempo_and_rubato(
    library, music, index, tmp_path, key, tempo, rubato
):
    write(music / "cover.wav", band(4), band(1, key, tempo, rubato, REED), band(5))
    index(music)
    (hit,) = library.theme(write(tmp_path / "clip.wav", band(1)))
    assert (hit.start, hit.length) == pytest.approx((8, SECONDS / tempo), abs=0.7)
    assert (hit.transposition, hit.tempo) == (key, pytest.approx(tempo, rel=0.1))


def test_a_theme_that_is_not_there_has_no_occurrences(library, songs, songform, tmp_path):
    clip = write(tmp_path / "clip.wav", band(9))
    result = songform("theme", clip)
    assert (result.exit_code, result.stdout) == (0, "")
    heading, *nearest = result.stderr.splitlines()
    assert heading.endswith("no occurrences; these nearest matches are doubtful:")
    assert sorted(line.split()[-1] for line in nearest) == ["cover", "original", "stranger"]
    assert library.theme(clip) == []
    assert [hit.confident for hit in library.theme(clip, limit=5)] == [False] * 5


def test_repeats_back_to_back_are_all_found_and_never_overlap(library, music, index):
    write(music / "loop.wav", *[band(1)] * 5)
    index(music)
    assert sorted(places(library.theme("loop", start=8, end=16))) == [
        ("loop", start) for start in range(0, 40, 8)
    ]
    hits = library.theme("loop", start=3, end=12, limit=20)
    assert len(hits) >= 3
    assert not any(first.overlap(second) for first, second in combinations(hits, 2))


def test_times_count_the_silence_before_the_music(library, music, index):
    write(music / "late.wav", np.zeros(6 * RATE), band(1), band(2), band(1))
    index(music)
    assert places(library.theme("late", start=22, end=30)) == [("late", 22), ("late", 6)]


def test_an_indexed_track_is_searched_without_its_audio(library, songs):
    for file in songs.iterdir():
        file.unlink()
    assert set(places(library.theme(songs / "original.wav", section="A"))) == OCCURRENCES


def test_a_file_that_changed_after_the_scan_is_decoded_again(library, songs):
    write(songs / "original.wav", band(7))
    assert places(library.theme(songs / "original.wav")) == [("stranger", 8)]


@pytest.mark.parametrize(("name", "start"), [("A", 0), ("A2", 16), ("b", 8), ("bridge", 24)])
def test_a_section_is_named_by_label_or_role(library, songs, name, start):
    assert places(library.theme("original", section=name))[0] == ("original", start)


def test_a_span_of_a_file_outside_the_library(library, songs, tmp_path):
    other = write(tmp_path / "other.wav", band(9), band(1, key=-2), band(10))
    hits = library.theme(other, start=8, end=16)
    assert set(places(hits)) == OCCURRENCES
    assert sorted(hit.transposition for hit in hits) == [2, 2, 5]


@pytest.mark.parametrize(("key", "timbre"), [(-11.6, HUM), (17.3, WHISTLE)])
def test_a_single_voice_is_matched_against_melody(library, songs, tmp_path, key, timbre):
    hum = write(tmp_path / "hum.wav", sung(1, key, timbre))
    assert set(places(library.theme(hum))) == OCCURRENCES


def test_a_hum_that_was_scanned_is_still_a_voice(library, songs, index):
    write(songs / "memo.wav", sung(1))
    index(songs)
    assert set(places(library.theme("memo"))) == {("memo", 0), *OCCURRENCES}


def test_typed_notes(library, songs):
    hits = library.theme(notes=typed(1))
    assert set(places(hits)) == OCCURRENCES
    assert library.theme(notes=typed(10)) == []
    cover = next(hit for hit in hits if "cover" in hit.path)
    assert (cover.transposition, cover.tempo) == (3, pytest.approx(1.25, abs=0.1))


@pytest.mark.both_engines
def test_within_narrows_the_search(library, songs):
    assert places(library.theme("original", section="A", within="cover")) == [("cover", 8)]
    with pytest.raises(SongformError, match="no track matches"):
        library.theme("original", section="A", within="nobody")


def test_each_copy_of_a_recording_has_its_own_hits(library, songs, index):
    (songs / "copy.wav").write_bytes((songs / "cover.wav").read_bytes())
    index(songs)
    assert set(places(library.theme("original", section="A"))) == {("copy", 8), *OCCURRENCES}
    assert places(library.theme("original", section="A", within="copy")) == [("copy", 8)]


def test_the_command_prints_lines_or_json(songform, songs):
    lines = songform("theme", "original", "--from", "0:16", "--to", 24).stdout.splitlines()
    assert lines[0].split() == ["1.00", "0:16.0-0:24.0", "A", "+0", "1.00x", "original"]
    result = songform("theme", "original", "--section", "A", "--in", "cover", "--json")
    (hit,) = map(json.loads, result.stdout.splitlines())
    assert (hit["path"], hit["transposition"], hit["role"]) == (
        str(songs / "cover.wav"),
        3,
        "verse",
    )
    assert {"start", "end", "tempo", "score"} < hit.keys()
    assert hit["track"]["form"] == "ABAC"


def test_export_writes_each_hit_and_reports_a_source_that_has_gone(songform, songs, tmp_path):
    (songs / "cover.wav").unlink()
    for _ in range(2):
        result = songform("theme", "original", "--section", "A2", "--export", tmp_path / "out")
    assert result.exit_code == 1
    assert "cover.wav: the file is gone" in result.stderr
    clips = sorted((tmp_path / "out").iterdir())
    assert [clip.name for clip in clips] == ["original at 0.00.mp3", "original at 0.16.mp3"]
    spectra = (
        np.abs(np.fft.rfft(s, 8 * RATE)) for s in (decode(clips[1], rate=RATE).samples, band(1))
    )
    assert sounds.likeness(*spectra) > 0.9


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"source": "x", "notes": "C D E F"},
        {"notes": "C D E F", "start": 1},
        {"source": "x", "section": "A", "end": 9},
        {"source": "x", "start": 9, "end": 2},
        {"source": "x", "start": float("nan")},
        {"source": "x", "start": 1, "end": 3},
        {"source": "x", "end": 200},
        {"source": "x", "limit": 0},
    ],
)
def test_wrong_usage(library, options):
    with pytest.raises(UsageError):
        library.theme(**options)


def test_a_passage_that_cannot_be_searched_gets_a_clear_message(library, songs, index, tmp_path):
    write(songs / "pause.wav", band(1), np.zeros(8 * RATE), band(2))
    index(songs)
    clip = write(tmp_path / "clip.wav", band(1))
    (tmp_path / "text.mp3").write_text("no music here")
    cases = [
        ("original", {"start": 30, "end": 40}, "outside the track, which ends at 0:32"),
        ("original", {"start": 50}, "outside the track"),
        ("original", {"start": 30}, "2.0 s is too short"),
        ("original", {"section": "Z"}, "no section 'Z'; it has A B A C"),
        ("pause", {"start": 9, "end": 15}, "is silent$"),
        ("pause", {"start": 7, "end": 15}, "is silent but for 1"),
        ("nobody", {}, "no file or track matches"),
        ("wav", {}, "several tracks match"),
        (clip, {"start": 2, "end": 20}, "outside the track"),
        (clip, {"start": 20}, "no audio from 0:20"),
        (clip, {"section": "A"}, "has no sections"),
        (write(tmp_path / "short.wav", band(1)[:RATE]), {}, "too short"),
        (write(tmp_path / "long.wav", *[band(1)] * 16), {}, "too long"),
        (write(tmp_path / "silent.wav", np.zeros(5 * RATE)), {}, "is silent"),
        (tmp_path / "text.mp3", {}, "audio"),
    ]
    for source, options, message in cases:
        with pytest.raises(SongformError, match=message):
            library.theme(source, **options)


def test_times_in_an_album_count_from_each_track(library, music, index):
    album = write(music / "album.wav", band(1), band(2), band(3), band(1, key=2))
    (music / "album.cue").write_text(cue_sheet("album.wav", [0, 16 * 75]))
    index(music)
    for source in ("title:one", album):
        hits = library.theme(source, start=0, end=8)
        assert [(hit.track.tags.title, round(hit.start)) for hit in hits] == [
            ("One", 0),
            ("Two", 8),
        ]
