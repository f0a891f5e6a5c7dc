"""The text that describes sections, phrases and tracks in exports and plots."""

from collections.abc import Sequence

from indexer.render.levels import Part
from indexer.structure import SILENCE_LABEL, Analysis, Section
from indexer.text import counted, printable
from indexer.vocabulary import meanings


def letter(part: Part) -> str:
    return "silence" if part.label == SILENCE_LABEL else part.label


def standard_caption(part: Part) -> str:
    """A section's letter and role, as in "B chorus", or a phrase's letter."""
    if isinstance(part, Section) and part.role != "silence":
        return f"{part.label} {part.role}"
    return letter(part)


def name_of(part: Part) -> str | None:
    return printable(part.name) if isinstance(part, Section) and part.name else None


def distinct_name(section: Section) -> str | None:
    """The user's name for the section, unless it only repeats the letter or the role."""
    name = name_of(section)
    return None if name and name.lower() in (section.role, section.label.lower()) else name


def musical_facts(analysis: Analysis) -> list[str]:
    """The form names, tempo, meter, number of bars and key as text, where they are known."""
    bars = sum(section.bars or 0 for section in analysis.sections)
    facts = [
        ", ".join(analysis.form_names),
        analysis.bpm and f"{analysis.bpm:.0f} bpm",
        analysis.meter and f"{analysis.meter} beats a bar",
        bars and counted(bars, "bar"),
        analysis.key,
    ]
    return [str(fact) for fact in facts if fact]


def captions(parts: Sequence[Part]) -> list[str]:
    """A caption for each part: the user's name for it, or else its letter and role.

    If `import` would read those captions as another form, the names follow the letter and the role
    instead, as in "B chorus: Big tune".
    """
    plain = [name_of(part) or standard_caption(part) for part in parts]
    if _imports_correctly(plain, parts):
        return plain
    return [": ".join(filter(None, (standard_caption(part), name_of(part)))) for part in parts]


def _imports_correctly(texts: Sequence[str], parts: Sequence[Part]) -> bool:
    """Whether `import` would get the parts' roles and form back from these captions."""
    pairs = set()
    for number, ((material, role), part) in enumerate(zip(meanings(texts), parts, strict=True)):
        # Importing a bare letter keeps the section's stored role, so that is right too.
        is_right = isinstance(part, Section) and (
            (role or "part") == part.role or (role is None and material == part.label)
        )
        if not is_right:
            return False
        if role != "silence":
            pairs.add((material or number, part.label))
    # Each imported material must go with exactly one letter, and each letter with one material.
    return len(pairs) == len(dict(pairs)) == len({label for _, label in pairs})
