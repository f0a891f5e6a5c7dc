"""What the wording of a label says: which material a section is, and its role.

The words are those of musicians, of SALAMI, Billboard, Harmonix, Isophonics and RWC, and of the
analysers All-In-One and Segmentino.
"""

import re
from collections.abc import Sequence
from itertools import takewhile
from typing import NamedTuple

from indexer.structure import SILENCE_LABEL, Role
from indexer.text import fold

_WORDS_OF_ROLE: dict[Role, str] = {
    "silence": "silence silent applause crowdsounds stagesounds",
    "intro": "intro introduction countin vorspiel вступление イントロ 前奏 fadein opening",
    "verse": "verse vers verso vs strophe stanza couplet estrofa strofa zwrotka куплет 主歌 절",
    "pre-chorus": "prechorus prerefrain prehook pc build buildup",
    "chorus": "chorus ch refrain hook refrein refren refräng refrão estribillo coro припев サビ "
    "副歌 후렴 drop",
    "bridge": "bridge br middle8 contrastingmiddle pont ponte puente brücke",
    "interlude": "interlude solo break breakdown transition trans preverse zwischenspiel "
    "проигрыш 間奏 间奏 instrumental inst",
    "coda": "coda outro ending nachspiel アウトロ 尾奏 fadeout",
    "part": "postchorus postverse ritornello head",
}
_ROLE_OF = {fold(word): role for role, words in _WORDS_OF_ROLE.items() for word in words.split()}
_FORM_ROLES = ("verse", "pre-chorus", "chorus", "bridge", "part")
# These only describe another word that stands beside them, as in "instrumental chorus".
_WEAK = (
    "instrumental", "inst", "fadein", "fadeout", "opening", "build", "drop", "head", "applause",
)  # fmt: skip
_OF_REPEATING = (
    "repeat", "repeated", "repeats", "rpt", "reprise", "again", "twice", "bis", "return", "final",
    "last", "dacapo", "dc", "rep",
)  # fmt: skip
_NO_MEANING = ("", "nofunction", "nothing", "unknown", "newpoint", "newregion", "newlabel")
_OF_LEADING_ON = ("to", "into", "before", "after")
_SPELLED = (
    "one two three four five six seven eight nine ten",
    "first second third fourth fifth sixth seventh eighth ninth tenth",
    "i ii iii iv v vi vii viii ix x",
)
_NUMBERS = {word: str(n) for words in _SPELLED for n, word in enumerate(words.split(), 1)}

_COMPOUND = re.compile(
    r"\b(?:(?:pre|post) (?:chorus|verse|refrain|hook)|fade (?:in|out)|count in|build up|da capo|d c"
    r"|break down|middle 8|contrasting middle|(?:crowd|stage) sounds)\b"
)
_AGAIN = re.compile(r"(?<=[^\W\d]) \d+ time\b")  # "Trio, 2nd time"
_TIMES = re.compile(r"\bx \d+\b|\b\d+ (?:x|times)\b|(?<=\d) (?:st|nd|rd|th)\b")
# Harmonix runs its words together, and Isophonics adds a letter.
_RUN_TOGETHER = re.compile(
    r"\b(alt|big|fast|guitar|gtr|half|inst|instrumental|int|intro|mini|quiet|rhythmless|slow|vocal)?"
    r"(chorus|verse|bridge|intro|outro|solo|break|refrain)(half|inst|instrumental|part|pt|slow|[a-d])?\b"
)
# A, A', A2, [A] and "Section A" are statements of the same material.
_LETTER = re.compile(
    "[\\[(*]*(?:(?i:section|part|teil) +)?([^\\W\\d_])['`\u00b4\u2019\u201d\u2032-\u2034\"]*"
    "(\\d*)[\u00b2\u00b3\u00b9\u2080-\u2089]?(?![^\\W_])(?!\\.\\w\\.)"
)
_ALPHABET = 26
_ROLE_OF_INITIAL: dict[str, Role] = {
    "I": "intro", "V": "verse", "C": "chorus", "B": "bridge", "O": "coda",
}  # fmt: skip


class Meaning(NamedTuple):
    """`material` is a letter or a phrase, or None where the label likens it to nothing."""

    material: str | None
    role: Role | None


def meanings(labels: Sequence[str]) -> list[Meaning]:
    """Of all the labels of one track, since each helps to read the others."""
    leading = [match[1] for label in labels if (match := _LETTER.match(label))]
    keeps_case = len({letter.upper() for letter in leading}) >= _ALPHABET
    is_lettered = len(leading) > len(labels) / 2 and len(set(leading)) > 1
    has_chorus = "C" in leading or "chorus" in map(role_of, labels)
    are_initials = has_chorus and "V" in leading and "A" not in leading  # as in V1 C V2 C B C
    read = []
    for label in labels:
        letter = _LETTER.match(label)
        if letter and letter[1] == "N" and letter[2] and "M" not in leading:
            read.append(Meaning(None, None))  # Segmentino's N1, N2: these do not repeat
        elif letter and (is_lettered or _stands_apart(label[letter.end() :])):
            role = role_of(label[letter.end() :].partition(":")[0]) or role_of(label)
            role = role or (_ROLE_OF_INITIAL.get(letter[1]) if are_initials else None)
            read.append(Meaning(letter[1] if keeps_case else letter[1].upper(), role))
        else:
            read.append(_worded(label))
    return read


def role_of(label: str) -> Role | None:
    return "part" if label.strip() == "part" else _worded(label).role


def _stands_apart(rest: str) -> bool:
    """Whether the letter before this is no word, as it is in "A cappella"."""
    words = [word for word in _words(rest) if word not in _OF_REPEATING]
    return not (words and re.match(r" +\w", rest)) or words[0] in (*_ROLE_OF, "part", "section")


def _worded(label: str) -> Meaning:
    words = _words(label)
    if label == SILENCE_LABEL or words == ["end"]:
        return Meaning(SILENCE_LABEL, "silence")
    if re.fullmatch(r"-?\d+(\.\d+)?", label):
        return Meaning(label, None)
    if "".join(words) in _NO_MEANING:
        return Meaning(None if words else label.strip("? ") or None, None)
    own = list(takewhile(lambda word: word not in _OF_LEADING_ON, words)) or words
    known = [word for word in own if word in _ROLE_OF]
    known = [word for word in known if word not in _WEAK] or known
    if not known:
        return Meaning(_phrase(label), None)
    return Meaning(_material(own, known), _ROLE_OF[known[0]])


def _material(words: list[str], known: list[str]) -> str:
    """Any verse is the verse again, but for "verse B". A sax solo is not the guitar solo."""
    for word in known:
        if _ROLE_OF[word] in _FORM_ROLES:
            after = [each for each in words[words.index(word) + 1 :] if not each.isdigit()]
            return " ".join([word, *(each for each in after[:1] if each in tuple("bcdefgh"))])
    return " ".join(word for word in words if not word.isdigit() and word not in _OF_REPEATING)


def _phrase(label: str) -> str:
    """Here a number tells material apart: "theme 2" is not the first theme."""
    main = re.sub(r"(?<=\S)\s*\((?!\w{1,2}\))[^)]*\)", "", label)  # without a remark in brackets
    words = [word for word in _words(main) if word not in _OF_REPEATING] or _words(label)
    return " ".join(sorted(words, key=str.isdigit))


def _words(label: str) -> list[str]:
    """In lower case, with numbers as digits, and without a count of repeats such as "x2"."""
    pieces = re.findall(r"[^\W\d_]+|\d+", fold(re.sub("[-_/]", " ", label.replace("\u00d7", " x"))))
    text = _TIMES.sub("", " ".join(pieces))
    text = _RUN_TOGETHER.sub(lambda match: " ".join(filter(None, match.groups())), text)
    text = _AGAIN.sub("", " ".join(_NUMBERS.get(word, word) for word in text.split()))
    return _COMPOUND.sub(lambda match: match[0].replace(" ", ""), text).split()
