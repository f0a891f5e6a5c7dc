"""A track's features with its true structure."""

from dataclasses import dataclass

from indexer.features.series import Features
from indexer.synthesis.labels import Part


@dataclass(frozen=True)
class Labelled:
    """`phrases` is empty where the source does not mark them."""

    name: str
    features: Features
    sections: tuple[Part, ...]
    phrases: tuple[Part, ...] = ()
