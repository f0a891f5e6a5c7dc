"""Importing the tempo, the meter, the bars, the key and the form names."""

import json
import logging
from dataclasses import replace

import numpy as np
import pytest

from fixtures.stored import analysis_of, store
from indexer import LabelError, Library
from tests.support.corrected import SONG, correct
from tests.support.timed import in_time

HEARD = replace(in_time(SONG, first_downbeat=1.0), form_names=("blues", "12-bar", "verse-chorus"))
IRREGULAR = replace(HEARD, downbeats=(1.0, 3.0, 4.0, *np.arange(6.0, 50, 2).tolist()))
BOTH = pytest.mark.parametrize("kind", ["json", "jams"])


@pytest.fixture
def export(library, database, tmp_path, caplog):
    """Exports a track at 120 bpm, and sets these fields in the file as a user would."""
    store(database, "/m/song.mp3", HEARD, album="Songs")
    caplog.set_level(logging.INFO, "indexer")

    def run(kind="json", **fields):
        (path,) = library.export(format=kind, out=tmp_path, overwrite=True)
        document = json.loads(path.read_text())
        for name, value in fields.items():
            if kind == "json":
                document[name] = value
            elif namespace := {"bpm": "tempo", "key": "key_mode"}.get(name):
                observations(document, namespace)[0]["value"] = value
            else:
                document["sandbox"][name] = value
        path.write_text(json.dumps(document))
        return path

    return run


def observations(document, namespace):
    return next(a["data"] for a in document["annotations"] if a["namespace"] == namespace)


def foreign_jams(folder, **annotations):
    data = {
        namespace: [{"time": t, "duration": d, "value": v} for t, d, v in rows]
        for namespace, rows in annotations.items()
    }
    document = {"annotations": [{"namespace": name, "data": rows} for name, rows in data.items()]}
    (folder / "song.jams").write_text(json.dumps(document))
    return folder / "song.jams"


@BOTH
def test_edited_values_are_one_step_and_leave_the_sections_free(library, export, caplog, kind):
    path = export(kind, bpm=60, key="F#:minor", meter=3, form_names=["verse-chorus"])
    track = library.import_labels(path)
    assert (track.bpm, track.key, track.meter) == (60, "F# minor", 3)
    assert track.form_names == ("verse-chorus",)
    told = "set the tempo to 60 bpm, the meter to 3, the key to F# minor, the form names"
    assert caplog.messages == [f"{told} (taken off: 12-bar, blues)"]
    library.import_labels(path)
    assert caplog.messages[1:] == ["nothing was set"]
    (only,) = library.history("song").corrections
    assert only.corrected == ["bpm", "meter", "key", "form_names"]


@BOTH
def test_an_unedited_export_confirms_only_the_sections(library, export, caplog, kind):
    library.import_labels(export(kind))
    assert (library.history("song").current.corrected, caplog.messages) == (["sections"], [])


def test_a_long_pickup_in_jams_is_not_taken_for_an_edit(library, database, tmp_path, caplog):
    store(database, "/m/song.mp3", replace(HEARD, downbeats=HEARD.downbeats[3:]))
    library.import_labels(*library.export(format="jams", out=tmp_path))
    assert (library.history("song").current.corrected, caplog.messages) == (["sections"], [])


def test_a_name_that_fits_only_the_edited_sections_is_not_taken_off(library, export):
    rows = [{"start": start, "label": "A"} for start in (0, 20, 40)]
    track = library.import_labels(export(sections=rows, key="8B"))
    assert (track.form, track.key, track.form_names[-1]) == ("AAA", "C major", "strophic")
    assert library.undo("song").method == "auto"


@BOTH
@pytest.mark.parametrize(
    "values",
    [
        {"bpm": "half", "downbeat": 10.5, "key": "Eb"},
        {"bpm": "double", "downbeat": 10.25},
        {"bpm": 97, "meter": 7, "downbeat": 7.3},
        {"bpm": 80},
        {"meter": 4},
        {"downbeat": 11.0},
        {"downbeat": 10.25, "meter": 3},
    ],
)
def test_a_corrected_export_gives_the_same_in_a_fresh_library(
    library, database, tmp_path, caplog, kind, values
):
    store(database, "/m/song.mp3", IRREGULAR)
    correct(library, "song", "AAA", name=["Dawn", None, "Dusk"])
    library.correct("song", remove_form_names=["strophic", "blues"], **values)
    (path,) = library.export(format=kind, out=tmp_path)
    with Library(tmp_path / "fresh.db") as fresh:
        store(fresh._database, "/elsewhere/song.mp3", IRREGULAR)
        fresh.import_labels(path)
        got, wanted = fresh.analysis("song").to_dict(), library.analysis("song").to_dict()
    assert got | {"path": None} == wanted | {"path": None}
    assert [record for record in caplog.records if record.levelno > logging.INFO] == []


@BOTH
def test_an_old_export_leaves_later_corrections(library, export, caplog, kind):
    old = export(kind)
    library.correct("song", bpm="half", meter=3, downbeat=2.5, key="C", remove_form_names=["blues"])
    before = library.history("song")
    library.import_labels(old)
    assert library.history("song") == before
    assert "bpm was corrected after this file was exported" in caplog.text


def test_an_export_by_an_earlier_model_leaves_a_corrected_tempo(library, export, caplog):
    earlier = in_time(SONG, 240, first_downbeat=0.25)
    old = export(bpm=240, beats=earlier.beats, downbeats=earlier.downbeats)
    library.correct("song", bpm=60)
    library.import_labels(old)
    assert library.history("song").current.corrected == ["bpm"]
    assert library.track("song").bpm == 60


def test_an_edit_of_an_old_export_leaves_sections_that_were_corrected_since(library, export):
    old = export(bpm=90)
    correct(library, "song", "ABC")
    library.correct("song", bpm=60)
    track = library.import_labels(old)
    assert (track.bpm, track.form) == (90, "ABC")


def test_an_export_by_another_method_gives_only_its_sections(library, database, export, tmp_path):
    store(database, "/m/song.mp3", in_time(analysis_of("AB", 25.0, method="texture"), 90))
    (path,) = library.export(format="json", out=tmp_path, method="texture")
    track = library.import_labels(path)
    assert (track.form, track.bpm, track.form_names[0]) == ("AB", 120, "blues")


@pytest.mark.parametrize("wrapped", ["```json\n{}\n```\n", "// from Ann\n{}"])
def test_json_is_read_below_a_comment_or_in_a_code_fence(library, export, wrapped):
    path = export(bpm=60)
    path.write_text(wrapped.format(path.read_text()))
    assert library.import_labels(path).bpm == 60


def test_a_corrected_export_brings_back_a_form_name(library, export):
    library.correct("song", remove_form_names=["blues", "verse-chorus"])
    assert library.import_labels(export(form_names=["verse-chorus"])).form_names == (
        "verse-chorus",
    )


@pytest.mark.parametrize(
    "fields", [{"downbeat": 10}, {"downbeats": [10]}, {"downbeats": list(range(0, 50, 2))}]
)
def test_the_bars_can_be_moved(library, export, fields):
    library.import_labels(export(**fields))
    assert library.analysis("song").downbeats == tuple(range(0, 50, 2))
    assert library.history("song").current.corrected == ["downbeat"]


def test_jams_with_no_segments(library, export, tmp_path, caplog):
    keys = [(0, 10, "D"), (10, 30, "Bb:minor"), (40, 10, "N")]
    track = library.import_labels(foreign_jams(tmp_path, tempo=[(0, 50, 90.0)], key_mode=keys))
    assert (track.bpm, track.key) == (90, "Bb minor")
    assert "key_mode has several values" in caplog.text
    library.undo("song")
    waltz = [(0.52 + n, 0, n % 3 + 1) for n in range(49)]
    track = library.import_labels(foreign_jams(tmp_path, beat=waltz, key_mode=[(0, 0, "D:dorian")]))
    assert (track.bpm, track.meter, track.key) == (60, 3, "A minor")
    assert library.analysis("song").downbeats[:2] == (0.5, 3.5)
    assert "D:dorian is left out" in caplog.text
    assert library.history("song").current.sections is None


def test_a_section_that_is_moved_in_jams_keeps_its_name(library, export):
    correct(library, "song", "AB", name=["Dawn", "Dusk"])
    document = json.loads((path := export("jams")).read_text())
    first, second = observations(document, "segment_open")
    first["duration"], second["time"], second["duration"] = 27, 27, 23
    path.write_text(json.dumps(document))
    library.import_labels(path)
    last = library.analysis("song").sections[-1]
    assert (last.start, last.name) == (27, "Dusk")


def test_an_invalid_value_names_its_field_and_changes_nothing(library, export):
    invalid = {
        "bpm": [0, 1200, "fast", True, [120], float("nan"), 10**400],
        "meter": [1, 3.5, "6/8", {}],
        "key": ["H dur", 8],
        "downbeat": [50, "soon"],
        "form_names": ["blues", ["sonata"], [3]],
        "beats": ["1, 2", [1, None]],
        "sections": ["ABAB"],
    }
    for name, values in invalid.items():
        for value in values:
            with pytest.raises(LabelError, match=f"song.json: {name}: "):
                library.import_labels(export(**{"key": "C", name: value}))
    for name, namespace in (("bpm", "tempo"), ("key", "key_mode")):
        with pytest.raises(LabelError, match=f"song.jams: {namespace}: "):
            library.import_labels(export("jams", **{name: "x"}))
    path = export()
    path.write_text('{"bpm": 60, ' + path.read_text()[1:])
    with pytest.raises(LabelError, match="'bpm' is there twice"):
        library.import_labels(path)
    assert library.track("song").method == "auto"


@pytest.mark.parametrize(
    ("fields", "warning"),
    [
        ({"beats": [0.1, *HEARD.beats[1:]]}, "single ones cannot be set"),
        ({"downbeats": [1.5, *HEARD.downbeats[1:]]}, "single ones cannot be set"),
        ({"bpm": None}, "bpm has no value"),
        ({"tempo": 90}, "did you mean 'bpm'"),
        ({"form_names": [*HEARD.form_names, "rondo"]}, "rondo is left out"),
        ({"form": "AABA", "title": "New"}, "form, title: the file differs"),
    ],
)
def test_an_edit_that_cannot_be_taken_gets_a_warning(library, export, caplog, fields, warning):
    library.import_labels(export(**fields))
    (message,) = caplog.messages
    assert warning in message
    assert library.history("song").current.corrected == ["sections"]


def test_an_edited_column_of_csv_gets_a_warning(library, export, tmp_path, caplog):
    (path,) = library.export(format="csv", out=tmp_path)
    library.import_labels(path)
    assert caplog.messages == []
    path.write_text(path.read_text().replace(",120.0,", ",60,", 1))
    assert library.import_labels(path).bpm == 120
    assert caplog.messages[0].startswith("bpm: the file differs")


def test_the_command_says_what_it_set(library, database, songform, tmp_path, caplog):
    store(database, "/m/song.mp3", analysis_of("AB"))
    (tmp_path / "song.json").write_text('{"bpm": "92,5"}')
    assert "92 bpm" in songform("import", tmp_path / "song.json").stdout
    assert caplog.messages == ["set the tempo to 92.5 bpm"]
