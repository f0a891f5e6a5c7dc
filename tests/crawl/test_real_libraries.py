"""Awkward files, from the folder to the command's output. Other rows are tested by their layer."""

import json
import os
import struct
import unicodedata
import uuid
from functools import cache

import numpy as np
import pytest

import indexer
from fixtures.music import play
from fixtures.sounds import RARER_CODECS, encoded, sweep, write
from tests.support import voices

ENCRYPTED = {"encryption_scheme": "cenc-aes-ctr", "encryption_key": "0" * 32}
ENCRYPTED |= {"encryption_kid": "1" * 32}


@pytest.mark.both_engines
def test_odd_names_are_indexed_found_printed_and_clipped(scan, songform, music, tmp_path):
    names = {
        "café": b"caf\xe9.flac",
        "noël": unicodedata.normalize("NFD", "Noël.flac").encode(),
        **{n: n.encode() for n in ("Live:1.flac", "-1.mp3", "[a]*.mp3", "100%.mp3", "...And.MP3")},
    }
    for name in names.values():
        write(os.path.join(bytes(music), name))
    scan(music)
    for typed, name in names.items():
        found = json.loads(songform("ls", "--json", "--", typed).stdout)
        assert os.fsencode(os.path.basename(found["path"])) == name
    assert songform("thumbnail", "--format", "wav", "--out", tmp_path / "clips").exit_code == 0
    assert len(os.listdir(tmp_path / "clips")) == len(names)


@pytest.mark.both_engines
def test_hostile_tags_are_indexed_and_stay_text(scan, songform, library, music, tmp_path):
    tags = {"title": "=../a/b\n\x1b[2J<script>", "artist": "AC/DC+Beyonc+", "track": "9" * 30}
    data = encoded(sweep(), tags=tags | {"date": "last spring"})
    (music / "a.flac").write_bytes(data.replace(b"DC+Beyonc+", b"DC\0Beyonc\xff"))
    scan(music)
    assert (len(library.ls("artist:ac/dc artist:beyonc")), library.ls("artist:bey_nc")) == (1, [])
    assert songform("ls", color=True).stdout.endswith("=../a/b  [2J<script>\n")
    assert library.thumbnail(out=tmp_path / "clips")[0].path.parent == tmp_path / "clips"


def test_the_database_and_clips_may_lie_in_the_library(scan, library, tmp_path):
    write(tmp_path / "a.flac")
    scan(tmp_path)
    library.thumbnail(out=tmp_path / "clips")
    assert (scan(tmp_path).failures, len(library.ls())) == ([], 1)


def test_what_has_no_form_is_named_and_left_alone(scan, library, music, monkeypatch):
    write(music / "noise.flac", voices.noise()[None], rate=voices.RATE)
    write(music / "speech.flac", voices.speech()[None], rate=voices.RATE)
    write(music / "protected.m4p", codec="aac", muxer_options=ENCRYPTED)
    (music / "protected.m4a").write_bytes(encoded(sweep(), "aac").replace(b"mp4a", b"drms"))
    write(music / "too-long.m4b", sweep(40, 8000), "aac", 8000)
    monkeypatch.setenv("SONGFORM_MAX_HOURS", "0.01")
    failures = scan(music).failures
    assert [f.outcome for f in failures] == [
        os.path.basename(f.path)[:-4].strip(".") for f in failures
    ]
    assert (len(failures), library.ls(), scan(music).unchanged, scan.calls) == (5, [], 5, [])
    monkeypatch.setenv("SONGFORM_SCREEN", "off")
    assert scan(music, retry=True).analysed == 2


def sized(*fields):
    return b"".join(struct.pack("<I", len(field)) + field for field in fields)


@pytest.mark.parametrize(
    ("guid", "content"),
    [
        ("2211B3FB-BD23-11D2-B4B7-00A0C955FC6E", sized(bytes(24), b"DRM\0", b"key\0", b"url\0")),
        ("298AE614-2622-4C17-B935-DAE07EE9289C", sized("<WRMHEADER/>".encode("utf-16"))),
    ],
    ids=["content encryption", "extended content encryption"],
)
def test_a_protected_wma_is_named(scan, music, guid, content):
    plain = encoded(sweep(), "wma")
    added = uuid.UUID(guid).bytes_le + struct.pack("<Q", 24 + len(content)) + content
    size, objects = struct.unpack_from("<QI", plain, 16)
    header = plain[:16] + struct.pack("<QI", size + len(added), objects + 1) + plain[28:size]
    (music / "bought.wma").write_bytes(header + added + plain[size:])
    write(music / "converted.flac", tags={"ASF_Protection_Type": "DRM"})
    report = scan(music)
    assert ([failure.outcome for failure in report.failures], report.analysed) == (["protected"], 1)


def with_nan(mono):
    return np.where(np.arange(len(mono)) % 50_000 == 777, np.nan, mono)[None]


@pytest.mark.parametrize(
    ("arrange", "codec", "rate"),
    [
        (lambda mono: np.outer([1, 1, 1, 0, 0.5, 0.5], mono), "flac", 11025),
        (lambda mono: np.stack([mono, -mono]), "wav", 11025),
        (lambda mono: mono[None], "wav", 8000),
        (
            lambda mono: np.interp(np.arange(len(mono) * 8) / 8, range(len(mono)), mono)[None],
            "wav24",
            192000,
        ),
        (with_nan, "float", 11025),
    ],
    ids=["5.1", "opposite phase", "8 kHz", "192 kHz in 24 bits", "NaN"],
)
def test_an_unusual_file_has_the_plain_ones_form(tmp_path, arrange, codec, rate):
    samples = arrange(play("AABA", tempo=150, rate=min(rate, 24000)))
    path = write(tmp_path / "a", samples.astype(np.float32), codec, rate)
    assert indexer.analyze(path).form == plain_form()


@cache
def plain_form():
    return indexer.analyze(play("AABA", tempo=150, rate=22050), 22050).form


def test_all_audio_is_indexed_or_named(scan, library, music):
    for seed, (codec, (extension, *_)) in enumerate(RARER_CODECS.items()):
        write(music / f"a.{extension}", codec=codec, seed=seed)
    write(music / "01. No extension")
    for name in ("tune.mid", "code.ts", "go.mod", "README.it", "notes"):
        (music / name).write_text("not audio\n" * 1000)
    (music / "tune.xm").write_bytes(b"Extended Module: " + bytes(9000))
    write(music / "download.flac.part")
    report = scan(music)
    assert (len(library.ls()), report.warnings) == (len(RARER_CODECS) + 1, [])
    named = {os.path.basename(failure.path): failure.outcome for failure in report.failures}
    assert named == {"tune.mid": "unsupported", "tune.xm": "unsupported"}
    assert len(library.status().failures) == 2


def test_an_intact_file_is_not_called_damaged(scan, library, music):
    (music / "a.aac").write_bytes(
        b"".join(encoded(sweep(rate=r), "adts", r) for r in (22050, 44100))
    )
    (music / "b.wav").write_bytes(encoded(sweep(8), "wav")[:-200_000])
    outcomes = sorted((problem.path[-5:], problem.outcome) for problem in scan(music).warnings)
    assert outcomes == [("a.aac", "irregular"), ("b.wav", "damaged")]
    assert [problem.outcome for problem in library.status().warnings] == ["irregular", "damaged"]
