import json

import jams
import pytest

from fixtures.stored import analysis_of, store
from indexer import SongformError
from tests.support.corrected import SONG, correct, outline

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


LAYOUTS = {
    "ranges": "0:00 - 0:12.5 verse\n0:12.5–0:30: chorus\n0:30 to end verse",
    "dashes": "My song\n\n0:00 - verse\n0:12.5 — chorus\n0:30-verse",
    "brackets": "[00:00.00]verse\n[00:12.50]chorus\n(0:30) verse",
    "list": "1. 0:00 verse\n2) 0:12.5 chorus\n- 0:30 verse",
    "spelled": "0s verse\n0m12.5s chorus\n0'30\" verse",
    "label first": "Verse 1 (0:00-0:12.5)\nChorus: 0:12.5 - 0:30\nVerse 2 0:30 - 0:50",
    "label column first": "verse,0,12.5\nchorus,12.5,30\nverse,30,50",
    "label word first": "verse 0 12.5\nchorus 12.5 30\nverse 30 50",
    "no last end": "start,end,label\n0,12.5,verse\n12.5,30,chorus\n30,,verse",
    "one line": "0:00 Verse 1, 0:12.5 Chorus / 0:30 Verse 2",
    "initials": "0:00 V1\n0:12.5 C\n0:30 V2",
    "initials and words": "0:00 V1\n0:12.5 CH\n0:30 V2",
    "no minutes": ":00 verse\n:12.5 chorus\n:30 verse",
    "wide colons": "0：00 verse\n0：12.5 chorus\n0：30 verse",
    "wide points": "０．０ verse\n１２．５ chorus\n３０．０ verse",
    "wide clock times": "０：００ verse\n０：１２．５ chorus\n０：３０ verse",
    "korean": "0:00 1절\n0:12.5 후렴\n0:30 2절",
    "chinese": "0:00 主歌1\n0:12.5 副歌\n0:30 主歌2",
    "other headings": "Start;Slut;Del\n0;12,5;verse\n12,5;30;chorus\n30;50;verse",
    "numbered": "1,0,12.5,verse\n2,12.5,30,chorus\n3,30,50,verse",
    "remarks": "0,12.5,verse,no chorus yet\n12.5,30,chorus,\n30,50,verse,with drums",
    "durations": "0 12.5 verse\n12.5 17.5 chorus\n30 20 verse",
    "regions": "0.0\t1\t12.5\tverse\n12.5\t2\t17.5\tchorus\n30.0\t1\t20.0\tverse",
    "values": "0.0,1,verse\n12.5,2,chorus\n30.0,1,verse",
    "annotator": '"a.wav",0.0,12.5,1,"verse"\n,12.5,17.5,2,"chorus"\n,30.0,20.0,1,"verse"',
    "header": "TIME,VALUE,DURATION,LABEL\n0,1,12.5,verse\n12.5,2,17.5,chorus\n30,1,20,verse",
    "spreadsheet": 'sep=;\n1999;;\nNotes;Section;Start (s)\n"two\nlines";verse;0\n;chorus;12,5\n'
    ";verse;30\n;;\n",
    "milliseconds": "start_ms,end_ms,name\n0,12500,verse\n12500,30000,chorus\n30000,50000,verse",
    "markdown": "| Time | Part |\n| --- | --- |\n| 0:00 | verse |\n| 0:12.5 | chorus |\n"
    "| 0:30 | verse |",
    "salami": "0.0\tSilence\n0.0\tA, a, Verse\n6\ta'\n12.5\tB, b, Chorus\n20\tc, (guitar\n"
    "30\tA, a, Verse\n50\tEnd",
    "billboard": "# title: x\n0.0\tA, verse, | C:maj | G:7 |\n6\t| C:maj |\n"
    "12.5\tB, chorus, | F:maj |\n30\tA, verse, | C:maj |\n50\tend",
    "subrip": "1\n00:00:00,000 --> 00:00:12,500\nverse\n\n2\n00:00:12,500 --> 00:00:30,000\n"
    "<i>chorus</i>\n3\n00:00:30,000 --> 00:00:50,000\nverse\n",
    "webvtt": "WEBVTT\n\nNOTE x\n\none\n00:00.000 --> 00:12.500 align:start\nverse\n\ntwo\n"
    "00:12.500 --> 00:30.000\nchorus\n\n00:30.000 --> 00:50.000\nverse\n",
    "svl": '<?xml version="1.0" encoding="UTF-8"?><!DOCTYPE sonic-visualiser><sv><data>'
    '<model id="1" sampleRate="100" dataset="0"/><dataset id="0"><point frame="0" label="verse"/>'
    '<point frame="1250" label="chorus"/><point frame="3000" label="verse"/></dataset></data></sv>',
    "all-in-one": '{"segments": [{"start": 0, "end": 12.5, "label": "verse"}, {"start": 12.5, '
    '"end": 30, "label": "chorus"}, {"start": 30, "end": 50, "label": "verse"}]}',
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_same_sections(imported, layout):
    assert imported(LAYOUTS[layout]) == MEANT


@pytest.mark.parametrize(
    "content",
    [
        "0.0,1\n12.5,2\n30.0,1",
        "TIME,LABEL\n0,1\n12.5,2\n30,1",
        "0.0,1,12.5,New Region\n12.5,2,17.5,New Region\n30.0,1,20,New Region",
    ],
)
def test_a_number_can_be_the_label(imported, content):
    assert imported(content) == [(0, "A", "part"), (12.5, "B", "part"), (30, "A", "part")]


@pytest.mark.parametrize("again", ["Minuet D.C.", "Minuet rep.", "Minuet, 2nd time"])
def test_an_abbreviated_repeat_is_the_same_material(imported, again):
    assert [label for _, label, _ in imported(f"0 Minuet\n12 Trio\n30 {again}")] == list("ABA")


def test_two_equal_regions_are_not_taken_for_start_and_end(imported):
    assert imported("0.0,1,25.0,verse\n25.0,2,25.0,chorus") == [
        (0, "A", "verse"),
        (25, "B", "chorus"),
    ]


def test_the_roles_of_public_sets(imported):
    roles = {
        "start": "silence",
        "count-in": "intro",
        "introverse": "intro",
        "slowverse": "verse",
        "build": "pre-chorus",
        "instchorus": "chorus",
        "Middle eight": "bridge",
        "inst": "interlude",
        "Exposition": "part",
        "chorus, fade-out": "chorus",
        "bigoutro": "coda",
        "applause": "silence",
    }
    sections = imported("".join(f"{2 * n} {word}\n" for n, word in enumerate(roles)))
    assert [role for _, _, role in sections] == list(roles.values())


def named(library):
    ((_, analysis),) = library.show()
    return [(section.label, section.role, section.name) for section in analysis.sections]


def test_one_time_in_full_width_digits_is_read_whole_and_its_label_is_kept(imported, library):
    assert imported("0:00 verse\n0:12.5 chorus\n０：３０ verse ２") == MEANT
    assert named(library)[-1] == ("A", "verse", "verse ２")


@pytest.mark.parametrize("kind", ["audacity", "jams", "csv", "json", "vtt"])
def test_the_users_wording_is_kept_and_exported_again(imported, library, tmp_path, kind):
    imported("0 A\n10 =Exposition, <b> & c\n20 A′\n30 Verse II\n40 C chorus")
    before = named(library)
    assert [name for *_, name in before] == ["A", "=Exposition, <b> & c", "A′", "Verse II", None]
    (path,) = library.export(format=kind, out=tmp_path / "out")
    library.undo("song")
    library.import_labels(path, "song")
    assert named(library) == before


def test_a_name_that_hides_the_form_is_exported_after_letter_and_role(imported, library, tmp_path):
    correct(library, "song", "ABA", role=["verse", "chorus", "verse"], name=["Dawn", None, "Dusk"])
    before = named(library)
    (path,) = library.export(format="audacity", out=tmp_path / "out")
    assert path.read_text().splitlines()[0].endswith("\tA verse: Dawn")
    library.undo("song")
    library.import_labels(path)
    assert named(library) == before


@pytest.mark.parametrize(
    ("labels", "form"),
    [
        ("A1|A2|b|A'", "AABA"),
        ("0|1|1|2", "ABBC"),
        ("|||", "ABCD"),
        ("Theme 1|Theme 2|theme 1|Outro", "ABA"),
        ("verse A|chorus A|Pre-Chorus|pre chorus", "ABCC"),
        ("Verse I|Chorus|Verse II|Chorus (x2)", "ABAB"),
        ("1st verse|Chorus 2×|Verse two|Final chorus", "ABAB"),
        ("[Verse 1: Ann]|Hook|Verse 2 - with drums|hook:", "ABAB"),
        ("verse1a|chorus|verse_(instrumental)|altchorus", "ABAB"),
        ("verse A|verse B|versea|verseb", "ABAB"),
        ("Guitar solo|Sax solo|guitarsolo2|Build to chorus", "ABAC"),
        ("chorus|postchorus|preverse|verse", "ABCD"),
        ("Theme I|Second theme|1st theme (varied)|Theme 2", "ABAB"),
        ("Minuet|Trio|Minuet da capo|trio x2", "ABAB"),
        ("A′|[B]|Section A|B (quiet)", "ABAB"),
        ("A loud|B soft|A soft|C", "ABAC"),
        ("A|A cappella|verse|theme", "ABCD"),
        ("A|N1|A|N4", "ABAC"),
        ("no_function|theme|no_function|theme", "ABCB"),
        ("1.1|1.2|-1|1", "ABCD"),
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
        "A 0:00\nB 0:10\n0:20 A": "line 3: it starts with a time, and most lines do not",
        "0 30 A\n30 20 B": "line 2: it runs from 30 to 20",
        "0 20000 A": "line 1: 20000 s is past the track's end",
        "start,label\n0,A\nsoon,B": "line 3: 'soon' under 'start' is not a time",
        "start,end,label\n0,12,5,A\n12,5,50,B": "line 2: it has more cells than the header",
        "0,12,5,A\n12,5,30,B\n30,50,A": "line 3: it has another number of times",
        "start frame,label\n0,A\n20,B": "no column of start times in seconds",
        "path,start,label\na,0,A\nb,20,B": "several tracks",
        "0.00 intro\n0.10 verse\n0.30 chorus": "write 1:05 and not 1.05",
        "0,0\n12,5\n30,0": "decimal",
        "0 1 5 A\n20 2 5 B\n40 1 5 A": "name the columns",
        "0 20 C:maj\n20 50 G:7": "chords",
        "".join(f"{n / 2} {n % 4 + 1}\n" for n in range(90)): "beats",
        "1\n00:00:00,000 --> soon\nA\n\n2\n00:00:20,000 --> 00:00:50,000\nB": "line 2: a subtitle",
        "PK\x03\x04": "spreadsheet",
        "<html></html>": "not a layer from Sonic Visualiser",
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


@pytest.mark.parametrize("kind", ["lab", "audacity", "jams", "csv", "json"])
def test_an_export_comes_back_as_it_was(library, database, tmp_path, kind):
    roles = ["silence", "intro", "verse", "pre-chorus", "chorus", "coda"]
    store(database, "/m/a b.mp3", analysis_of("-DABCC", 7.3204, role=roles))
    before = outline(library)
    (path,) = library.export(format=kind, out=tmp_path)
    assert library.import_labels(path, "b").method == "corrected"
    assert outline(library) == before
    assert {name for *_, name in named(library)} == {None}


def test_the_track_is_the_files_namesake_unless_it_is_named(imported, database, songform, tmp_path):
    assert imported(PLAIN, "AC_DC - Misery.txt") == MEANT
    store(database, "/other/song.flac", SONG)
    with pytest.raises(SongformError, match="2 tracks are called song"):
        imported(PLAIN)
    assert songform("import", tmp_path / "song.lab", "song").exit_code == 1
    assert songform("import", tmp_path / "absent.lab", "flac").exit_code == 1
    assert songform("import", tmp_path / "song.lab", "flac").stdout.startswith("ABA ")
    assert songform("undo", "flac").stdout.startswith("ABAB ")
