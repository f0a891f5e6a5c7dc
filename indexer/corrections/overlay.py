"""A whole analysis from a user's sections, with what still holds of a method's."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from indexer.analysis.lettering import letter_phrases
from indexer.structure import ROLES_OUTSIDE_FORM, SILENCE_LABEL, Analysis, Phrase, Section, Span
from indexer.track import CORRECTED

_SHORTEST_PHRASE = 1.5


def overlay(sections: Sequence[Section], base: Analysis | None) -> Analysis:
    phrases = base.phrases if base else ()
    return Analysis(
        duration=sections[-1].end,
        method=CORRECTED,
        sections=tuple(_with_details(sections, base.sections) if base else sections),
        phrases=letter_phrases([p for s in sections for p in _phrases_in(s, phrases) if phrases]),
        clusters=base.clusters if base else (),
        thumbnail=_thumbnail(sections, base.thumbnail if base else Span(0, 0)),
        confidence=1.0,
    )


def _with_details(sections: Sequence[Section], found: Sequence[Section]) -> Iterator[Section]:
    """A key change holds only between sections that the method, too, took for the same."""
    first_source: dict[str, Section] = {}
    for section in sections:
        source = max(found, key=section.overlap)
        first = first_source.setdefault(section.label, source)
        shift = source.transposition - first.transposition if source.label == first.label else 0
        if section.role == "silence":
            yield section
        else:
            yield replace(section, transposition=(shift + 5) % 12 - 5, sung=source.sung)


def _phrases_in(section: Section, found: Sequence[Phrase]) -> Iterator[Phrase]:
    """The method's phrases cut to the section. A sliver joins its neighbour."""
    if section.role == "silence":
        yield Phrase(section.start, section.end, SILENCE_LABEL)
        return
    music = [phrase for phrase in found if phrase.label != SILENCE_LABEL]
    inside = [phrase for phrase in music if phrase.overlap(section) >= _SHORTEST_PHRASE]
    edges = [section.start, *(phrase.start for phrase in inside[1:]), section.end]
    labels = [phrase.label for phrase in inside] or [f"section {section.label}"]
    for (start, end), label in zip(pairwise(edges), labels, strict=True):
        yield Phrase(start, end, label)


def _thumbnail(sections: Sequence[Section], former: Span) -> Span:
    """A chorus, else the most repeated section: the statement nearest to the method's choice."""
    pool = [section for section in sections if section.role == "chorus"]
    pool = pool or [section for section in sections if section.role not in ROLES_OUTSIDE_FORM]
    pool = pool or [section for section in sections if section.role != "silence"]
    statements = defaultdict(list)
    for section in pool or sections:
        statements[section.label].append(section)
    commonest = max(
        statements.values(),
        key=lambda same: (len(same), sum(map(former.overlap, same)), sum(s.length for s in same)),
    )
    best = max(commonest, key=lambda section: (former.overlap(section), section.length))
    return Span(best.start, best.end)
