import json

import jams
import pytest

from fixtures.stored import analysis_of, store
from indexer import SongformError
from tests.support.corrected import SONG, outline

PLAIN = "0\t12.5\tverse\n12.5\t30\tchorus\n30\t50\tverse\n"
MEANT = [(0, "A", "verse"), (12.5, "B", "chorus"), (30, "A", "verse")]


@pytest.fixture
def imported(library, database, tmp_path):
    """Imports text or bytes for a track of 50 s, and returns its sections."""
    store(database, "/m/song.mp3", SONG, title="Misery", artist="AC/DC")

    def run(content, name="song.lab", **options):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        library.import_labels(tmp_path / name, **options)
        return outline(library, "song")

    return run


def test_labels_are_read_as_tools_and_editors_save_them(imported, library):
    spellings = [
        PLAIN,
        PLAIN.encode("utf-16"),
        PLAIN.replace("\n", "\r\n").encode("utf-8-sig"),
        PLAIN.replace("\n", "\r").replace("\t", "   ").strip(),
        PLAIN.replace("\n", "\n\\\t200.0\t4000.0\n"),
        PLAIN.replace(".", ","),
        PLAIN.replace("\t", ","),
        PLAIN.replace("\t", ", "),
        PLAIN.replace("\t", ";").replace(".", ","),
        "# by ear\nStart\tEnd\tLabel\n\n" + PLAIN,
        "30 50 Verse 2\n0.2 12.1 Verse 1\n12.5 30.6 Refrain é\n".encode("cp1252"),
        '0:00 0:12.5 "verse"\n0:12.5 0:30 "chorus"\n0:30 0:51 "verse"',
        "0\t0\tverse\n12.5\t12.5\tchorus\n30\t30\tverse\n",
        "0.0\tSilence\n0.0\tA, verse\n1.25e1\tB, chorus\n30\tA', verse\n49.9\tEnd\n",
    ]
    for content in spellings:
        assert imported(content) == MEANT, content
        library.undo("song")


@pytest.mark.parametrize(
    ("labels", "form"),
    [
        ("A1|A2|b|A'", "AABA"),
        ("0|1|1|2", "ABBC"),
        ("|||", "ABCD"),
        ("Theme 1|Theme 2|theme 1|Outro", "ABA"),
        ("verse A|chorus A|Pre-Chorus|pre chorus", "ABCC"),
        ("chorus|post-chorus|Припев|припев", "ABCC"),
    ],
)
def test_which_labels_mean_the_same_material(imported, library, labels, form):
    lines = (f"{12.5 * i}\t{12.5 * (i + 1)}\t{text}" for i, text in enumerate(labels.split("|")))
    imported("\n".join(lines))
    assert library.ls()[0].form == form


def test_unlabelled_ends_stay_outside_the_form(imported, caplog):
    assert imported("5 20 x\n20 40 x") == [
        (0, "B", "intro"),
        (5, "A", "part"),
        (20, "A", "part"),
        (40, "C", "coda"),
    ]
    assert "0:40 to 0:50 has no label" in caplog.text


def test_a_doubtful_file_names_the_line_and_changes_nothing(imported, library):
    faults = {
        "0 30 A\n20 50 B": "line 2: it overlaps line 1",
        "0 20 A\n\n30 50 B": "line 3: 10.0 s after line 1",
        "0 20 A\n20 20 B\n20 50 C": "line 2: a point among regions",
        "0 20 A\n20 B": "line 2: only one of this and line 1",
        "0 20 A\ntwenty 50 B": "line 2: 'twenty' is not a time",
        "0 30 A\n30 20 B": "line 2: it runs from 30 to 20",
        "0 20000 A": "line 1: 20000 s is past the track's end",
        "time,duration,label\n0,20,A": "line 1: the columns give durations",
        "#VALUE!\t20\tA\n20\t50\tB": "line 1",
        "nan nan A": "line 1",
        "\n": "no labels",
        '{\n"annotations": [,]}': "line 2: not valid JSON",
        '{"annotations": 3}': "no JAMS annotations",
        json.dumps({"annotations": [{"namespace": "segment_open", "data": [{}]}]}): "observation 1",
    }
    for content, reason in faults.items():
        with pytest.raises(SongformError, match=f"song.lab: .*{reason}"):
            imported(content)
    assert library.ls()[0].method == "auto"


def test_a_jams_file_of_several_annotators_needs_a_choice(imported):
    document = jams.JAMS(file_metadata={"duration": 50})
    for spans in (
        [(0, 50, "all")],
        [(0, 12.5, "verse"), (12.5, 17.5, "chorus"), (30, 20, "verse")],
    ):
        document.annotations.append(annotation := jams.Annotation("segment_open"))
        for time, duration, value in spans:
            annotation.append(time=time, duration=duration, value=value)
    with pytest.raises(SongformError, match=r"--annotation, from 1 \(segment_open\), 2"):
        imported(document.dumps(), "song.jams")
    assert imported(document.dumps(), "song.jams", annotation=2) == MEANT


@pytest.mark.parametrize("kind", ["lab", "audacity", "jams"])
def test_an_export_comes_back_as_it_was(library, database, tmp_path, kind):
    roles = ["silence", "intro", "verse", "pre-chorus", "chorus", "coda"]
    store(database, "/m/a b.mp3", analysis_of("-DABCC", 7.3204, role=roles))
    before = outline(library)
    (path,) = library.export(format=kind, out=tmp_path)
    assert library.import_labels(path).method == "corrected"
    assert outline(library) == before


def test_the_track_is_the_files_namesake_unless_it_is_named(imported, database, songform, tmp_path):
    assert imported(PLAIN, "AC_DC - Misery.txt") == MEANT
    store(database, "/other/song.flac", SONG)
    with pytest.raises(SongformError, match="2 tracks are called song"):
        imported(PLAIN)
    assert songform("import", tmp_path / "song.lab", "song").exit_code == 1
    assert songform("import", tmp_path / "absent.lab", "flac").exit_code == 1
    assert songform("import", tmp_path / "song.lab", "flac").stdout.startswith("ABA ")
    assert songform("undo", "flac").stdout.startswith("ABAB ")
