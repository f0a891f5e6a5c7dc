"""Combining a user's correction with a method's analysis into one corrected analysis."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from indexer.analysis.lettering import letter_phrases, letter_sections
from indexer.bars import with_bars
from indexer.corrections.beat_grid import with_corrected_grid
from indexer.form_names import name_form
from indexer.store.corrections import Correction
from indexer.structure import ROLES_OUTSIDE_FORM, SILENCE_LABEL, Analysis, Phrase, Section, Span
from indexer.track import CORRECTED

_MIN_PHRASE_SECONDS = 1.5
_ROUNDING_SECONDS = 0.01


def overlay(correction: Correction, heard: Analysis | None) -> Analysis | None:
    """The corrected analysis. Whatever the user has not set comes from `heard`.

    With no `heard`, as for audio that has not been scanned, only the user's sections can make one.
    """
    if heard is None:
        if not correction.sections:
            return None
        sections = correction.sections
        heard = Analysis(sections[-1].end, CORRECTED, sections, (), (), Span(0, 0), 1.0)
        heard = replace(heard, thumbnail=_thumbnail(sections, heard.thumbnail))
    analysis = with_corrected_grid(heard, correction)
    if correction.sections:
        analysis = _with_sections(analysis, correction.sections)
    sections = with_bars(analysis.sections, analysis.downbeats)
    names = name_form(sections, blues="blues" in heard.form_names)
    return replace(
        analysis,
        method=CORRECTED,
        sections=sections,
        key=correction.key or heard.key,
        form_names=tuple(name for name in names if name not in correction.removed_form_names),
    )


def same_structure(first: Sequence[Section], second: Sequence[Section]) -> bool:
    """Whether the sections have the same times, letters and roles. Their names may differ."""
    return len(first) == len(second) and all(
        (a.label, a.role) == (b.label, b.role) and abs(a.end - b.end) <= _ROUNDING_SECONDS
        for a, b in zip(first, second, strict=True)
    )


def _with_sections(heard: Analysis, sections: Sequence[Section]) -> Analysis:
    sure = replace(heard, confidence=1.0, form_probability=None, alternatives=())
    if same_structure(sections, heard.sections):  # they were confirmed or named, so nothing moves
        pairs = zip(heard.sections, sections, strict=True)
        return replace(
            sure, sections=tuple(replace(h, confidence=1.0, name=s.name) for h, s in pairs)
        )
    fitted = tuple(
        _with_transposition_and_voice(_fitted_to_duration(sections, heard), heard.sections)
    )
    phrases = [
        p for section in fitted if heard.phrases for p in _phrases_in(section, heard.phrases)
    ]
    thumbnail = _thumbnail(fitted, heard.thumbnail)
    return replace(sure, sections=fitted, phrases=letter_phrases(phrases), thumbnail=thumbnail)


def _fitted_to_duration(sections: Sequence[Section], base: Analysis) -> Sequence[Section]:
    """Fit the sections to the duration of `base`, which a newer decoder may have changed.

    Audio beyond the end of the user's sections keeps the sections that the method found there.
    """
    kept, old_end = [s for s in sections if s.start < base.duration], sections[-1].end
    if base.duration > old_end + _MIN_PHRASE_SECONDS:
        later = [s for s in base.sections if s.end > old_end + _MIN_PHRASE_SECONDS]
        later = [replace(s, label=f"new {s.label}") for s in later]
        kept += [replace(later[0], start=old_end), *later[1:]]
    return letter_sections([*kept[:-1], replace(kept[-1], end=base.duration)])


def _with_transposition_and_voice(
    sections: Sequence[Section], analysed: Sequence[Section]
) -> Iterator[Section]:
    """Copy `transposition` and `sung` from the analysed section that overlaps each one most.

    A transposition is kept only between sections to which the method also gave the same letter.
    """
    first_source: dict[str, Section] = {}
    for section in sections:
        source = max(analysed, key=section.overlap)
        first = first_source.setdefault(section.label, source)
        shift = source.transposition - first.transposition if source.label == first.label else 0
        if section.role == "silence":
            yield section
        else:
            yield replace(section, transposition=(shift + 5) % 12 - 5, sung=source.sung)


def _phrases_in(section: Section, analysed: Sequence[Phrase]) -> Iterator[Phrase]:
    """The method's phrases, cut to the section. A very short remainder joins its neighbour."""
    if section.role == "silence":
        yield Phrase(section.start, section.end, SILENCE_LABEL)
        return
    music = [phrase for phrase in analysed if phrase.label != SILENCE_LABEL]
    inside = [phrase for phrase in music if phrase.overlap(section) >= _MIN_PHRASE_SECONDS]
    edges = [section.start, *(phrase.start for phrase in inside[1:]), section.end]
    labels = [phrase.label for phrase in inside] or [f"section {section.label}"]
    for (start, end), label in zip(pairwise(edges), labels, strict=True):
        yield Phrase(start, end, label)


def _thumbnail(sections: Sequence[Section], original: Span) -> Span:
    """A chorus, or else the most repeated section: the occurrence most overlapping `original`."""
    candidates = [section for section in sections if section.role == "chorus"]
    candidates = candidates or [
        section for section in sections if section.role not in ROLES_OUTSIDE_FORM
    ]
    candidates = candidates or [section for section in sections if section.role != "silence"]
    occurrences = defaultdict(list)
    for section in candidates or sections:
        occurrences[section.label].append(section)
    commonest = max(
        occurrences.values(),
        key=lambda same: (len(same), sum(map(original.overlap, same)), sum(s.length for s in same)),
    )
    best = max(commonest, key=lambda section: (original.overlap(section), section.length))
    return Span(best.start, best.end)
