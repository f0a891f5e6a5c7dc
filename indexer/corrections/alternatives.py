"""Taking another reading of a track, while keeping the names and roles that the user has given."""

from collections.abc import Sequence
from dataclasses import replace

from indexer.analysis.lettering import letter_sections
from indexer.corrections.reading_search import spell_form
from indexer.errors import SongformError, UsageError
from indexer.structure import ROLES_OUTSIDE_FORM, Analysis, Section, Span, form_of

_NAME_SEPARATOR = " / "
_MAX_NAME_LENGTH = 500


def readings_of(analysis: Analysis) -> dict[str, float | None]:
    """The probability of the analysis's form and of each alternative. Empty with no alternative."""
    others = {other.form: other.probability for other in analysis.alternatives}
    return {analysis.form: analysis.form_probability, **others} if others else {}


def sections_for_reading(
    analysis: Analysis, form: str, versions: Sequence[Sequence[Section]] = ()
) -> tuple[Section, ...]:
    """The sections that spell `form`, which must be one of the analysis's readings.

    `versions` are the sections that the user has saved, in order of time. The names in the last
    version are kept, and so are the roles in it that the user chose.
    """
    if form not in readings_of(analysis):
        raise UsageError("that form is not one of the track's readings")
    chosen = _with_chosen_roles(analysis, versions)
    sections = _spelled(analysis, form, chosen)
    if sections:
        return _named(sections, versions[-1]) if versions else sections
    if chosen and _spelled(analysis, form):
        raise SongformError(
            f"{form} does not fit the roles that you have set; undo those changes first, "
            "or split or merge the sections by hand"
        )
    raise SongformError(
        f"no sections spell {form} and keep the music's roles; split or merge them by hand"
    )


def _spelled(
    analysis: Analysis, form: str, chosen: Sequence[Section] = ()
) -> tuple[Section, ...] | None:
    """Sections that spell the form and agree with the roles of the `chosen` sections, or None."""
    sections, fixed = [], []
    for section in analysis.sections:
        own = _covering(section, chosen)
        sections.append(replace(section, role=own.role) if own else section)
        if own:
            fixed.append(sections[-1])
    found: tuple[Section, ...] | None = letter_sections(sections)
    if form_of(found or ()) != form:
        found = spell_form(replace(analysis, sections=tuple(sections)), form, fixed)
    return found and tuple(_with_role_inside_form(section, chosen) for section in found)


def _with_role_inside_form(section: Section, chosen: Sequence[Section]) -> Section:
    """A role that the user gave to part of a section applies if the reading has that part."""
    own = _covering(section, chosen)
    if own and ROLES_OUTSIDE_FORM.isdisjoint({own.role, section.role}):
        return replace(section, role=own.role)
    return section


def _with_chosen_roles(analysis: Analysis, versions: Sequence[Sequence[Section]]) -> list[Section]:
    """The user's sections whose role comes neither from the analysis nor from a reading."""
    if not versions:
        return []
    forms = {form_of(version) for version in versions} & readings_of(analysis).keys()
    readings = (_spelled(analysis, form) for form in forms)
    given = [analysis.sections, *filter(None, readings)]
    return [
        section
        for section in versions[-1]
        if all(max(sections, key=section.overlap).role != section.role for sections in given)
    ]


def _named(sections: Sequence[Section], current: Sequence[Section]) -> tuple[Section, ...]:
    """Each part of a split section keeps the name, and a merged section has all of the names."""
    named = [(old, max(sections, key=old.overlap)) for old in current if old.name]

    def name_of(section: Section) -> str | None:
        sources = [old for old, heir in named if heir is section or _covering(section, [old])]
        names = [name for old in sources for name in str(old.name).split(_NAME_SEPARATOR)]
        joined = _NAME_SEPARATOR.join(dict.fromkeys(names))[:_MAX_NAME_LENGTH]
        return sources[0].name if len(sources) == 1 else joined or None

    return tuple(replace(section, name=name_of(section)) for section in sections)


def _covering(span: Span, sections: Sequence[Section]) -> Section | None:
    """The section that covers more than half of the span, if there is one."""
    return next((section for section in sections if section.overlap(span) > span.length / 2), None)
