"""Telling the timed lines of a song from the names or descriptions of its sections."""

import re
from collections.abc import Sequence
from itertools import pairwise
from statistics import median

from indexer.corrections.formats.lrc import WORD_STAMP
from indexer.corrections.formats.marks import Mark
from indexer.text import fold
from indexer.vocabulary import role_of

# Words of the first and second person, which songs are full of and descriptions lack.
_PERSONAL = frozenset(
    fold(
        "i me my mine you your we us our oh ooh yeah baby love "
        "yo mi tu tus te ti nos je j moi toi mon ma mes nous vous eu meu minha você io mio "
        "ich du mich dich mir dir mein meine dein deine wir uns "
        "я ты мы меня тебя мне тебе мой моя"
    ).split()
)
_PERSONAL_IN_ASIA = re.compile("[我你僕君私俺]|あなた|[나너내난널]")
_MUSICAL_WORDS = (
    "theme themes subject motif melody tune riff groove vamp loop section part movement variation "
    "exposition development recapitulation episode cadenza cadence minuet trio fugue scherzo "
    "allegro andante adagio presto largo tutti crescendo climax modulation tempo major minor "
    "chord chords bars harmony harmonies vocal vocals voice voices choir singer band orchestra "
    "ensemble piano keys organ synth synths pad pads guitar guitars bass drum drums percussion "
    "kick beat strings violin violins viola cello cellos harp brass horn horns trumpet trombone "
    "sax saxophone flute oboe clarinet woodwinds enters fades function"
)
_MUSICAL = frozenset(_MUSICAL_WORDS.split())
_WORD = re.compile(r"[\u3040-\u9fff]{1,2}|[\u0e00-\u0e7f]{1,4}|[^\W\d_]+")  # or unspaced syllables
_LINES_JUDGED, _CHARACTERS_JUDGED = 200, 120
# Sung lines are usually 1 to 6 s apart, and sections over 10 s.
_LINE_SECONDS, _SLOW_LINE_SECONDS, _COUPLET_SECONDS = 7.0, 15.0, 30.0


def are_lyrics(marks: Sequence[Mark], text: str) -> bool:
    """Whether the marks are lines of a song. `text` is the whole file, with its markup."""
    worded = [mark for mark in marks if _WORD.search(mark.text)]
    starts = sorted({mark.start for mark in worded})
    if len(starts) < 2:
        return False
    lines = [mark.text[:_CHARACTERS_JUDGED] for mark in worded[:_LINES_JUDGED]]
    musical = sum(map(_names_music, lines)) / len(lines)
    if musical >= 1 / 2:
        return False
    if len(WORD_STAMP.findall(text)) >= len(starts):
        return True
    step = median(later - earlier for earlier, later in pairwise(starts))
    words = median(len(_WORD.findall(line)) for line in lines)
    is_personal = words >= 3 and sum(map(_is_personal, lines)) / len(lines) >= 1 / 3
    if step < _LINE_SECONDS and len(starts) >= (4 if words >= 2 else 12):
        return True
    if step < _SLOW_LINE_SECONDS and is_personal:
        return True
    # Slower lines are lyrics only if there are many, and hardly any could describe music.
    are_sentences = len(starts) >= 8 and musical < 1 / 4 and (is_personal or words >= 4)
    return are_sentences and step < (_COUPLET_SECONDS if is_personal else _SLOW_LINE_SECONDS)


def _names_music(line: str) -> bool:
    """Whether the line is a letter, or has a section's role or a word for what is played."""
    words = _WORD.findall(fold(line))
    if len(words) <= 1 and len("".join(words)) <= 2 and "".join(words).isascii():
        return True
    if len(words) > 2 and _is_personal(line):  # "you break my heart", but not "Chorus: you and I"
        return role_of(words[0]) is not None or bool(re.match(r"\w+ [\w-]+:", line))
    return role_of(line) is not None or not _MUSICAL.isdisjoint(words)


def _is_personal(line: str) -> bool:
    words = _WORD.findall(fold(line))
    if words[-1:] == ["i"]:  # the numeral, as in "Main theme I"
        words.pop()
    return not _PERSONAL.isdisjoint(words) or bool(_PERSONAL_IN_ASIA.search(line))
