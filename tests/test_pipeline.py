import numpy as np
import pytest

import indexer
from fixtures.music import play
from fixtures.sounds import RATE, write
from indexer.audio.segments import AudioSegment
from indexer.errors import AudioError, UsageError

CHROMA = np.tile(np.repeat(np.eye(12)[:, [0, 5, 7, 2, 9, 4, 11, 3]], 20, axis=1), 3)


def test_samples_in_any_layout_give_what_the_file_gives(tmp_path):
    mono = play("ABA", tempo=200, rate=RATE)
    stereo = np.stack([mono, mono])
    path = write(tmp_path / "a.wav", stereo, "float")
    from_file = indexer.analyze(path)
    assert (from_file.path, from_file.duration) == (str(path), pytest.approx(28.8, abs=0.1))
    for samples in (mono, stereo.T, (stereo * 2**31).astype(np.int32)):
        analysis = indexer.analyze(samples, RATE)
        assert (analysis.form, analysis.duration) == (from_file.form, from_file.duration)


@pytest.mark.parametrize(("width", "channels"), [(1, 1), (2, 1), (2, 2), (3, 2), (4, 2)])
def test_an_audio_segment_gives_what_its_samples_give(width, channels):
    mono = (play("ABA", tempo=200, rate=RATE) * 2**15).astype(np.int16)
    segment = AudioSegment(mono.tobytes(), sample_width=2, frame_rate=RATE, channels=1)
    expected = indexer.analyze(mono, RATE)
    analysis = indexer.analyze(segment.set_channels(channels).set_sample_width(width))
    assert (analysis.form, analysis.duration) == (expected.form, expected.duration)
    assert analysis.key == expected.key


def test_an_audio_segment_has_its_own_rate_and_may_be_unusable():
    with pytest.raises(UsageError, match="its own"):
        indexer.analyze(AudioSegment.silent(5000), 8000)
    with pytest.raises(AudioError, match="silent"):
        indexer.analyze(AudioSegment.silent(5000))
    with pytest.raises(UsageError, match="samples"):
        indexer.analyze(AudioSegment.empty())


def test_chroma_gives_the_documented_object():
    result = indexer.analyze_chroma((CHROMA * 50).astype(np.uint8), 10, bass=CHROMA).to_dict()
    assert {"path", "method", "form", "phrases", "clusters", "thumbnail"} < set(result)
    assert result["sections"][-1]["end"] == result["duration"] == pytest.approx(48, abs=0.1)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: indexer.analyze(np.ones(99)), UsageError, "rate"),
        (lambda: indexer.analyze(np.ones((2, 2, 2)), 8000), UsageError, "shape"),
        (lambda: indexer.analyze("a.mp3", 8000), UsageError, "rate is for samples"),
        (lambda: indexer.analyze("a.mp3", method="guess"), UsageError, "unknown method"),
        (lambda: indexer.analyze(np.ones(99), 8000), AudioError, "too short"),
        (lambda: indexer.analyze(np.zeros(80000), 8000), AudioError, "silent"),
        (lambda: indexer.analyze_chroma(CHROMA.T, 10), UsageError, r"\(12, frames\)"),
        (lambda: indexer.analyze_chroma(-CHROMA, 10), UsageError, "negative"),
        (lambda: indexer.analyze_chroma(CHROMA, 0), UsageError, "rate"),
        (lambda: indexer.analyze_chroma(CHROMA, 10, CHROMA[:, 1:]), UsageError, "bass has shape"),
    ],
)
def test_bad_input_gets_a_clear_error(call, error, message):
    with pytest.raises(error, match=message):
        call()
