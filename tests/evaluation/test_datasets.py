"""Each converter, on a tiny made-up sample in its set's published layout."""

import io
import json
import struct

import mido
import numpy as np
import pytest
from evaluate import main

from evaluation.datasets import billboard, lakh
from evaluation.datasets.conversion import DATASETS
from evaluation.datasets.midi import Note, as_bytes, from_notes, onsets
from fixtures.sounds import sweep, write


@pytest.fixture
def put(tmp_path):
    def put_(name, content=None):
        (path := tmp_path / "download" / name).parent.mkdir(parents=True, exist_ok=True)
        if content is None:
            return write(path, sweep(8, 8000), rate=8000)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return put_


@pytest.fixture
def converted(tmp_path):
    def convert(dataset, name, folder=None):
        folders = DATASETS[dataset].folders
        return folders[folder or min(folders)](tmp_path / "download")[name]()

    return convert


def rows(spans):
    return [tuple(span.values()) for span in spans]


def notes(item, channel=0):
    played = onsets(mido.MidiFile(file=io.BytesIO(item.data)))
    return [(round(time, 2), note.note) for time, note in played if note.channel == channel]


def test_billboard(put, converted):
    put(
        "chords/McGill-Billboard/0003/salami_chords.txt",
        "# title: Made up\n# meter: 4/4\n# tonic: E\n\n0.0\tsilence\n"
        "1e0\tA, intro, | E:min | x2, (guitar)\n3.0\tB, chorus, | E:min . C:maj . | N |, (voice\n"
        "5.0\t| (2/4) B:sus4(b7,9) |, voice)\n6.0\tB', verse, | E:min7 |\n7.0\tZ\n8.0\tend\n",
    )
    a_in_the_bass, c_above = np.eye(12)[0], 2 * np.eye(12)[3]
    frame = ",".join(map(str, [*a_in_the_bass, *c_above]))
    frames = "".join(f",{n * 0.046},{frame}\n" for n in range(174))
    put("chordino/McGill-Billboard/0003/bothchroma.csv", '"/tmp/audio.wav"' + frames)
    item = converted("billboard", "bb0003")
    assert rows(item.labels["sections"]) == [
        (0, 1, "silence", "silence", 0),
        (1, 3, "A", "intro", 2),
        (3, 6, "B", "chorus", 3),
        (6, 7, "B", "verse", 1),
        (7, 8, "silence", "silence", 0),
    ]
    assert item.labels["downbeats"] == [1, 2, 3, 4, 5, 6]
    assert (item.labels["vocal"], item.labels["chorus"]) == ([[3, 5], [5, 6]], [[3, 6]])
    assert (item.labels["key"], item.labels["blues"]) == ("E minor", False)
    arrays = np.load(io.BytesIO(item.data))
    assert arrays["chroma"].shape == (12, 81)
    assert (arrays["chroma"][0, 40], arrays["bass"][9, 40]) == (100, 50)


def test_billboard_blues_and_a_change_of_key():
    bars = " | ".join(f"{root}:7" for root in "AAAADDAAEDAA")
    text = f"# tonic: A\n0\tA, verse, | {bars} |\n# tonic: B\n24\t| B:7 |\n26\tend"
    labels = billboard.labels_of(text)
    assert labels["blues"]
    assert "key" not in labels


def test_pop909_counts_bars_from_the_start_of_the_labelled_melody(put, converted):
    put("POP909-Dataset/POP909/006/006.mid", from_notes([Note(5, 14, 60, 90)], [0]))
    put("POP909-Dataset/POP909/006/beat_midi.txt", "".join(f"{n / 2} 0 0\n" for n in range(1, 28)))
    for name, text in {
        "human_label1": "i2A2X1X1",
        "human_label2": "i2b4",
        "melody": "0 32\n60 4",
    }.items():
        put(f"labels/POP909/006/{name}.txt", text)
    labels = converted("pop909", "pop909_006").labels
    assert rows(labels["sections"]) == [
        (0, 5, "i", "intro"),
        (5, 9, "A", "sung"),
        (9, 11, "X 1", "sung"),
        (11, 14, "X 2", "sung"),
    ]
    assert rows(labels["sections_alt"])[1] == (5, 14, "b", "instrumental")


def test_nottingham_plays_the_parts_in_order_with_their_repeats(put, converted):
    put(
        "ABC_cleaned/jigs.abc",  # tune 102 is to last 40 s, and has 18 quavers
        "X: 101\nK:C\nC\n\nX: 102\nT:Made up\nY:BAB\nM:2/4\nK:D\n"
        'P:A\nA,|:"D"F-F|[1=c c:|[2c3/2z/2 d||\n'
        "P:B\n(3ABc d>e|\n",
    )
    item = converted("nottingham", "nott_jigs_102")
    sections = [(start, label) for start, _, label, _ in rows(item.labels["sections"])]
    assert sections == [(0, "A"), (8.889, "B"), (20, "B"), (31.111, "A")]
    assert [pitch for _, pitch in notes(item)][4:12] == [76, 57, 66, 72, 72, 66, 73, 74]
    assert [time for time, _ in notes(item)][:5] == [0, 1.48, 2.96, 4.44, 7.78]


def test_openbook_unfolds_repeats_under_block_chords(put, converted):
    put(
        "src/openbook/misty.ly.mako",
        r"""attributes.setDefaultVersionName('Real')
% if part=='ChordsReal':
\chordmode { \partial 4 s4 | \myMark "A" \repeat volta 2 { c1:maj7 }
  \alternative { { g:7 } { a:m/e } }
  \myMark "B" f1*2 | \myMark "A'" c1 }
% endif
% if part=='VoiceReal':
{ \tempo "Made up" 4 = 60 \time 4/4 \key c \major \partial 4 g'4 | %% part "A"
  \repeat volta 2 { c2~ c } \alternative { { \tuplet 3/2 { b2 aes g } } { r1 } } f'1~ | f | e, }
% endif""",
    )
    item = converted("openbook", "ob_misty")
    sections = [section[:3] for section in rows(item.labels["sections"])]
    assert sections == [(0, 9, "A"), (9, 17, "A"), (17, 25, "B"), (25, 29, "A")]
    melody = [(0, 67), (1, 72), (5, 71), (6.33, 68), (7.67, 67), (9, 72), (17, 77), (25, 64)]
    assert notes(item) == melody
    assert {pitch for time, pitch in notes(item, 1) if time == 1} == {52, 55, 59, 60}
    assert notes(item, 2)[3:6] == [(13, 40), (17, 41), (21, 41)]


def test_asap_has_beats_and_the_repeats_that_were_played(put, converted):
    def bar(number, *signs):
        note = f'<note id="n{number}"><pitch/></note>'
        return f"<measure>{note}<barline>{''.join(signs)}</barline></measure>"

    forward, back = (f'<repeat direction="{way}"/>' for way in ("forward", "backward"))
    ending = '<ending type="start"/><ending type="stop"/>'
    bars = [bar(1), bar(2, forward), bar(3, ending, back), bar(4, ending), bar(5)]
    played = ["n1-1", "n2-1", "n3-1", "n2-2", "n4-1", "n5-1"]
    alignment = [f"{note}\tn0\t{1 + at}" for at, note in enumerate(played)]
    put("asap_annotations.json", "{}")
    put("Haydn/32-1/A01.mid", from_notes([Note(1, 8, 60, 90)], [0]))
    put("Haydn/32-1/A01_annotations.txt", "1.0\t1.0\tdb,2/4\n1.5\t1.5\tb\n")
    put("Haydn/32-1/xml_score.musicxml", f"<score><part>{''.join(bars)}</part></score>")
    put(
        "Haydn/32-1/A01_note_alignments/note_alignment.tsv",
        "\n".join(["xml_id\tmidi_id\tonset", "n5-2\tdeletion", "insertion\tn9\t3", *alignment]),
    )
    sections = converted("asap", "asap_Haydn_32_1_A01", "midi/classical").labels["sections"]
    assert [s[:3] for s in rows(sections)] == [(0, 2, "A"), (2, 4, "B"), (4, 6, "B"), (6, 8, "C")]
    labels = converted("asap", "asap_Haydn_32_1_A01", "midi/performances").labels
    assert labels == {"piece": "Haydn/32-1", "duration": 8, "beats": [1, 1.5]}


def test_jamendo(put, converted):
    put("JamendoLyrics.csv", "Filepath,Artist,Title,LicenseType\nx.mp3,Band,Été 2,CC  BY\n")
    put("mp3/x.mp3")
    put("annotations/lines/x.csv", "start_time,end_time,lyrics_line\n1,2,la\n3,4,li\n4,7,La!\n")
    put("annotations/words/x.csv", "word_start,word_end,line_end\n1,2,2\n2.5,4,4\n6,7,7\n")
    labels = converted("jamendo", "jamendo_ete_2").labels
    assert rows(labels["lyric_lines"]) == [(1, 2, "L1"), (3, 4, "L2"), (4, 7, "L1")]
    assert (labels["vocal"], labels["licence"]) == ([[1, 4], [6, 7]], "CC BY")
    assert labels["duration"] == pytest.approx(8, abs=0.2)


@pytest.mark.parametrize(
    "rest", ["- 6\n* 12 2 -1 Lala\nE", "#RELATIVE:yes\n- 6 10\n* 2 2 -1 Lala\nE"]
)
def test_ultrastar(put, converted, rest):
    header = "#TITLE:Can't\n#ARTIST:Band\n#MP3:audio.mp3\n#BPM:60,0\n#GAP:500\n"
    put("Band - Can't/song.txt", header + "F 0 2 0 la\n: 2 2 7  la\n" + rest)
    put("Band - Can't/audio.mp3")
    labels = converted("ultrastar", "ultrastar_band_cant").labels
    assert labels["melody"] == [[1, 1.5, 7], [3.5, 4, -1]]
    assert labels["vocal"] == [[0.5, 1.5], [3.5, 4]]
    assert rows(labels["lyric_lines"]) == [(0.5, 1.5, "L1"), (3.5, 4, "L1")]


def test_gtzan(put, converted):
    header = struct.pack(">4s5I", b".snd", 24, 2 * 8 * 8000, 3, 8000, 1)  # 16-bit mono
    clip = put("genres/blues/blues.00000.au", header + bytes(2 * 8 * 8000))
    put("gtzan_tempo_beat/beats/gtzan_blues_00000.beats", "0.5\t4\n1.0004\t1\n1.5\t2\n")
    item = converted("gtzan", "gtzan_blues_00000")
    assert item.labels == {"duration": 8, "beats": [0.5, 1, 1.5], "downbeats": [1]}
    assert (item.suffix, item.data) == (".au", clip.read_bytes())


def test_lakh_reads_markers_and_karaoke_and_keeps_no_text(put, converted):
    tune = [Note(n / 2, n / 2 + 0.4, 60, 90, 3) for n in range(8, 68)]
    chords = [Note(n * 2, n * 2 + 1, 48, 90, 0) for n in range(1, 17)]
    midi = mido.MidiFile(file=io.BytesIO(from_notes(tune + chords, [0])))
    markers = [(4000, "Verse 1"), (8000, "Pre-Chorus"), (2000, "by someone"), (2000, "CHORUS")]
    syllables = [(4000, "la"), *[(500, ("Li ", "la")[n % 2]) for n in range(59)]]
    midi.type = 1
    for kind, texts in (("marker", markers), ("lyrics", syllables)):
        midi.tracks.append([mido.MetaMessage(kind, text=text, time=at) for at, text in texts])
    put(f"lmd_full/a/{'a' * 32}.mid", as_bytes(midi))
    item = converted("lakh", "lakh_aaaaaaaaaa")
    sections = [(start, role) for start, _, _, role in rows(item.labels["sections"])]
    assert sections == [(0, "intro"), (4, "verse"), (12, "pre-chorus"), (16, "chorus")]
    assert (item.labels["chorus"], item.labels["voice_channel"]) == ([[16, 34.5]], 3)
    assert item.labels["syllables"][:3] == [[4, 0], [4.5, 1], [5, 0]]
    assert (item.labels["beats"][:2], item.labels["downbeats"][:2]) == ([2, 2.5], [2, 4])
    assert not any(word in item.data for word in (b"Li ", b"someone"))
    assert lakh.convert(put("copy.mid", item.data)).labels["beats"] == item.labels["beats"]


def test_winterreise_through_the_command_which_names_what_is_wrong(put, tmp_path, capsys):
    for name in ("18_HU33", "18_SC06", "01_HU33"):
        put(f"SWD/01_RawData/audio_wav/Schubert_D911-{name}.wav")
    table = 'start;end;structure\n0.2;2;"I"\n2;4;"A1"\n4;5;"I"\n5;8.3;"J"\n'
    put("SWD/02_Annotations/ann_audio_structure/Schubert_D911-18_HU33.csv", table)
    command = ["convert", "winterreise", str(tmp_path / "download"), str(tmp_path / "corpus")]
    with pytest.raises(SystemExit, match=r"18_sc06: FileNotFoundError.*\n.*19_hu33: not found"):
        main(command)
    assert "1 of 6" in capsys.readouterr().out
    labels, audio = sorted((tmp_path / "corpus/recorded").iterdir())
    assert (labels.name, audio.name) == ("swd_d911_18_hu33.json", "swd_d911_18_hu33.wav")
    assert rows(json.loads(labels.read_text())["sections"]) == [
        (0.2, 2, "I", "intro"),
        (2, 4, "A1", "part"),
        (4, 5, "I", "part"),
        (5, 8, "J", "outro"),
    ]
    labels.write_text("edited")
    with pytest.raises(SystemExit):
        main(command)
    assert labels.read_text() == "edited"
