import traceback
from dataclasses import replace

import numpy as np
import pytest

from fixtures.stored import analysis_of, record_of, store
from indexer import Library
from indexer.analysis.registry import DEFAULT_METHOD
from indexer.errors import SongformError
from indexer.features.series import Features, Series
from indexer.store import catalog
from indexer.store.encoding import FeatureFormatError, decode_features, encode_features
from indexer.structure import Alternative, Cluster, Occurrence

pytestmark = pytest.mark.both_engines


def test_an_analysis_comes_back_as_it_went_in(library, database):
    analysis = analysis_of(
        "CAA",
        10 / 3,
        phrases="abab",
        role=["intro", "verse", "verse"],
        transposition=[0, 0, np.int64(2)],
        sung=[None, np.True_, False],
        bars=[None, np.int64(8), 8],
        name=[None, "Exposition", "A′"],
    )
    analysis = replace(
        analysis,
        beats=(0.0, 0.41, 0.862, 7200.001),
        downbeats=(0.41,),
        bpm=np.float32(133.25),
        meter=np.int64(3),
        key="F# minor",
        form_names=("blues", "strophic"),
        form_probability=np.float32(0.5),
        alternatives=(Alternative("AB", np.float32(0.25)), Alternative("A", 0.1)),
    )
    varied = Cluster((Occurrence(np.float32(0.5), 2), Occurrence(4, 5, -3, 1.4)))
    analysis = replace(analysis, clusters=(varied, *analysis.clusters), path="/m/a.mp3")
    store(database, "/m/a.mp3", analysis)
    assert [stored for _, stored in library.show()] == [analysis]
    (track,) = library.ls()
    assert (track.bpm, track.meter, track.key, track.bars) == (133.25, 3, "F# minor", 16)
    assert track.form_names == ("blues", "strophic")


def test_a_track_holds_one_analysis_for_each_method(library, database):
    store(database, "/m/a.mp3", analysis_of("AB", method="chroma"))
    store(database, "/m/a.mp3", analysis_of("ABC"))
    store(database, "/m/a.mp3", analysis_of("AABA"))
    store(database, "/m/b.mp3", analysis_of("AAA", method="texture"))
    store(database, "/m/b.mp3", analysis_of("AA", method="melody"))
    assert [(t.method, t.form) for t in library.ls()] == [
        (DEFAULT_METHOD, "AABA"),
        ("melody", "AA"),
    ]
    assert [analysis.form for _, analysis in library.show(method="chroma")] == ["AB"]
    assert [track.form for track in library.ls("method:texture")] == ["AAA"]
    assert library.status().tracks == 2


def test_the_form_of_a_long_mix_is_stored_and_found(library, database):
    letters = "".join(map(chr, np.random.default_rng(0).integers(0x100, 0x240, 2500)))
    store(database, "/m/mix.mp3", analysis_of("AB", phrases=letters))
    assert [track.phrase_form for track in library.ls("phrases:abc")] == [letters]


def test_a_file_holds_several_tracks(library, database):
    first, second = (record_of(f"/m/{form}", analysis_of(form)) for form in ("AB", "ABA"))
    parts = [replace(first.tracks[0], end=20.0), replace(second.tracks[0], start=20.0)]
    for held, expected in [(parts, [(0, "AB"), (20, "ABA")]), (first.tracks, [(0, "AB")])]:
        with database.write() as connection:
            catalog.save_file(connection, replace(first, tracks=held))
        assert [(track.start, track.form) for track in library.ls()] == expected


def test_a_query_neither_waits_for_a_writer_nor_sees_its_work(database, url):
    with database.write() as connection:
        catalog.save_file(connection, record_of("/m/a.mp3", analysis_of("AB")))
        with Library(url) as other:
            assert other.ls() == []


def test_a_file_that_is_no_database_is_left_as_it_is(tmp_path):
    (tmp_path / "notes.txt").write_text("precious " * 100)
    with pytest.raises(SongformError, match="not a database"):
        Library(tmp_path / "notes.txt")
    assert (tmp_path / "notes.txt").read_text() == "precious " * 100


@pytest.mark.parametrize(
    "template",
    [
        "postgresql://me:hunter2@/x?host={}",
        "postgres:///x?host={}&password=hunter2",
        "a://:hunter2@",
        "postgresql://me:a@hunter2@/x?host={}",
        "postgresql:/me:hunter2@/x",
        "host={} password=hunter2",
    ],
)
def test_a_password_is_never_shown(tmp_path, template):
    with pytest.raises(SongformError) as raised:
        Library(template.format(tmp_path))
    assert "hunter2" not in "".join(traceback.format_exception(raised.value))


def test_features_are_stored_losslessly():
    series = {
        "header": Series(np.arange(24, dtype=np.uint8).reshape(12, 2), 10 / 3, 0.1),
        "notes": Series(np.array([[np.nan, 1 / 3]], np.float16).T, 0),
        "none": Series(np.zeros((3, 0)), 2),
    }
    decoded = decode_features(encode_features(Features(1 / 7, series)))
    assert (decoded.duration, list(decoded.series)) == (1 / 7, list(series))
    for name, original in series.items():
        np.testing.assert_array_equal(decoded[name].values, original.values, strict=True)
        assert (decoded[name].rate, decoded[name].start) == (original.rate, original.start)


def test_features_are_never_pickled():
    with pytest.raises(FeatureFormatError):
        encode_features(Features(1, {"objects": Series(np.array([[{}]]), 1)}))
