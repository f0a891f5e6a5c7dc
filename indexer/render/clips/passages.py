"""Choosing the passage for a clip: the chorus, the main material, or a section that is named."""

import re
from collections import Counter
from collections.abc import Sequence
from statistics import median

from indexer.errors import SongformError
from indexer.structure import ROLES_OUTSIDE_FORM, SILENCE_LABEL, Analysis, Section, Span
from indexer.text import fold
from indexer.vocabulary import role_of

SHORTEST_SECONDS, LONGEST_SECONDS = 15.0, 30.0
_TOLERANCE_SECONDS = 1.0
_SHORTEST_PHRASE_SECONDS = 4.0


class CutError(SongformError):
    """The track lacks what the clip needs, such as the section asked for or a steady beat."""


def main_passage(analysis: Analysis, steady: Span) -> Span:
    """The stored thumbnail, or a better passage if that lies in an intro, a coda or a fade.

    `steady` is the span between the track's fades.
    """
    chosen, body = section_of(analysis, analysis.thumbnail), _form_sections(analysis)
    stored = _from_section_start(analysis.thumbnail, chosen)
    if chosen in body or not body:
        others = [s for s in body if s.label == chosen.label or s.role == chosen.role == "chorus"]
        candidates = [stored, *_typical_first(others)]
    else:
        candidates = [*_typical_first(_main_material(body))]
    outside = [section for section in analysis.sections if section not in body]

    def penalty(passage: Span) -> tuple[float, bool]:
        length = min(max(passage.length, SHORTEST_SECONDS), LONGEST_SECONDS)
        heard = Span(passage.start, passage.start + length)
        fading = max(0.0, length - heard.overlap(steady) - _TOLERANCE_SECONDS)
        return fading, sum(map(heard.overlap, outside)) > _TOLERANCE_SECONDS

    best = min(candidates, key=penalty)
    return Span(best.start, best.end)


def most_repeated_phrase(analysis: Analysis, passage: Span) -> Span:
    """The phrase of the passage that the track repeats most."""
    music = [phrase for phrase in analysis.phrases if phrase.label != SILENCE_LABEL]
    repeats = Counter(phrase.label for phrase in music)
    inside = [phrase for phrase in music if phrase.overlap(passage) > phrase.length / 2]
    return max(inside, key=lambda phrase: repeats[phrase.label]) if inside else passage


def section_of(analysis: Analysis, span: Span) -> Section:
    """The section in which the span begins, ignoring a pickup."""
    opening = Span(span.start, min(span.end, span.start + SHORTEST_SECONDS / 2))
    return max(analysis.sections, key=opening.overlap)


def section_named(sections: Sequence[Section], name: str) -> Section:
    """The section that `name` means: a letter, a role or the user's own name for it.

    A number chooses a later occurrence, as in "B2" or "chorus 3".
    """
    numbered = re.fullmatch(r"(\D+?) ?([1-9]\d{0,3})", name.strip())
    word, number = (numbered[1], int(numbered[2])) if numbered else (name.strip(), 1)
    for matches, position in (
        ([s for s in sections if s.label == word], number),
        ([s for s in sections if s.name and fold(s.name) == fold(name)], 1),
        ([s for s in sections if word.lower() in (s.label.lower(), s.role)], number),
        ([s for s in sections if s.name and fold(s.name) == fold(word)], number),
        ([s for s in sections if word.isalpha() and s.role == role_of(word) != "part"], number),
    ):
        if len(matches) >= position:
            return matches[position - 1]
    music = [section for section in sections if section.role != "silence"]
    labels, roles = " ".join(s.label for s in music), dict.fromkeys(s.role for s in music)
    raise CutError(f"it has no section {name!r}; it has {labels} ({', '.join(roles)})")


def clip_bounds(analysis: Analysis, steady: Span, length: float) -> Span:
    """The part of the track within which a clip of `length` seconds should stay.

    It is the first of these that is long enough: the span between the intro and the coda, if the
    track has no chorus; the span between the fades; the whole track.
    """
    body = _form_sections(analysis)
    choices = [steady]
    if body and not any(section.role == "chorus" for section in body):
        choices.insert(0, Span(max(body[0].start, steady.start), min(body[-1].end, steady.end)))
    chosen = next((span for span in choices if span.length >= length), Span(0, analysis.duration))
    # Widen the span, since fades are located roughly and a bar line may lie just outside a section.
    start, end = chosen.start - _TOLERANCE_SECONDS, chosen.end + _TOLERANCE_SECONDS
    return Span(max(0.0, start), min(end, analysis.duration))


def _form_sections(analysis: Analysis) -> list[Section]:
    return [section for section in analysis.sections if section.role not in ROLES_OUTSIDE_FORM]


def _from_section_start(passage: Span, section: Section) -> Span:
    """Extend the passage back to the start of its section, if that is less than a phrase away.

    A passage that starts later than that was chosen for its phrase, and is left as it is.
    """
    is_near = passage.start - section.start <= _SHORTEST_PHRASE_SECONDS
    return Span(min(section.start, passage.start), passage.end) if is_near else passage


def _main_material(body: Sequence[Section]) -> list[Section]:
    """The choruses, or else the sections of the letter that fills the most time."""
    seconds = {s.label: sum(each.length for each in body if each.label == s.label) for s in body}
    main = max(seconds, key=lambda label: seconds[label])
    return [s for s in body if s.role == "chorus"] or [s for s in body if s.label == main]


def _typical_first(sections: Sequence[Section]) -> list[Section]:
    """The sections, sorted by how far their length is from the median."""
    usual = median([section.length for section in sections] or [0.0])
    return sorted(sections, key=lambda section: round(abs(section.length - usual) / 2))
