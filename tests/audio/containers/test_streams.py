"""Finding the audio in files that have tags at either end, are joined, or have wrong headers."""

import struct

import numpy as np
import pytest

from fixtures.sounds import CODECS, RARER_CODECS, RATE, encoded, likeness, sweep
from indexer.audio.content_hash import has_digest, identify, legacy_digests
from indexer.audio.damage import outcome_of
from indexer.audio.decode import decode
from tests.support.tag_blocks import LYRICS3V1, LYRICS3V2, ape, id3v1, id3v2

TAGS_AROUND = {
    "ID3v1": (b"", id3v1()),
    "ID3v1 twice, and extended": (b"", id3v1() + b"TAG+" + bytes(223) + id3v1()),
    "ID3v2 twice, and padded": (id3v2() + id3v2(footer=True) + bytes(99), b""),
    "ID3v2 appended": (b"", id3v2() + id3v2(footer=True) + id3v1()),
    "APE": (ape(), ape() + ape(header=False)),
    "Lyrics3": (b"", LYRICS3V1 + id3v1() + ape() + LYRICS3V2 + id3v1()),
}


@pytest.fixture
def read(tmp_path):
    def digest_and_audio(data):
        (tmp_path / "a").write_bytes(data)
        return identify(tmp_path / "a").digest, decode(tmp_path / "a", rate=RATE, stereo=True)

    return digest_and_audio


def with_size(data, mark, size, order):
    at = data.index(mark) + 4
    return data[:at] + size.to_bytes(4, order) + data[at + 4 :]


@pytest.mark.parametrize("codec", CODECS | RARER_CODECS)
def test_no_tag_at_either_end_changes_the_hash_or_the_samples(read, codec):
    data = encoded(sweep(1), codec)
    digest, plain = read(data)
    assert (plain.samples.shape[1] / RATE, plain.warnings) == (pytest.approx(1, abs=0.15), ())
    for kind, (before, after) in TAGS_AROUND.items():
        tagged_digest, tagged = read(before + data + after)
        assert (tagged_digest, tagged.warnings) == (digest, ()), kind
        np.testing.assert_array_equal(tagged.samples, plain.samples, kind)


@pytest.mark.parametrize("zeros", [417, 70_000])
def test_zeros_before_an_mp3_are_no_damage_and_no_part_of_the_hash(read, zeros):
    data = encoded(sweep(1), "mp3")
    digest, _ = read(data)
    for before in (bytes(zeros), id3v2() + bytes(zeros), bytes(zeros) + id3v2()):
        padded_digest, padded = read(before + data)
        assert (padded_digest, padded.warnings) == (digest, ())


@pytest.mark.parametrize("whole_size", ["right", "wrong alike"])
@pytest.mark.parametrize("size", [None, 0, 40_000, 0x7FFF_FFFF, 0xFFFF_FFFF])
@pytest.mark.parametrize(
    ("codec", "mark", "order"), [("wav", b"data", "little"), ("aiff", b"SSND", "big")]
)
def test_wrong_sizes_and_tag_chunks_change_nothing(read, codec, mark, order, size, whole_size):
    data = encoded(sweep(2), codec, muxer_options={"write_id3v2": "0"} if codec == "aiff" else {})
    digest, plain = read(data)
    if size is not None:
        data = with_size(data, mark, size, order)
        data = data if whole_size == "right" else with_size(data, data[:4], size, order)
    chunks = [(b"LIST", b"INFOINAM\3\0\0\0Hi\0"), (b"ID3 ", id3v2()), (b"ANNO", b"odd")]
    tags = b"".join(n + len(c).to_bytes(4, order) + c + bytes(len(c) % 2) for n, c in chunks)
    for tail in (b"", tags, tags + id3v1()):
        found_digest, found = read(data + tail)
        assert (found_digest, found.warnings) == (digest, ())
        np.testing.assert_array_equal(found.samples, plain.samples)


def with_wide_size(codec, size):
    data = encoded(sweep(2), codec)
    skipped, order = (16, "little") if codec == "w64" else (4, "big")
    at = data.index(b"data") + skipped
    return data[:at] + size.to_bytes(8, order) + data[at + 8 :]


@pytest.mark.parametrize("size", [0, 40_000, 2**63 - 1, 2**64 - 1])
@pytest.mark.parametrize("codec", ["w64", "caf"])
def test_wrong_sizes_of_64_bits_change_nothing(read, codec, size):
    digest, plain = read(encoded(sweep(2), codec))
    found_digest, found = read(with_wide_size(codec, size))
    assert (found_digest, found.warnings) == (digest, ())
    np.testing.assert_array_equal(found.samples, plain.samples)


@pytest.mark.parametrize(("codec", "outcome"), [("w64", "damaged"), ("caf", "irregular")])
def test_a_cut_file_with_sizes_of_64_bits_is_named(read, codec, outcome):
    _, audio = read(encoded(sweep(2), codec)[:-50_000])
    assert [outcome_of(warning) for warning in audio.warnings] == [outcome]


def test_one_size_that_is_too_large_is_no_damage(read):
    data = encoded(sweep(1), "wav")
    for mark in (b"RIFF", b"data"):
        assert read(with_size(data, mark, 9 * len(data), "little"))[1].warnings == ()


@pytest.mark.parametrize(
    ("first", "second", "rate", "channels"),
    [
        ("vorbis", "vorbis", 22050, 2),
        ("vorbis", "opus", RATE, 1),
        ("mp3", "mp3", 44100, 1),
        ("wav", "wav24", 8000, 1),
        ("aiff", "aiff", RATE, 2),
        ("flac", "flac", 22050, 1),
        ("alac", "alac", 22050, 2),
        ("wavpack", "wavpack", 22050, 6),
        ("wma", "wma", 44100, 1),
        ("mka", "mka", 44100, 2),
        *((codec, codec, 22050, 1) for codec in ("tta", "caf", "w64", "au")),
    ],
)
def test_files_joined_end_to_end_are_decoded_whole(read, first, second, rate, channels):
    ending = encoded(np.tile(sweep(3, rate, seed=9), (3, 1))[:channels], second, rate)
    between = id3v1() + id3v2() if first == "mp3" else b""
    _, audio = read(encoded(sweep(2), first) + between + ending)
    _, alone = read(ending)
    assert (audio.samples.shape[1] / RATE, audio.warnings) == (pytest.approx(5, abs=0.08), ())
    assert likeness(audio.samples[:, -2 * RATE :], alone.samples[:, -2 * RATE :]) > 0.99


def test_a_stream_that_is_cut_or_spoilt_costs_only_itself(read):
    data = encoded(sweep(3), "opus")
    _, audio = read(data[: len(data) // 2] + data[:60] + bytes(300) + data)
    assert 3.9 < audio.samples.shape[1] / RATE < 4.6
    assert "breaks off" in audio.warnings[0]
    assert "skipped stream 2 of 3" in audio.warnings[1]


def overstated(codec):
    data = encoded(sweep(4), codec)
    if codec == "flac":
        return data[:22] + struct.pack(">I", 60 * RATE) + data[26:]
    at = data.index(b"Info") + 8
    return data[:at] + struct.pack(">I", 2000) + data[at + 4 :]


@pytest.mark.parametrize("codec", ["flac", "mp3"])
def test_a_header_that_overstates_the_length_is_named_but_is_no_damage(read, codec):
    _, audio = read(overstated(codec))
    assert [outcome_of(warning) for warning in audio.warnings] == ["irregular"]
    assert outcome_of("; ".join(read(overstated(codec)[:-100])[1].warnings)) == "damaged"


def test_a_hole_in_a_flac_file_is_damage(read):
    data = encoded(sweep(12))
    third = len(data) // 3
    _, audio = read(data[:third] + bytes(third) + data[2 * third :])
    assert {outcome_of(warning) for warning in audio.warnings} == {"damaged"}


def test_an_edit_list_that_leaves_out_most_of_the_audio_is_named(read):
    data = encoded(sweep(8), "aac")
    at = data.rindex(b"elst") + 12
    _, audio = read(data[:at] + struct.pack(">I", 2000) + data[at + 4 :])
    assert ["edit list" in warning for warning in audio.warnings] == [True]


def test_tagged_aac_files_joined_end_to_end_are_no_damage(read):
    _, audio = read((id3v2() + encoded(sweep(2), "adts") + id3v1()) * 2)
    assert (audio.samples.shape[1] / RATE, audio.warnings) == (pytest.approx(4, abs=0.2), ())


def test_an_ogg_stream_that_was_stopped_between_pages_is_no_damage(read):
    data = encoded(sweep(4), "opus")
    _, audio = read(data[: data.rindex(b"OggS")])
    assert [outcome_of(warning) for warning in audio.warnings] == ["irregular"]


@pytest.mark.parametrize("codec", ["flac", "mp3", "vorbis", "wav", "aac", "wavpack", "w64", "caf"])
@pytest.mark.parametrize("padding", [bytes(3000), b"an unknown tag" * 50], ids=["zeros", "text"])
def test_padding_after_the_audio_is_no_damage(read, codec, padding):
    _, audio = read(encoded(sweep(2), codec) + padding)
    assert (audio.samples.shape[1] / RATE, audio.warnings) == (pytest.approx(2, abs=0.1), ())


def test_a_truncated_webm_file_is_named(read):
    assert "breaks off" in read(encoded(sweep(4), "webm")[:-9000])[1].warnings[-1]


@pytest.mark.parametrize("codec", ["vorbis", "mka"])
def test_the_rough_duration_of_vorbis_is_not_short(tmp_path, codec):
    clicks = sweep(8) * (np.arange(8 * RATE) % 5000 < 500)  # which make short and long blocks
    (tmp_path / "a").write_bytes(encoded(clicks, codec))
    assert identify(tmp_path / "a").duration == pytest.approx(8, abs=0.1)


def test_the_digests_of_the_first_release_are_known(tmp_path):
    header = struct.pack(
        "<4sI8sIHHIIHH4si", b"RIFF", 0, b"WAVEfmt ", 16, 1, 1, 8000, 16000, 2, 16, b"data", -1
    )
    path = tmp_path / "a.wav"
    path.write_bytes(header + bytes(range(256)) * 100 + id3v1())
    bare, tagged = "66be1fda7659", "d7abb1e350cb"
    assert identify(path).digest[:12] == bare
    assert [digest[:12] for digest in legacy_digests(path)] == [tagged, bare]
    assert (has_digest(path, next(legacy_digests(path))), has_digest(path, "0")) == (True, False)
