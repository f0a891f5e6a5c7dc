import av
import numpy as np
import pytest

from fixtures.sounds import CODECS, RATE, sweep, write
from fixtures.stored import analysis_of, store
from indexer.audio.decode import decode
from indexer.audio.tags.reading import read_tags
from indexer.errors import UsageError

ODD = "é=;# <b> --> \\n"
SONG = analysis_of("ABA", 1.5, role=["verse", "chorus", "verse"], name=[None, ODD, None])
CHAPTERS = [(0, "A verse"), (1.5, f"B chorus: {ODD}"), (3, "A verse")]
needs_chapters = pytest.mark.skipif(
    not hasattr(av.container.Container, "chapters"), reason="this PyAV has no chapters"
)


def chapters_in(path):
    with av.open(str(path)) as container:
        return [(c["start"] * c["time_base"], c["metadata"]["title"]) for c in container.chapters()]


@needs_chapters
def test_ffmpeg_reads_the_chapters(library, database, tmp_path):
    store(database, "/m/a.mp3", SONG)
    assert chapters_in(*library.export(format="chapters", out=tmp_path)) == CHAPTERS


def test_ffmpeg_reads_webvtt_in_which_a_name_stays_text(library, database, tmp_path):
    store(database, "/m/a.mp3", SONG)
    with av.open(str(library.export(format="vtt", out=tmp_path)[0])) as container:
        cues = [(p.pts, p.duration, bytes(p).decode()) for p in container.demux() if p.size]
    assert cues[1:] == [
        (1500, 1500, "B chorus: é=;# &lt;b&gt; --&gt; \\n"),
        (3000, 1500, "A verse"),
    ]


@needs_chapters
@pytest.mark.parametrize("codec", ["mp3", "flac", "aac", "alac", "opus", "vorbis", "wav", "wma"])
def test_a_full_copy_has_chapters_and_the_same_samples(library, database, scan, music, codec):
    source = write(music / f"a.{CODECS[codec][0]}", sweep(4.5), codec, tags={"artist": "Кино"})
    before = source.read_bytes()
    store(database, source, SONG, title="Misery")
    (clip,) = library.thumbnail(style="full", out=music)
    assert chapters_in(clip.path) == CHAPTERS
    copied, original = (decode(path, rate=RATE).samples[: 4 * RATE] for path in (clip.path, source))
    np.testing.assert_array_equal(copied, original)
    assert (read_tags(clip.path).title, read_tags(clip.path).artist) == (
        "Misery (chapters)",
        "Кино",
    )
    scan(music)
    assert (len(library.ls()), source.read_bytes()) == (1, before)


def test_what_cannot_be_copied_says_why(library, scan, music, tmp_path):
    write(music / "album.flac", sweep(8.0))
    entries = "TRACK 01 AUDIO\nINDEX 01 00:00:00\nTRACK 02 AUDIO\nINDEX 01 00:04:00"
    (music / "album.cue").write_text(f'FILE "album.flac" WAVE\n{entries}')
    scan(music)
    assert "shares its file" in library.thumbnail(style="full", out=tmp_path)[0].error
    with pytest.raises(UsageError, match="is a copy"):
        library.thumbnail(style="full", format="mp3")
