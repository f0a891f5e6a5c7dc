"""The demo's lead sheets, written in C major or A minor. Rondo quotes the chorus of Anthem."""

from dataclasses import replace

from indexer.demo.band import Piece, Section
from indexer.demo.synthesiser.instruments import BRASS, FLUTE, KEYBOARD, REED, Timbre
from indexer.demo.synthesiser.voice import Voice

_BASS = Timbre((1.0, 0.6, 0.25, 0.1), decay=2.0)
_GUITAR = Timbre((1.0, 0.8, 0.55, 0.2, 0.35, 0.25, 0.15, 0.1), decay=3.0, fade=0.005)
_HARPSICHORD = Timbre((1.0, 0.9, 0.8, 0.7, 0.4, 0.5, 0.4, 0.3, 0.2), decay=4.0, fade=0.003)
_TENOR, _ALTO = Voice(), Voice(formant_scale=1.17, vibrato=0.5)

_THEME_CHORDS = "C | G | F | C | F | C | Dm G | C"
_THEME = """G4:1.5 E4:.5 C4:1 E4 | D4:1.5 B3:.5 G3:1 r:.5 G3 | A3:1 C4 F4 A4 | G4:3 r:1 |
    A4:1.5 F4:.5 C4:1 F4 | G4:1.5 E4:.5 C4:1 E4 | F4 D4 B3 D4 | C4:3 r:1"""


def _anthem() -> Piece:
    """A verse-chorus song, whose last chorus is a tone higher."""
    picked = {"chords": "12321232", "bass": "1--1-1--"}
    light = picked | {"kick": "x...x...", "hat": "x.x.x.x."}
    driving = {"chords": "x-xx-xx-", "bass": "11111111", "pad": "x---x---"}
    driving |= {"kick": "x...xx..", "snare": "..x...x.", "hat": "xxxxxxxx"}
    half_time = {"pad": "x-------", "chords": "x---x---", "bass": "1-------"}
    half_time |= {"kick": "x.......", "snare": "....x...", "hat": "x.x.x.x."}
    intro = Section("C | F | C | G", "E5:2 G5 | A5:3 F5:1 | E5:2 C5 | D5:4", picked)
    verse = Section(
        "Am | F | C | G | Am | F | Dm | G",
        """r:.5 E3 A3 A3 A3 B3 C4:1 | A3:.5 A3 G3 F3 A3:1 r | r:.5 E3 G3 G3 G3 A3 G3 E3 | D3:2 r |
        r:.5 E3 A3 A3 A3 B3 C4:1 | C4:.5 C4 A3 F3 A3:1 r | r:.5 F3 A3 A3 D4 C4 A3 C4 | B3:2 r""",
        light,
        "ab",
    )
    chorus = Section(_THEME_CHORDS, _THEME, driving, "xy")
    bridge = Section(
        "Em | Am | Em | Am | Bb | F | D7 | G",
        """B3:2 E4 | E4:1 D4 C4:2 | B3 G4 | E4:3 r:1 |
        D4:2 F4 | F4:1 E4 C4:2 | D4:1 E4 F#4 A4 | G4:2 r""",
        half_time,
        "ef",
    )
    last_chorus = replace(chorus, transposition=2)
    coda = Section("F | G | C | C", "A5:2 F5 | G5 D5 | E5:4 | r", picked, transposition=2)
    sections = (
        intro,
        verse,
        chorus,
        replace(verse, lyrics="cd"),
        chorus,
        bridge,
        last_chorus,
        coda,
    )
    players = {"soloist": KEYBOARD, "chords": _GUITAR, "pad": BRASS, "bass": _BASS}
    return Piece("Anthem", 120, -1, {"voice": _TENOR, **players}, sections)


def _standard() -> Piece:
    """A 32-bar AABA, with first and second endings. Each A closes on the same line of words."""
    two_feel = {"chords": "x-.x-...", "bass": "1---3---", "hat": "x.xxx.xx", "kick": "x......."}
    walking = two_feel | {"bass": "1-2-3-2-", "snare": "......x."}
    chords = "Cmaj7 | A7 | Dm7 | G7 | Em7 A7 | Dm7 G7 |"
    tune = """E3:1 G3:.5 B3:1.5 A3:1 | G3:1.5 E3:.5 C#3:1 r | F3 A3:.5 C4:1.5 B3:1 |
        A3:1.5 F3:.5 D3:1 r | G3:.5 A3 B3 D4 C#4:1 A3 | F3:.5 G3 A3 C4 B3:1 G3 |"""
    first = Section(chords + "C6 A7 | Dm7 G7", tune + "E3:2 G3 | D3 r", two_feel, "at")
    second = Section(chords + "C6 | C6", tune + "C4:1 G3 C4:2 | r:4", two_feel, "bt")
    bridge = Section(
        "Gm7 | C7 | Fmaj7 | Fmaj7 | Am7 | D7 | Dm7 | G7",
        """D4:3 Bb3:1 | C4:.5 D4 E4:2 C4:1 | A3:3 C4:1 | E4:2 r |
        E4:3 C4:1 | D4:.5 E4 F#4:2 D4:1 | F4 E4 D4 C4 | B3:2 r""",
        walking,
        "cd",
    )
    sections = (first, second, bridge, replace(second, lyrics="et"))
    players = {"chords": KEYBOARD, "bass": _BASS}
    return Piece("Standard", 126, 5, {"voice": _ALTO, **players}, sections, swing=True)


def _blues() -> Piece:
    """Twelve bars four times, the third as a solo. Each verse sings its first line twice."""
    shuffle = {"chords": ".x.x.x.x", "bass": "1-2-3-4-"}
    shuffle |= {"kick": "x...x...", "snare": "..x...x.", "hat": "xxxxxxxx"}
    chords = "C7 | C7 | C7 | C7 | F7 | F7 | C7 | C7 | G7 | F7 | C7 | G7"
    line = "r:.5 G3 Bb3 C4 Eb4:1 C4:.5 C4 | Eb4 C4 Bb3 G3 Bb3:1 C4:.5 Bb3 | C4:1.5 r:2.5 | r:4 |"
    answer = "r:.5 D4 D4 F4 G4:1 F4:.5 D4 | Eb4:1 C4:.5 Bb3 C4 Bb3 G3 Bb3 | C4:2 r | r:4"
    verse = Section(chords, 2 * line + answer, shuffle, "aab")
    solo = Section(
        chords,
        """G5:2 F#5:.5 F5 Eb5 C5 | Eb5:1 C5 r:2 | r:.5 G4 Bb4 C5 Eb5 E5 G5 A5 | Bb5:3 r:1 |
        A5:.5 F5 Eb5 C5 Eb5:2 | F5:.5 Eb5 C5 A4 C5:1 r | Eb5:.5 E5 G5 E5 C5:1 Bb4 | G4:2 r |
        D5:.5 F5 G5:1 G5 F5 | Eb5:.5 F5 Eb5 C5 A4:1 Bb4 | C5:2 E5:1 G5 | D5:2 r""",
        shuffle,
    )
    sections = (verse, replace(verse, lyrics="ccd"), solo, replace(verse, lyrics="eef"))
    players = {"soloist": _GUITAR, "chords": REED, "bass": _BASS}
    return Piece("Blues", 138, -3, {"voice": _TENOR, **players}, sections, swing=True)


def _rondo() -> Piece:
    """ABACA for flute, harpsichord and tambourine."""
    alberti = {"chords": "13231323", "bass": "1-..1-..", "hat": "x...x.xx"}
    plain = {"chords": "x-x-x-x-", "bass": "1---1---"}
    refrain = Section(
        "Am | E | Am | E | Am | Dm | Am E | Am",
        """A4:.5 B4 C5 D5 E5:1 A5 | G#5:.5 E5 B4 D5 B4:1 E4 | C5:.5 B4 A4 C5 E5 D5 C5 E5 |
        B4:1 G#4 E4 r | A4:.5 B4 C5 D5 E5:1 A5 | F5:.5 E5 D5 F5 A5:1 F5 |
        E5:.5 C5 A4 C5 B4 D5 G#4 B4 | A4:2 r""",
        alberti,
    )
    episode = Section(
        "Dm | G | C | F | Dm | Am | B7 | E",
        """F5:1.5 E5:.5 D5:1 A4 | B4:.5 C5 D5:1 G4:2 | E5:1.5 D5:.5 C5:1 G4 | A4:.5 B4 C5:1 F4:2 |
        D5:1 F5 A5 F5 | E5 C5 A4 C5 | B4 D#5 F#5 D#5 | E5:2 r""",
        plain,
    )
    quotation = Section(_THEME_CHORDS, _THEME, plain, octave=1)
    players = {"soloist": FLUTE, "chords": _HARPSICHORD, "bass": _BASS}
    return Piece("Rondo", 132, 2, players, (refrain, episode, refrain, quotation, refrain))


PIECES = (_standard(), _blues(), _rondo(), _anthem())
