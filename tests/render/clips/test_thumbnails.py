import io
import os
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.image import imsave
from tinytag import TinyTag

from fixtures.sounds import RATE, likeness, sweep, write
from fixtures.stored import analysis_of, store
from indexer.audio.containers.opening import sample_rate_of
from indexer.audio.decode import decode
from indexer.audio.encode import encode
from indexer.audio.formats import FORMATS
from indexer.audio.tags.cover import read_cover
from indexer.audio.tags.reading import read_tags
from indexer.errors import SongformError, UsageError
from indexer.structure import Span
from indexer.track import Tags
from tests.support.timed import in_time


@pytest.fixture
def add(database, music):
    """Writes 12 s of audio, stored as ABAC with its thumbnail from 3 to 6 s."""

    def add(name="a.flac", tags=None, rate=RATE, seed=0, **options):
        path = write(music / name, sweep(12, rate, seed), rate=rate, **options)
        store(database, path, analysis_of("ABAC", 3.0), **(tags or {}))
        return path

    return add


@pytest.fixture
def clips(library, tmp_path):
    return lambda *query, **options: library.thumbnail(
        *query, **{"out": tmp_path / "out"} | options
    )


def samples_of(path):
    return decode(path, rate=RATE, stereo=True).samples


@pytest.mark.parametrize(
    "source",
    [
        {"codec": "flac"},
        {"codec": "aac"},
        {"codec": "adts"},
        {"codec": "opus"},
        {"codec": "mp3", "vbr": True},
        {"codec": "mp3", "vbr": True, "muxer_options": {"write_xing": "0"}},
    ],
    ids=str,
)
def test_a_clip_holds_the_sources_samples_at_the_stored_time(add, clips, source):
    expected = samples_of(add(**source))[:, 3 * RATE : 6 * RATE]
    clip = samples_of(clips(format="wav", length=3)[0].path)
    assert clip.shape == expected.shape
    np.testing.assert_allclose(
        clip[:, RATE // 10 : -RATE], expected[:, RATE // 10 : -RATE], atol=1e-3
    )
    assert np.abs(clip[:, [0, -1]]).max() < 1e-3


@pytest.mark.parametrize("format_", FORMATS)
def test_each_format_has_the_audio_the_tags_and_the_rate(add, clips, format_):
    tags = {"title": "Déjà", "artist": "Кино", "album": "X", "year": 1988, "track": 2}
    tags |= {"composer": "Цой", "tag_bpm": 128, "tag_key": "F#m"}
    add(tags=tags)
    (clip,) = clips(format=format_, length=3)
    assert clip.path.name == f"Кино - Déjà.{format_}"
    assert read_tags(clip.path) == replace(clip.track.tags, title="Déjà (excerpt)")
    assert sample_rate_of(clip.path) == (48000 if format_ == "opus" else RATE)
    assert samples_of(clip.path).shape[1] / RATE == pytest.approx(3, abs=0.05)
    assert likeness(samples_of(clip.path), sweep(12)[:, 3 * RATE :]) > 0.95


@pytest.mark.parametrize(
    ("rate", "format_", "written"), [(96000, "mp3", 48000), (8000, "m4a", 8000)]
)
def test_the_rate_is_the_nearest_allowed(add, clips, rate, format_, written):
    add(rate=rate)
    assert sample_rate_of(clips(format=format_, length=1)[0].path) == written


@pytest.mark.parametrize(("length", "span"), [(5, (3, 8)), (10, (2, 12)), (60, (0, 12))])
def test_a_length_is_exact(add, clips, length, span):
    add()
    (clip,) = clips(length=length, format="wav")
    assert clip.spans == (Span(*span),)
    assert samples_of(clip.path).shape[1] == Span(*span).length * RATE


def test_a_summary_has_each_pattern_once_in_order(add, clips):
    add()
    (clip,) = clips(style="summary", length=6.5, format="wav")
    assert clip.spans == (Span(0, 4.5), Span(9, 11.5))  # A runs on into B
    summary = samples_of(clip.path)
    assert summary.shape[1] == 6.5 * RATE
    for at, source_time in [(0.5, 0.5), (2.5, 2.5), (4.5, 9.5)]:
        second = summary[:, round(at * RATE) :][:, :RATE]
        assert likeness(second, sweep(12)[:, round(source_time * RATE) :]) > 0.999


def test_names_are_safe_unique_and_stable(add, clips, tmp_path):
    for seed, title in enumerate(["../../x\n", "Same", "same", "é" * 300, "CON"]):
        add(f"{seed}.flac", {"title": title}, seed=seed)
    add(os.fsdecode(b"caf\xe9.flac"))
    expected = ["x.wav", "Same.wav", "same (2).wav", "é" * 90 + ".wav", "_CON.wav", "café.wav"]
    for _ in range(2):
        assert [clip.path.name for clip in clips(length=1, format="wav")] == expected
    assert sorted(os.listdir(tmp_path / "out")) == sorted(expected)


def test_a_source_is_not_overwritten_and_a_clip_is_not_indexed(add, clips, scan, library, music):
    source = add()
    before = source.read_bytes()
    for format_ in FORMATS:
        clips(out=music, format=format_, length=4)
    assert (source.read_bytes(), len(os.listdir(music))) == (before, 6)
    assert (scan(music).failures, len(library.ls()), library.status().failures) == ([], 1, [])


def test_a_changed_or_missing_source_spoils_only_its_own_clip(add, clips):
    write(add("changed.flac"), sweep(12, seed=5))
    add("gone.flac").unlink()
    write(add("retagged.flac"), sweep(12), tags={"title": "New"})
    changed, gone, retagged = clips()
    assert "has changed" in changed.error
    assert "gone or offline" in gone.error
    assert (retagged.error, retagged.path.exists()) == (None, True)


def test_a_failed_write_leaves_nothing(add, clips, monkeypatch, tmp_path):
    def full(_):
        raise OSError(28, "No space left on device")

    add()
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(SongformError, match=r"cannot write to .*No space left"):
        clips()
    assert os.listdir(tmp_path / "out") == []


@pytest.mark.parametrize(
    "option",
    [
        {"length": 0},
        {"style": "x"},
        {"format": "x"},
        {"level": "x"},
        {"bars": 0},
        {"bars": 4, "length": 8},
        {"loudness": 14},
        {"style": "summary", "loop": True},
        {"jobs": 0},
    ],
)
def test_bad_options_are_refused(clips, option):
    with pytest.raises(UsageError):
        clips(**option)


def test_an_mp3_clip_of_a_low_rate_source_starts_on_time(add, clips):
    add(rate=22050)
    assert likeness(samples_of(clips(length=3)[0].path), sweep(12)[:, 3 * RATE :]) > 0.95


@pytest.mark.parametrize("kind", ["jpg", "png"])
def test_every_format_keeps_the_cover(database, clips, music, kind):
    imsave(music / f"cover.{kind}", np.eye(16))
    picture, source = (music / f"cover.{kind}").read_bytes(), music / "a.flac"
    beside = read_cover(str(source))
    source.write_bytes(encode(sweep(4), RATE, FORMATS["flac"], Tags(), cover=beside))
    (music / f"cover.{kind}").unlink()
    store(database, source, analysis_of("AB", 2.0))
    for format_ in FORMATS:
        (clip,) = clips(format=format_)
        assert TinyTag.get(clip.path, image=True).images.any.data == picture, format_


def test_a_damaged_cover_is_left_out(add, clips, music):
    add()
    (music / "Folder.JPG").write_bytes(b"\xff\xd8\xff and no more")
    assert TinyTag.get(clips(length=1)[0].path, image=True).images.any is None


def test_a_clip_says_what_it_is_and_has_the_analysed_tempo_and_key(database, clips, music):
    song = in_time(analysis_of("AB", 4.0, role=["chorus", "bridge"]))
    store(database, write(music / "a.flac", sweep(8)), song, title="Misery", mb_trackid="x")
    (clip,) = clips(section="bridge", loop=True)
    assert clip.path.name == "Misery (bridge loop).flac"
    assert read_tags(clip.path) == Tags("Misery (bridge loop)", tag_bpm=120, tag_key="Am")


def test_one_clip_can_go_to_stdout(add, songform, clips, tmp_path):
    add()
    piped = songform("thumbnail", "--out", "-", "--format", "wav", "--length", 1)
    assert piped.stdout_bytes == clips(format="wav", length=1)[0].path.read_bytes()
    add("b.flac", seed=1)
    assert songform("thumbnail", "--out", "-").exit_code == 2
    with pytest.raises(UsageError, match="2 tracks match"):
        clips(out=io.BytesIO())


def test_many_clips_come_in_order_under_a_progress_bar(add, songform, tmp_path):
    for seed in range(6):
        add(f"{seed}.flac", seed=seed)
    result = songform("thumbnail", "--out", tmp_path, "--length", 1, "--jobs", 2)
    assert result.stdout.split() == [f"{tmp_path}/{seed}.mp3" for seed in range(6)]
    assert "6/6" in result.stderr


def test_a_track_without_bars_says_so(add, songform, tmp_path):
    add()
    result = songform("thumbnail", "--out", tmp_path, "--bars", 4)
    assert (result.exit_code, "no bars are stored" in result.stderr) == (1, True)
