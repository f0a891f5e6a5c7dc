import os
import re
import socket

import av
import numpy as np
import pytest

from fixtures.sounds import CODECS, RATE, encoded, likeness, sweep, write
from indexer.audio.decode import decode, decode_parts, decode_spans
from indexer.errors import AudioError
from indexer.structure import Span

UNTRIMMED = {"adts", "wma"}  # they do not state their encoder's delay


@pytest.mark.parametrize("codec", CODECS)
def test_every_format_gives_the_same_samples(tmp_path, codec):
    audio = decode(write(tmp_path / "lies.mp3", codec=codec), rate=11025)
    assert audio.samples.dtype == np.float32
    assert audio.warnings == ()
    assert len(audio.samples) / 11025 == pytest.approx(4, abs=0.15)
    expected = sweep(rate=11025).mean(axis=0)
    assert audio.samples.std() == pytest.approx(expected.std(), rel=0.1)
    assert codec in UNTRIMMED or likeness(audio.samples, expected) > 0.97


@pytest.mark.parametrize("rate", [8000, 192000])
def test_any_sample_rate(tmp_path, rate):
    audio = decode(write(tmp_path / "a.flac", rate=rate), rate=RATE, stereo=True)
    assert audio.samples.shape == (2, 4 * RATE)
    assert likeness(audio.samples, sweep()) > 0.999


@pytest.mark.parametrize(
    ("gains", "codec"),
    [([1], "flac"), ([1, -1], "flac"), ([0, 0, 1, 0, 0, 0], "flac"), ([1] * 8, "wavpack")],
    ids=["mono", "opposite phase", "centre of 5.1", "planar 7.1"],
)
def test_any_channels_mix_to_the_music(tmp_path, gains, codec):
    voice = sweep()[0]
    path = write(tmp_path / "a", np.outer(gains, voice).astype(np.float32), codec)
    assert likeness(decode(path, rate=RATE).samples, voice) > 0.999
    assert likeness(decode(path, rate=RATE, stereo=True).samples[0], voice) > 0.999


def test_nan_becomes_silence(tmp_path):
    samples = sweep()
    samples[0, 100], samples[1, 5000], samples[1, 9000] = np.nan, np.inf, 1e30
    audio = decode(write(tmp_path / "a.wav", samples, "float"), rate=11025)
    assert likeness(audio.samples, sweep(rate=11025).mean(axis=0)) > 0.999


def test_a_change_of_rate_keeps_the_time(tmp_path):
    path = tmp_path / "a.aac"
    path.write_bytes(b"".join(encoded(sweep(rate=r), "adts", r) for r in (22050, 44100)))
    audio = decode(path, rate=8000)
    assert len(audio.samples) / 8000 == pytest.approx(8, abs=0.2)
    assert "sample rate changes" in audio.warnings[0]


@pytest.mark.parametrize("codec", ["mp3", "flac", "wav", "aiff", "vorbis", "opus"])
def test_a_truncated_file_gives_what_it_has_with_a_warning(tmp_path, codec):
    data = encoded(sweep(8), codec)
    (tmp_path / "a").write_bytes(data[: len(data) // 2])
    audio = decode(tmp_path / "a", rate=8000)
    assert 2 < len(audio.samples) / 8000 < 5
    assert re.search("of 0:08 could be decoded|breaks off early", audio.warnings[-1])


def test_vbr_with_no_length_header_has_its_true_length(tmp_path):
    samples = np.concatenate([np.zeros((2, 3 * RATE), np.float32), sweep(5)], axis=1)
    path = write(tmp_path / "a.mp3", samples, "mp3", vbr=True, muxer_options={"write_xing": "0"})
    audio = decode(path, rate=8000)
    assert len(audio.samples) / 8000 == pytest.approx(8, abs=0.1)
    assert audio.warnings == ()


def test_cover_art_is_passed_over(tmp_path):
    frame = b"\0image/png\0\x03\0\x89PNG\r\n\x1a\n" + bytes(40)
    body = b"APIC" + len(frame).to_bytes(4) + b"\0\0" + frame
    music = encoded(sweep(), "mp3", muxer_options={"id3v2_version": "0"})
    path = tmp_path / "a.mp3"
    path.write_bytes(b"ID3\3\0\0" + len(body).to_bytes(4) + body + music)
    with av.open(path) as container:
        assert container.streams.video
    assert likeness(decode(path, rate=RATE, stereo=True).samples, sweep()) > 0.99


@pytest.mark.parametrize(
    "content",
    [b"", b"not audio\n" * 500, b"ffconcat version 1.0\nfile real.flac\n"],
    ids=["empty", "text", "playlist"],
)
def test_what_is_not_audio_is_refused(tmp_path, content):
    write(tmp_path / "real.flac")
    (tmp_path / "a.mp3").write_bytes(content)
    with pytest.raises(AudioError):
        decode(tmp_path / "a.mp3", rate=8000)


def test_a_named_pipe_does_not_block(tmp_path):
    os.mkfifo(tmp_path / "a.mp3")
    with pytest.raises(AudioError, match="not a regular file"):
        decode(tmp_path / "a.mp3", rate=8000)


def test_spans_are_slices_of_the_whole(tmp_path):
    path = write(tmp_path / "a.flac", sweep(14))
    whole = decode(path, rate=16000, stereo=True).samples
    late, early = decode_spans(path, [Span(5, 13), Span(0.5, 1)], rate=16000)
    np.testing.assert_array_equal(late, whole[:, 80000:208000])
    np.testing.assert_array_equal(early, whole[:, 8000:16000])


@pytest.mark.parametrize("stereo", [False, True])
def test_parts_are_slices_of_the_whole(tmp_path, stereo):
    path = write(tmp_path / "a.flac")
    whole = decode(path, rate=8000, stereo=stereo).samples
    parts = decode_parts(path, [0.5, 0.6, 3], rate=8000, stereo=stereo)
    for part, expected in zip(parts, np.split(whole, [4000, 4800, 24000], -1)[1:], strict=True):
        np.testing.assert_array_equal(part.samples, expected)


def test_a_few_bad_packets_are_skipped_with_a_warning(tmp_path):
    data = bytearray(encoded(sweep(8), "aac"))
    data[30_000:31_000] = b"\xff" * 1000
    (tmp_path / "a.m4a").write_bytes(data)
    audio = decode(tmp_path / "a.m4a", rate=8000)
    assert len(audio.samples) / 8000 == pytest.approx(8, abs=0.3)
    assert "damaged packet" in audio.warnings[0]


def test_a_wav_written_to_a_pipe_is_not_called_truncated(tmp_path):
    data = encoded(sweep(), "wav")
    (tmp_path / "a.wav").write_bytes(data[:4] + b"\xff" * 4 + data[8:])
    assert decode(tmp_path / "a.wav", rate=8000).warnings == ()


@pytest.mark.parametrize(
    "playlist",
    [
        "#EXTM3U\n#EXT-X-TARGETDURATION:4\n#EXTINF:4,\n{}\n#EXT-X-ENDLIST\n",
        "ffconcat version 1.0\nfile '{}'\n",
    ],
    ids=["hls", "concat"],
)
@pytest.mark.parametrize("name", ["a.mp3", "a.m3u8"])
def test_a_playlist_opens_no_other_file_and_no_address(tmp_path, playlist, name):
    write(tmp_path / "real.mp3", codec="mp3")
    with socket.create_server(("127.0.0.1", 0)) as listener:
        for target in ("real.mp3", f"http://127.0.0.1:{listener.getsockname()[1]}/real.mp3"):
            (tmp_path / name).write_text(playlist.format(target))
            with pytest.raises(AudioError, match="not audio"):
                decode(tmp_path / name, rate=8000)
        listener.setblocking(False)
        with pytest.raises(BlockingIOError):
            listener.accept()
