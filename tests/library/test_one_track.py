"""What the page can do with a track, done from Python."""

import io
from dataclasses import replace

import numpy as np
import pytest

from fixtures.sounds import RATE, likeness, sweep, write
from fixtures.stored import analysis_of, store
from indexer import Alternative, AudioError, CutError, Library, StaleError, UsageError
from tests.support.corrected import SONG


@pytest.fixture
def track(library, database, music):
    store(database, write(music / "a.flac", sweep(8.0)), analysis_of("ABAB", 2.0))
    return library.track(1)


def test_a_correction_is_saved_counted_and_undone(library, track):
    first, *others = library.analysis(track).sections
    revision = library.history(track).revision
    library.correct(track, [replace(first, name="Opening"), *others], revision=revision)
    assert library.analysis(track).sections[0].name == "Opening"
    assert len(library.history(track).corrections) == 1
    with pytest.raises(StaleError):
        library.undo(track, revision=revision)
    with pytest.raises(UsageError, match="section 1"):
        library.correct(track, others)
    assert library.undo(track, revision=library.history(track).revision).method == "auto"


def test_another_reading_can_be_taken(library, database):
    others = (Alternative("ABA", 0.2),)
    store(database, "/m/a.mp3", replace(SONG, form_probability=0.6, alternatives=others))
    assert library.correct("id:1", library.reading("id:1", "ABA")).form == "ABA"
    assert library.readings("id:1") == {"ABAB": 0.6, "ABA": 0.2}


def test_a_clip_is_an_audio_segment_from_memory_or_from_its_file(library, track, tmp_path):
    in_memory = library.clip(track, section="B", format="flac")
    (written,) = library.thumbnail(track, section="B", format="flac", out=tmp_path)
    assert (in_memory.data, in_memory.filename) == (written.path.read_bytes(), written.path.name)
    segment = in_memory.to_audio_segment()
    assert segment == written.to_audio_segment()
    assert (len(segment), segment.frame_rate) == (2000, RATE)
    samples = np.reshape(segment.get_array_of_samples(), (-1, 2)).T
    assert likeness(samples[:, :RATE], sweep(8.0)[:, 2 * RATE :]) > 0.99


def test_a_clip_that_cannot_be_had_says_why(library, track, tmp_path):
    with pytest.raises(CutError):
        library.clip(track, section="Z")
    (failed,) = library.thumbnail(track, section="Z", out=tmp_path)
    (streamed,) = library.thumbnail(track, out=io.BytesIO())
    for clip, reason in ((failed, "Z"), (streamed, "stream")):
        with pytest.raises(AudioError, match=reason):
            clip.to_audio_segment()


def test_decoded_audio_lasts_until_the_library_is_closed(url, track):
    with Library(url) as library:
        paths = [library.audio(track), library.loop(track, 1, 2)]
        assert all(path.read_bytes().startswith(b"RIFF") for path in paths)
        assert len(library.waveform(track, points=7)) == 7
        assert library.cover(track) is None
        for start, end in ((-1, 2), (2, 1), (1, 99), (1, float("nan")), (float("nan"), 2)):
            with pytest.raises(UsageError, match="loop"):
                library.loop(track, start, end)
    assert not any(path.exists() for path in paths)
