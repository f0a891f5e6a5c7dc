"""What a worker hands to the store. Plain data, so that a worker need not load SQLAlchemy."""

from dataclasses import dataclass
from typing import NamedTuple

from indexer.structure import Analysis

# Raise it when a file may get another digest or other tracks. A scan then reads each file again.
DIGEST_VERSION = 2


class Recipe(NamedTuple):
    """The code that made a result. A result from any other versions is out of date."""

    method: str
    version: int
    extractor: str
    extractor_version: int


class Failure(NamedTuple):
    outcome: str
    reason: str


@dataclass(frozen=True)
class Result:
    """`features` and `warnings` are set only when the audio was decoded for this result."""

    recipe: Recipe
    verdict: Analysis | Failure
    features: bytes | None = None
    warnings: tuple[str, ...] = ()
