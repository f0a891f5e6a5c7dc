"""Tags as taggers write them, built here byte by byte."""

import struct
import zlib
from uuid import UUID

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from fixtures.sounds import encoded, sweep, write
from indexer.audio.tags import asf
from indexer.audio.tags.reading import read_tags
from indexer.audio.tags.values import tags_from
from indexer.audio.tags.writing import ffmpeg_fields
from indexer.track import Tags
from tests.support.tag_blocks import LYRICS3V1, LYRICS3V2

MPEG = b"\xff\xfb\x90\x00" + bytes(413)
ID = "8b882575-08a5-4452-a7a7-cbb8a1531f9e"
CLASSICAL = Tags(
    artist="Quill feat. Vale",
    artists="Quill; Vale",
    composer="Brenner",
    work="Serenade",
    movement="Adagio",
    movement_number=2,
    tag_bpm=96,
    tag_key="F#m",
    mb_trackid=ID,
    mb_albumid=ID,
)
COMMENTS = (
    "ARTIST=Quill feat. Vale|ARTISTS=Quill|Artists=Vale|COMPOSER=Brenner|WORK=Serenade|BPM=96|"
    f"MOVEMENTNAME=Adagio|MOVEMENT=2|KEY=F#m|MUSICBRAINZ_TRACKID={ID}|MUSICBRAINZ_ALBUMID={ID}"
).split("|")


def synchsafe(number):
    return bytes(number >> shift & 127 for shift in (21, 14, 7, 0))


def frame(name, value, flags=0, size=lambda n: n.to_bytes(4)):
    """Text goes in as UTF-16, and bytes as they are."""
    data = b"\1" + value.encode("utf-16") if isinstance(value, str) else value
    return name.encode() + size(len(data)) + flags.to_bytes(2) + data


def id3v2(*frames, version=3, flags=0, **texts):
    body = b"".join([*frames, *(frame(name, value) for name, value in texts.items())])
    return b"ID3" + bytes([version, 0, flags]) + synchsafe(len(body)) + body


def id3v1(title=b"", artist=b"", track=0, genre=255):
    fields = b"".join(field[:30].ljust(30, b"\0") for field in (title, artist, b""))
    return b"TAG" + fields + bytes(33) + bytes([track, genre])


def apev2(*comments):
    pairs = [comment.encode().split(b"=") for comment in comments]
    body = b"".join(struct.pack("<II", len(v), 0) + name + b"\0" + v for name, v in pairs)
    return body + b"APETAGEX" + struct.pack("<IIII", 2000, len(body) + 32, len(pairs), 0) + bytes(8)


def vorbis_comments(comments):
    items = (struct.pack("<I", len(c.encode())) + c.encode() for c in comments)
    return struct.pack("<II", 0, len(comments)) + b"".join(items)


def flac(*comments):
    block = vorbis_comments(comments)
    return b"fLaC\x84" + len(block).to_bytes(3) + block


def opus(*comments):
    """With a picture so large that the other comments are on a later page."""
    packet = b"OpusTags" + vorbis_comments(["COVERART=" + "x" * 255 * 255, *comments])

    def page(data, is_ended=True):
        lengths = bytes([255] * (len(data) // 255) + [len(data) % 255] * is_ended)
        return b"OggS" + bytes(22) + bytes([len(lengths)]) + lengths + data

    return page(b"OpusHead") + page(packet[: 255 * 255], False) + page(packet[255 * 255 :])


def chunk(name, data):
    return name + struct.pack("<I", len(data)) + data + bytes(len(data) % 2)


def wav(*chunks, **info):
    listed = b"".join(chunk(name.encode(), value + b"\0") for name, value in info.items())
    return chunk(b"RIFF", b"WAVE" + chunk(b"LIST", b"INFO" + listed) + b"".join(chunks))


def atom(name, *parts):
    return (8 + sum(map(len, parts))).to_bytes(4) + name.encode("latin-1") + b"".join(parts)


def mp4(items):
    def item(name, *values):
        data = [
            atom("data", (21).to_bytes(4), bytes(4), v.to_bytes(2))
            if isinstance(v, int)
            else atom("data", (1).to_bytes(4), bytes(4), v.encode())
            for v in values
        ]
        is_free = len(name) > 4
        return (
            atom("----", atom("name", bytes(4), name.encode()), *data)
            if is_free
            else atom(name, *data)
        )

    listed = atom("ilst", *(item(*each) for each in items))
    return atom("ftyp", b"M4A ") + atom("moov", atom("udta", atom("meta", bytes(4), listed)))


def wma(*attributes):
    def sized(text):
        data = f"{text}\0".encode("utf-16-le")
        return struct.pack("<H", len(data)) + data

    body = b"".join(sized(name) + bytes(2) + sized(value) for name, value in attributes)
    kind = UUID("d2d0a440-e307-11d2-97f0-00a0c95ea850").bytes_le
    described = kind + struct.pack("<QH", 26 + len(body), len(attributes)) + body
    return asf.MARK + struct.pack("<Q", 30 + len(described)) + bytes(6) + described


CLASSICAL_ID3 = id3v2(
    frame("TXXX", "ARTISTS\0Quill\0Vale"),
    frame("TXXX", f"MusicBrainz Album Id\0{ID}"),
    frame("UFID", f"http://musicbrainz.org\0{ID}".encode()),
    TPE1="Quill feat. Vale", TCOM="Brenner", TIT1="Serenade", MVNM="Adagio", MVIN="2/4", TBPM="96",
    TKEY="F#m",
)  # fmt: skip
CLASSICAL_FILES = {
    "flac": flac(*COMMENTS),
    "opus": opus(*COMMENTS),
    "ape": b"MAC " + apev2("Artists=Quill\0Vale", COMMENTS[0], *COMMENTS[3:]),
    "mp3": CLASSICAL_ID3 + MPEG,
    "wav": wav(chunk(b"data", b"odd"), chunk(b"id3 ", CLASSICAL_ID3)),
    "dsf": b"DSD " + struct.pack("<QQQ", 28, 0, 32) + bytes(4) + CLASSICAL_ID3,
    "mp4": mp4([
        ("©ART", "Quill feat. Vale"), ("ARTISTS", "Quill", "Vale"), ("©wrt", "Brenner"),
        ("©wrk", "Serenade"), ("©mvn", "Adagio"), ("©mvi", 2), ("tmpo", 96), ("initialkey", "F#m"),
        ("MusicBrainz Track Id", ID), ("MusicBrainz Album Id", ID),
    ]),
    "wma": wma(
        ("Author", "Quill feat. Vale"), ("WM/ARTISTS", "Quill"), ("WM/ARTISTS", "Vale"),
        ("WM/Composer", "Brenner"), ("WM/Work", "Serenade"), ("MOVEMENTNAME", "Adagio"),
        ("MOVEMENT", 2), ("WM/BeatsPerMinute", 96), ("WM/InitialKey", "F#m"),
        ("MusicBrainz/Track Id", ID), ("MusicBrainz/Album Id", ID),
    ),
}  # fmt: skip
LONG = "x" * 200
LYRICS = b"LYRICSBEGIN000011LYRICS200"
APPENDED = id3v2(version=4, flags=0x10, TIT2="End")
CASES = {
    "own over ID3v2": (id3v2(TIT2="B", TPE1="B") + flac("TITLE=A"), Tags("A", "B")),
    "ID3v2 over APE over ID3v1": (
        id3v2(TIT2="A") + MPEG + apev2("Title=B", "Artist=B") + LYRICS + id3v1(b"C", b"C", 3, 8),
        Tags("A", "B", track=3, genre="Jazz"),
    ),
    "APE is WavPack's own": (id3v2(TIT2="B") + b"wvpk" + apev2("Title=A"), Tags("A")),
    "ID3v2 over INFO": (
        wav(chunk(b"id3 ", id3v2(TIT2="Река")), INAM=b"Reka", IART=b"Caf\xe9"),
        Tags("Река", "Café"),
    ),
    "a lossy value loses": (id3v2(TIT2="???? ??") + MPEG + apev2("Title=Река"), Tags("Река")),
    "a question stays": (id3v2(TIT2="Why???") + MPEG + id3v1(b"Old"), Tags("Why???")),
    "an appended ID3v2": (MPEG + APPENDED + b"3DI" + APPENDED[3:10] + id3v1(b"Old"), Tags("End")),
    "one name of several": (
        flac("ALBUMARTIST=A", "ALBUM ARTIST=B", "DATE=unknown", "YEAR=1971", "DISC=CD2", "BPM=0"),
        Tags(albumartist="A", year=1971, disc=2),
    ),
    "only ARTISTS": (flac("ARTISTS=A", "ARTISTS=B"), Tags(artist="A; B", artists="A; B")),
    "a grouping is no work": (id3v2(TIT1="Party") + MPEG, Tags()),
    "numbered genres": (id3v2(TCON="(17)(RX)Rock"), Tags(genre="Rock; Remix")),
    "version 2.2": (id3v2(b"TRK\0\0\3\0B2", version=2), Tags(track=2, side="B")),
    "sizes of 2.3 in 2.4": (id3v2(version=4, TIT2=LONG, TPE1="A"), Tags(LONG, "A")),
    "sizes of 2.4": (
        id3v2(frame("TIT2", LONG, size=synchsafe), version=4, TPE1="A\0B"),
        Tags(LONG, "A; B"),
    ),
    "FF 00 for FF": (id3v2(frame("TIT2", "A").replace(b"\xff", b"\xff\0"), flags=0x80), Tags("A")),
    "compressed": (id3v2(frame("TIT2", bytes(4) + zlib.compress(b"\0A"), 0x80)), Tags("A")),
    "a fault keeps what came before": (
        id3v2(frame("TIT2", "A"), frame("TPE1", b"not compressed", 0x80)),
        Tags("A"),
    ),
    "left over in ID3v1": (MPEG + id3v1(b"New\0 and old"), Tags("New")),
    "UTF-8 cut short": (MPEG + id3v1(("a" + "я" * 20).encode()), Tags("a" + "я" * 14)),
    "converted punctuation": (flac("TITLE=Don\x92t"), Tags("Don’t")),
}  # fmt: skip
OWN_TAGS = {
    "flac": flac("TITLE=A"),
    "opus": opus("TITLE=A"),
    "wav": wav(chunk(b"id3 ", id3v2(TIT2="A"))),
    "mp4": mp4([("©nam", "A")]),
    "wma": wma(("Title", "A")),
}
APE = apev2("Title=A")
# Files whose title, "A", lies behind something that must be skipped.
HIDDEN_TITLES = {
    "a blanked tag": bytes(417) + id3v2(TIT2="A") + MPEG,
    "a blanked tag between two": id3v2() + bytes(70_000) + id3v2(TIT2="A") + MPEG,
    "a footer flag in version 2.3": id3v2(flags=0x10) + flac("TITLE=A"),
    "an unknown version of ID3v2": id3v2(version=5) + flac("TITLE=A"),
    "a malformed size": b"ID3\3\0\0\0\0\0\x80" + id3v2(TIT2="A") + MPEG,
    "Lyrics3 version 1": MPEG + APE + LYRICS3V1 + id3v1(b"Old"),
    "Lyrics3 version 2": MPEG + APE + LYRICS3V2 + id3v1(b"Old"),
    "TAG+": MPEG + APE + b"TAG+" + bytes(223) + id3v1(b"Old"),
    "EXT": MPEG + APE + b"EXT" + bytes(125) + id3v1(b"Old"),
    "an APE tag that lacks its header": MPEG + APE + apev2("Key=")[:-9] + b"\x80" + bytes(8),
    "ID3v1, after ID3v2 with no footer": MPEG + id3v2(TIT2="A") + id3v1(b"Old"),
    "a chunk with no padding": wav(chunk(b"data", b"odd")[:-1], chunk(b"NAME", b"A")),
    "a chunk whose name is not ASCII": wav(chunk(b"\xa9xyz", b"ab"), chunk(b"NAME", b"A")),
}


@pytest.fixture
def read(tmp_path):
    def tags_of(data, name="a"):
        (tmp_path / name).write_bytes(data)
        return read_tags(tmp_path / name, {})

    return tags_of


@pytest.mark.parametrize("kind", CLASSICAL_FILES)
def test_each_formats_usual_names(read, kind):
    assert read(CLASSICAL_FILES[kind]) == CLASSICAL


@pytest.mark.parametrize("case", CASES)
def test_precedence_and_quirks(read, case):
    data, expected = CASES[case]
    assert read(data) == expected


@pytest.mark.parametrize("obstacle", HIDDEN_TITLES)
def test_tags_are_found_behind(read, obstacle):
    assert read(HIDDEN_TITLES[obstacle]) == Tags("A")


@pytest.mark.parametrize("kind", OWN_TAGS)
def test_a_formats_own_tags_are_found_after_a_padded_id3v2_tag(read, kind):
    assert read(id3v2(TPE1="B") + bytes(99) + OWN_TAGS[kind]) == Tags("A", "B")


def test_a_tag_that_is_cut_off_gives_its_whole_frames(read):
    assert read(id3v2(TIT2="A", TPE1="B")[:-1]) == Tags("A")


@pytest.mark.parametrize(
    ("page", "title", "artist"),
    [
        ("cp1252", "Don’t Wait – Cœur", "Zoé Marée"),
        ("cp1252", "Nessun è", "Røyk Süß"),
        ("utf-8", "Été à Orléans", "Вера"),
        ("cp1250", "Žluťoučký kůň", "Dvořák"),
        ("cp1251", "Тихая река", "Вера Соснова"),
        ("koi8-r", "Тихая река", "Вера Соснова"),
        ("cp1253", "Η θάλασσα", "Ελένη"),
        ("cp1254", "Dağlar", "Barış"),
        ("cp1255", "שיר של בוקר", "מרים"),
        ("cp932", "夜明けのうた", "山田みどり"),
        ("gbk", "春天的小河", "李小雨"),
        ("cp950", "春天的小河", "鄧麗君"),
        ("cp949", "아침 이슬", "김민수"),
    ],
)
def test_legacy_code_pages(read, page, title, artist):
    first, second = title.encode(page), artist.encode(page)
    assert read(MPEG + id3v1(first, second)) == Tags(title, artist)
    assert read(id3v2(TIT2=b"\0" + first, TPE1=b"\0" + second)) == Tags(title, artist)
    assert read(wav(INAM=first, IART=second)) == Tags(title, artist)


def test_the_files_name_settles_the_code_page(read):
    data = MPEG + id3v1("Čas".encode("cp1250"))
    assert (read(data).title, read(data, "01 Čas.mp3").title) == ("Èas", "Čas")


@pytest.mark.parametrize(
    ("written", "side", "track"),
    [("A1", "A", 1), ("b-02", "B", 2), ("C3/9", "C", 3), ("AA", "AA", 1), ("no", None, None)],
)
def test_vinyl_track_numbers(written, side, track):
    assert tags_from({"track": written}) == Tags(side=side, track=track)


@pytest.mark.parametrize(("codec", "muxer"), [("mp3", "mp3"), ("flac", "flac"), ("opus", "ogg")])
def test_tags_are_written_as_they_are_read(tmp_path, codec, muxer):
    path = write(tmp_path / "a", sweep(0.1), codec, tags=ffmpeg_fields(CLASSICAL, muxer))
    assert read_tags(path) == CLASSICAL
    assert (b"TBPM" in path.read_bytes()) == (codec == "mp3")


def test_ffmpeg_supplies_what_no_block_has(tmp_path):
    (tmp_path / "a").write_bytes(encoded(sweep(0.1), tags={"title": "A"}))
    assert read_tags(tmp_path / "a", {"title": "B", "album_artist": "C"}) == Tags(
        "A", albumartist="C"
    )


@settings(max_examples=300, suppress_health_check=list(HealthCheck))
@given(
    st.sampled_from(sorted(CLASSICAL_FILES)),
    st.integers(0, 400),
    st.binary(max_size=4),
    st.booleans(),
)
def test_damage_costs_at_most_the_tags(read, kind, at, junk, is_cut):
    data = CLASSICAL_FILES[kind]
    damaged = data[:at] + junk + (b"" if is_cut else data[at + len(junk) :])
    tags = read(damaged)
    assert damaged != data or tags == CLASSICAL
