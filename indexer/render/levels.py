"""The two levels at which a track is divided."""

from collections.abc import Sequence
from typing import get_args

from indexer.errors import UsageError
from indexer.options import Level
from indexer.structure import Analysis, Phrase, Section

LEVELS = get_args(Level)
Part = Section | Phrase


def check_level(level: str) -> str:
    if level not in LEVELS:
        raise UsageError(f"unknown level {level!r}; choose from {', '.join(LEVELS)}")
    return level


def parts_at(analysis: Analysis, level: str) -> Sequence[Part]:
    """The sections stand in for phrases where the method found none."""
    return analysis.phrases if level == "phrases" and analysis.phrases else analysis.sections
