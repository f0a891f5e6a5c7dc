import pytest

from fixtures.sounds import encoded, sweep, write
from indexer.audio.content_hash import TooLongError, identify
from indexer.audio.tags.reading import read_tags
from indexer.errors import UsageError
from indexer.track import Tags

TAGGED = ["mp3", "flac", "vorbis", "opus", "aac", "alac", "wav", "aiff", "wma", "wavpack"]
TAGS = {"title": "Déjà Vu", "artist": "AC/DC", "album": "Кино", "date": "1971-05-02", "track": "3"}


@pytest.mark.parametrize("codec", TAGGED)
def test_tags_are_read_and_do_not_change_the_identity(tmp_path, codec):
    tagged = write(tmp_path / "a", codec=codec, tags=TAGS)
    assert read_tags(tagged) == Tags("Déjà Vu", "AC/DC", "Кино", year=1971, track=3)
    assert identify(tagged) == identify(write(tmp_path / "bare", codec=codec))
    assert identify(tagged) != identify(write(tmp_path / "other", codec=codec, seed=1))


def test_an_id3v1_tag_does_not_change_the_identity(tmp_path):
    path = write(tmp_path / "a.mp3", codec="mp3")
    before = identify(path).digest
    path.write_bytes(path.read_bytes() + b"TAG" + b"Caf\xe9".ljust(124, b"\0") + b"\xff")
    assert identify(path).digest == before
    assert read_tags(path).title == "Café"


def test_odd_tags_are_tamed(tmp_path):
    odd = {"title": "a\x1b[2J\nb", "date": "spring of 1969", "track": "9" * 30, "disc": "2/3"}
    assert read_tags(write(tmp_path / "a.flac", tags=odd)) == Tags("a [2J b", year=1969, disc=2)


def test_each_of_several_artists_is_kept(tmp_path):
    data = encoded(sweep(), tags={"artist": "Simon", "artisx": "Garfunkel"})
    (tmp_path / "a.flac").write_bytes(data.replace(b"artisx", b"artist"))
    assert read_tags(tmp_path / "a.flac").artist == "Simon; Garfunkel"


def test_a_latin_1_tag_does_not_cost_the_audio(tmp_path):
    data = encoded(sweep(), "wav", tags={"title": "CafX"})
    (tmp_path / "a.wav").write_bytes(data.replace(b"CafX", b"Caf\xe9"))
    assert read_tags(tmp_path / "a.wav").title.startswith("Caf")
    assert identify(tmp_path / "a.wav").duration == pytest.approx(4)


def test_the_length_limit_is_named_and_can_be_set(tmp_path, monkeypatch):
    path = write(tmp_path / "a.flac")
    monkeypatch.setenv("SONGFORM_MAX_HOURS", "0.001")
    with pytest.raises(TooLongError, match=r"0\.001 hours.*SONGFORM_MAX_HOURS"):
        identify(path)
    monkeypatch.setenv("SONGFORM_MAX_HOURS", "lots")
    with pytest.raises(UsageError, match="positive number"):
        identify(path)


@pytest.mark.parametrize("codec", ["mp3", "flac", "aac", "adts", "opus", "wav"])
def test_an_overlong_file_is_refused_without_being_hashed(tmp_path, monkeypatch, codec):
    path = write(tmp_path / "a", sweep(6), codec)
    monkeypatch.setattr("hashlib.sha256", lambda *_: 1 / 0)
    with pytest.raises(TooLongError):
        identify(path, max_hours=4 / 3600)


@pytest.mark.parametrize("codec", ["mp3", "flac"])
def test_a_header_that_overstates_the_length_is_not_believed(tmp_path, codec):
    data = encoded(sweep(12), codec)
    (tmp_path / "a").write_bytes(data[: len(data) // 4])
    assert identify(tmp_path / "a", max_hours=8 / 3600).duration < 8


def test_a_nul_separates_values_and_a_broken_block_costs_only_the_tags(tmp_path):
    data = encoded(sweep(), "mp3", tags={"artist": "Simon+Garfunkel"})
    (tmp_path / "a.mp3").write_bytes(data.replace(b"Simon+", b"Simon\0"))
    assert read_tags(tmp_path / "a.mp3").artist == "Simon; Garfunkel"
    (tmp_path / "b.mp3").write_bytes(data[:14] + b"\x7f" * 20 + data[34:])
    assert identify(tmp_path / "b.mp3") == identify(tmp_path / "a.mp3")
    assert read_tags(tmp_path / "b.mp3").title is None
