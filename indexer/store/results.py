"""What a worker hands to the store. Plain data, so that a worker need not load SQLAlchemy."""

from dataclasses import dataclass
from typing import NamedTuple

from indexer.structure import Analysis

# Raise this when a change to the code may give a file a different digest or different tracks.
# The next scan then reads every file again.
DIGEST_VERSION = 2


class Recipe(NamedTuple):
    """The method and the feature extractor that made a result, with their versions.

    A result that other versions made is out of date.
    """

    method: str
    version: int
    extractor: str
    extractor_version: int


class Failure(NamedTuple):
    """Why a file or a track failed: `outcome` is a keyword, and `reason` is for a person."""

    outcome: str
    reason: str


@dataclass(frozen=True)
class Result:
    """What a recipe made of one track. `verdict` is the analysis, or the reason that there is none.

    `features` and the decoder's `warnings` are set only if the audio was decoded for this result.
    """

    recipe: Recipe
    verdict: Analysis | Failure
    features: bytes | None = None
    warnings: tuple[str, ...] = ()
