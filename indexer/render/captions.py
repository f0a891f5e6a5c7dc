"""The text that stands for a section or a phrase in other tools."""

from collections.abc import Sequence

from indexer.render.levels import Part
from indexer.structure import SILENCE_LABEL, Analysis, Section
from indexer.text import counted, printable
from indexer.vocabulary import meanings


def letter(part: Part) -> str:
    return "silence" if part.label == SILENCE_LABEL else part.label


def standard_caption(part: Part) -> str:
    if isinstance(part, Section) and part.role != "silence":
        return f"{part.label} {part.role}"
    return letter(part)


def name_of(part: Part) -> str | None:
    return printable(part.name) if isinstance(part, Section) and part.name else None


def wording(section: Section) -> str | None:
    """The name, where it says more than the letter or the role beside which it is shown."""
    name = name_of(section)
    return None if name and name.lower() in (section.role, section.label.lower()) else name


def musical_facts(analysis: Analysis) -> list[str]:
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
    """The user's own names. Where `import` would misread those, letter and role come first."""
    plain = [name_of(part) or standard_caption(part) for part in parts]
    if _reads_back(plain, parts):
        return plain
    return [": ".join(filter(None, (standard_caption(part), name_of(part)))) for part in parts]


def _reads_back(texts: Sequence[str], parts: Sequence[Part]) -> bool:
    pairs = set()
    for number, ((material, role), part) in enumerate(zip(meanings(texts), parts, strict=True)):
        # A bare letter leaves a section's role as it is.
        is_right = isinstance(part, Section) and (
            (role or "part") == part.role or (role is None and material == part.label)
        )
        if not is_right:
            return False
        if role != "silence":
            pairs.add((material or number, part.label))
    return len(pairs) == len(dict(pairs)) == len({label for _, label in pairs})
