"""A whole analysis from a user's sections, with what still holds of a method's."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from indexer.analysis.lettering import letter_phrases, letter_sections
from indexer.bars import with_bars
from indexer.form_names import name_form
from indexer.structure import ROLES_OUTSIDE_FORM, SILENCE_LABEL, Analysis, Phrase, Section, Span
from indexer.track import CORRECTED

_SHORTEST_PHRASE = 1.5


def overlay(sections: Sequence[Section], base: Analysis | None) -> Analysis:
    if base is None:
        base = Analysis(sections[-1].end, CORRECTED, tuple(sections), (), (), Span(0, 0), 1.0)
    sections = _fitted(sections, base)
    sections = with_bars(_with_details(sections, base.sections), base.downbeats)
    phrases = [phrase for s in sections if base.phrases for phrase in _phrases_in(s, base.phrases)]
    return Analysis(
        duration=sections[-1].end,
        method=CORRECTED,
        sections=sections,
        phrases=letter_phrases(phrases),
        clusters=base.clusters,
        thumbnail=_thumbnail(sections, base.thumbnail),
        confidence=1.0,
        beats=base.beats,
        downbeats=base.downbeats,
        bpm=base.bpm,
        meter=base.meter,
        key=base.key,
        form_names=name_form(sections, blues="blues" in base.form_names),
    )


def _fitted(sections: Sequence[Section], base: Analysis) -> Sequence[Section]:
    """A newer decoder may find more or less audio. What is new keeps the method's sections."""
    kept, old_end = [s for s in sections if s.start < base.duration], sections[-1].end
    if base.duration > old_end + _SHORTEST_PHRASE:
        later = [s for s in base.sections if s.end > old_end + _SHORTEST_PHRASE]
        later = [replace(s, label=f"new {s.label}") for s in later]
        kept += [replace(later[0], start=old_end), *later[1:]]
    return letter_sections([*kept[:-1], replace(kept[-1], end=base.duration)])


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
