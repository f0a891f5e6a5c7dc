"""A track's features with its true structure."""

from dataclasses import dataclass

from indexer.features.series import Features
from synthesis.labels import Part

UNKNOWN_LABEL = "?"  # of a section that may or may not repeat another


@dataclass(frozen=True)
class Labelled:
    """`phrases` is empty where the source does not mark them."""

    name: str
    features: Features
    sections: tuple[Part, ...]
    phrases: tuple[Part, ...] = ()
