"""The true structure of a piece."""

from dataclasses import dataclass

from indexer.structure import Span


@dataclass(frozen=True)
class Part(Span):
    """A true section or phrase. Any one of `roles` counts as right."""

    label: str
    roles: tuple[str, ...] = ("part",)
