"""Decoding from the packets that were read for the hash."""

import numpy as np
import pytest

from fixtures.sounds import RATE, encoded, sweep, write
from indexer.audio.content_hash import identify
from indexer.audio.decode import decode
from indexer.audio.decoding import frames, packet_cache

CODECS = ["mp3", "flac", "vorbis", "opus", "aac", "alac", "wav", "aiff", "wma", "wavpack"]


def assert_caching_changes_nothing(path):
    plain, identity = decode(path, rate=RATE), identify(path)
    assert identify(path, keep=True) == identity
    audio = decode(path, rate=RATE)
    np.testing.assert_array_equal(audio.samples, plain.samples)
    assert audio.warnings == plain.warnings


@pytest.mark.parametrize("codec", CODECS)
@pytest.mark.parametrize("state", ["whole", "cut", "spoilt", "joined"])
def test_the_samples_and_warnings_are_the_same(tmp_path, codec, state):
    data = bytearray(encoded(sweep(), codec))
    middle = len(data) // 2
    if state == "cut" and codec not in ("aac", "alac"):  # whose index comes last
        del data[middle:]
    elif state == "spoilt":
        data[middle : middle + 600] = b"\xaa" * 600
    elif state == "joined":
        data *= 2
    (tmp_path / "a").write_bytes(data)
    assert_caching_changes_nothing(tmp_path / "a")


def test_the_packets_are_read_once(tmp_path, monkeypatch):
    identify(path := write(tmp_path / "a.mp3", codec="mp3"), keep=True)
    monkeypatch.delattr(frames, "read_packets")
    assert len(decode(path, rate=RATE).samples) == pytest.approx(4 * RATE, rel=0.05)


def test_a_file_that_has_changed_is_read_again(tmp_path):
    identify(path := write(tmp_path / "a.flac"), keep=True)
    write(path, sweep(6))
    assert len(decode(path, rate=RATE).samples) == 6 * RATE


def test_a_large_file_is_not_cached(tmp_path, monkeypatch):
    monkeypatch.setattr(packet_cache, "MAX_BYTES", 5000)
    identify(path := write(tmp_path / "a.flac"), keep=True)
    assert packet_cache.take(path) is None
