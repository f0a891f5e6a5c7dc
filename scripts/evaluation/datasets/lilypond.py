"""As much of LilyPond as lead sheets need: one voice in relative octaves, or chord names."""

import re
from collections import deque
from dataclasses import dataclass, replace
from fractions import Fraction

_TOKEN = re.compile(r'"(?:\\.|[^"\\])*"|[{}~|]|\\[A-Za-z]+|[^\s{}~|\\"()\[\]]+')
_NOT_MUSIC = re.compile(
    r"""%\{.*?%\} | %[^\n]* | \\(?:key\s+\S+\s+\\\w+ | (?:time|partial|relative)\s+[^\s{]+)
    | \\(?:grace|acciaccatura|appoggiatura|markup)\s*(?:\{[^{}]*\}|\S+)""",
    re.VERBOSE | re.DOTALL,
)
_NOTE = re.compile(
    r"""(?:(?P<letter>[a-g])(?P<accidentals>(?:is|es|(?<=[ae])s)*)(?P<octaves>[,']*)[!?]?|[rRs])
    (?:(?P<value>\d+)(?P<dots>\.*))?(?:\*(?P<times>\d+(?:/\d+)?))?
    (?::(?P<quality>[^/]*))?(?:/\+?(?P<bass>[a-g][eis]*))?(?:[-^_].*)?""",
    re.VERBOSE,
)
_LETTERS = "cdefgab"
_SEMITONES = (0, 2, 4, 5, 7, 9, 11)
_FIRST_REFERENCE = 4 * len(_LETTERS)  # the C below middle C, in steps of the scale


@dataclass(frozen=True)
class Event:
    """A note or a chord's root, or a rest if `pitch` is None. Lengths are in whole notes."""

    pitch: int | None
    length: Fraction
    quality: str = ""
    bass: str | None = None
    is_tied: bool = False


@dataclass(frozen=True)
class Mark:
    """A rehearsal mark. One with no name stands where a repeat begins again."""

    name: str = ""


Music = list[Event | Mark]


def read(text: str) -> Music:
    """With its repeats written out."""
    return _Reader(deque(_TOKEN.findall(_NOT_MUSIC.sub(" ", text)))).block()


def pitch_class(name: str) -> int:
    sharps = name.count("is")
    return (_SEMITONES[_LETTERS.index(name[0])] + 2 * sharps - name.count("s")) % 12


@dataclass
class _Reader:
    tokens: deque[str]
    step: int = _FIRST_REFERENCE
    length: Fraction = Fraction(1, 4)

    def block(self) -> Music:
        """From the next opening brace to its closing one."""
        while self.tokens.popleft() != "{":
            pass
        music: Music = []
        while (token := self.tokens.popleft()) != "}":
            if token == "~" and isinstance(music[-1], Event):
                music[-1] = replace(music[-1], is_tied=True)
            elif note := _NOTE.fullmatch(token):
                music.append(self._event(note))
            else:
                music += self._command(token)
        return music

    def _command(self, token: str) -> Music:
        if token == "{":
            self.tokens.appendleft(token)
            return self.block()
        if token == "\\myMark":
            return [Mark(self.tokens.popleft().strip('"'))]
        if token in ("\\tuplet", "\\times"):
            scale = Fraction(self.tokens.popleft()) ** (-1 if token == "\\tuplet" else 1)
            music = self.block()
            return [replace(e, length=e.length * scale) for e in music if isinstance(e, Event)]
        return self._repeat() if token == "\\repeat" else []

    def _repeat(self) -> Music:
        kind, count = self.tokens.popleft(), int(self.tokens.popleft())
        body, endings = self.block(), []
        if self.tokens[0] == "\\alternative":
            self.tokens.popleft(), self.tokens.popleft()
            while self.tokens[0] != "}":
                endings.append(self.block())
            self.tokens.popleft()
        endings = (endings[:1] or [[]]) * (count - len(endings)) + endings
        music: Music = []
        for ending in endings:
            music += [Mark()] * (kind == "volta" and bool(music)) + body + ending
        return music

    def _event(self, note: re.Match[str]) -> Event:
        if note["value"]:
            self.length = (2 - Fraction(1, 2 ** len(note["dots"]))) / int(note["value"])
        if note["times"]:
            self.length *= Fraction(note["times"])
        if not note["letter"]:
            return Event(None, self.length)
        # The nearest note of that letter, and then any octave marks.
        self.step += (_LETTERS.index(note["letter"]) - self.step + 3) % 7 - 3
        self.step += 7 * (note["octaves"].count("'") - note["octaves"].count(","))
        natural = 12 * (self.step // 7) + _SEMITONES[self.step % 7]
        shift = (pitch_class(note["letter"] + note["accidentals"]) - natural + 6) % 12 - 6
        return Event(natural + shift, self.length, note["quality"] or "", note["bass"])
