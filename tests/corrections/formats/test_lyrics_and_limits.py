"""Files that look like labels and are refused: lyrics, and files that are too large."""

import json

import pytest

from fixtures.stored import analysis_of, store
from indexer import LabelError
from tests.support.corrected import correct, outline
from tests.support.timed import in_time

# All the lyrics here were made up for these tests.
ENGLISH = [
    "I left the kettle on again", "The morning came in grey", "You took the early train",
    "And had no more to say", "Oh break it to me slowly", "Across the bridge and home",
    "The streets are wet and lonely", "Wherever we may roam",
]  # fmt: skip
FINNISH = ["Aamu saapuu hiljaa rantaan", "Tuuli kantaa lehdet pois", "Valo hiipuu veden alle taas"]
JAPANESE = ["朝の光が窓を叩く", "君の声はもう遠い", "雨上がりの坂道で"]
DESCRIPTIONS = [
    "Piano alone", "Drums and bass come in", "The singer starts low", "Everything gets louder",
    "Strings take over the tune", "Quiet again, as at the start", "Full band", "Long held chord",
]  # fmt: skip


def lrc(lines, step):
    times = (divmod(step * number, 60) for number in range(len(lines)))
    return "".join(f"[{m:02}:{s:02}.00]{line}\n" for (m, s), line in zip(times, lines, strict=True))


def subtitles(lines, step, gap=0):
    def clock(seconds):
        return "00:{:02}:{:02},000".format(*divmod(seconds, 60))

    return "".join(
        f"{n + 1}\n{clock(n * step)} --> {clock((n + 1) * step - gap)}\n{line}\n\n"
        for n, line in enumerate(lines)
    )


@pytest.fixture
def imported(library, database, tmp_path):
    store(database, "/m/song.mp3", analysis_of("ABAB", 60.0))

    def run(content, name="song.txt"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        library.import_labels(tmp_path / name)
        return outline(library)

    return run


LYRICS = {
    "plain": lrc(ENGLISH * 2, 4),
    "slow": lrc(ENGLISH, 17),
    "short": lrc(ENGLISH[:3], 10),
    "tags": "[ar:Ann]\n[ti:Kettle]\n[length: 04:00]\n[offset:+500]\n" + lrc(ENGLISH, 5),
    "whole seconds": lrc(ENGLISH, 5).replace(".00]", "] "),
    "colons": lrc(ENGLISH, 5).replace(".00]", ":75]"),
    "headings and pauses": lrc(["[Verse 1]", *ENGLISH[:4], "", "[Chorus]", *ENGLISH[4:], "♪"], 4),
    "enhanced": "[00:10.00]<00:10.00>Grey <00:11.00>morning\n[00:50.00]<00:50.00>Wet <00:51.00>sky",
    "repeated": lrc(ENGLISH, 4).replace("[00:0", "[01:30.00][00:0"),
    "finnish": lrc(FINNISH * 4, 11),
    "japanese": lrc(JAPANESE * 2, 5),
    "subrip": subtitles(ENGLISH, 5),
    "subrip with gaps": subtitles(ENGLISH, 8, gap=3),
    "webvtt": "WEBVTT\n\n" + subtitles(FINNISH * 2, 4).replace(",", "."),
}


@pytest.mark.parametrize("kind", LYRICS)
def test_lyrics_are_refused(imported, library, kind):
    for name in ("song.txt", "no such track.lrc"):
        with pytest.raises(LabelError, match="lyrics, not sections"):
            imported(LYRICS[kind], name)
    assert library.track("song").method == "auto"


@pytest.mark.parametrize("write", [lrc, subtitles])
@pytest.mark.parametrize(
    ("labels", "step"),
    [
        (["Intro", "Verse 1", "Chorus", "Verse 2", "Chorus", "Outro"], 5),
        (list("ABACABAD") * 2, 3),
        (DESCRIPTIONS, 6),
        (["Sunrise over the empty fields", "The storm draws near", "Peasants run for cover"], 12),
        ([f"Chorus: {line}" for line in ENGLISH], 12),
        ([f"Ann - {line}" for line in ENGLISH[:4]], 60),
    ],
)
def test_names_and_descriptions_of_sections_are_imported(imported, write, labels, step):
    starts = [start for start, *_ in imported(write(labels, step), "song.lrc")]
    assert starts[: len(labels)] == [step * number for number in range(len(labels))]


def test_lrc_of_sections_may_have_tags_an_offset_and_repeated_stamps(imported, caplog):
    text = "[ti:Song]\n[length:4:00]\n[offset:500]\n[00:00.00][01:00.50]Verse\n[00:30.50]Chorus\n"
    assert imported(text) == [(0, "A", "verse"), (30, "B", "chorus"), (60, "A", "verse")]
    assert imported("[0:00][0:30] Verse\n[0:30][4:00] Chorus")[1:] == [(30, "B", "chorus")]
    assert caplog.messages == []


def test_an_export_of_sections_that_are_named_after_lyrics_comes_back(imported, library, tmp_path):
    correct(library, "song", "ABCDEFGH" * 2, name=ENGLISH * 2)
    (path,) = library.export(format="vtt", out=tmp_path)
    assert library.import_labels(path).form == "ABCDEFGH" * 2


OVERSIZED = {
    "limit for text is 3 MB": lambda: b"0 1 caf\xe9\n" * 400_000,
    "limit for JSON is 20 MB": lambda: b"{" + b" " * 20_000_000,
    "over 25,000 lines": lambda: "\r" * 30_000,
    "over 5,000 labels": lambda: "0 1 A\n" * 5001,
    "over 10,000 characters in line 2": lambda: "0 A\n" + "1 " * 6000,
    "over 500,000 characters": lambda: ("0 " + "a" * 300 + "\n") * 2000,
    "over 520 characters in the label of line 1": lambda: "0 " + "a" * 600,
    "over 100 columns": lambda: "start,label\n0,A" + "," * 200,
    "over 1,000,000 JSON values": lambda: "[" + "{}," * 600_000 + "{}]",
    "over 100,000 entries in beats": lambda: json.dumps({"beats": [1] * 100_001}),
    "nested too deeply": lambda: "[{" + '"a":{' * 400_000,
    "over 25,000 XML tags": lambda: "<sv>" * 30_000,
    "defines entities": lambda: '<!DOCTYPE sv [<!ENTITY a "aa">]><sv>&a;</sv>',
}


@pytest.mark.parametrize("reason", OVERSIZED)
def test_an_oversized_file_is_refused_with_the_limit(imported, reason):
    with pytest.raises(LabelError, match=reason):
        imported(OVERSIZED[reason]())


@pytest.mark.parametrize("kind", ["json", "jams", "csv"])
def test_the_export_of_a_four_hour_mix_is_within_the_limits(library, database, tmp_path, kind):
    store(database, "/m/mix.flac", in_time(analysis_of("ABCD" * 180, 20.0), 180))
    (path,) = library.export(format=kind, out=tmp_path)
    assert library.import_labels(path).form == "ABCD" * 180
