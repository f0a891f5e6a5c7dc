"""The work that runs in a worker. Arguments and results are plain data, and no database is used.

Audio code is imported late, so that the scan's own process can name these without loading it.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING

from indexer.analysis.registry import get_method
from indexer.errors import AudioError, SongformError
from indexer.store.results import Failure, Recipe, Result
from indexer.structure import Analysis
from indexer.text import printable
from indexer.track import CLIP_OUTCOME, Tags

if TYPE_CHECKING:
    from indexer.audio.decode import Audio
    from indexer.features.series import Features

_MAX_DIFFERENCE = 0.05  # of a standard deviation; other music differs by about 1


@dataclass(frozen=True)
class Inspection:
    """`duration` is rough. `cue_sheet` is the text of one that the file holds as a tag.

    `track_starts` has the numbers and times from FLAC's own block. `is_pieced` is as in `Identity`.
    """

    digest: str
    duration: float
    tags: Tags
    cue_sheet: str | None = None
    track_starts: Sequence[tuple[int, float]] = ()
    is_pieced: bool = False


def failure_of(error: Exception) -> Failure:
    """An error class names its own outcome with an `outcome` attribute."""
    if isinstance(error, SongformError):
        default = "unreadable" if isinstance(error, AudioError) else "error"
        return Failure(getattr(error, "outcome", default), printable(str(error)))
    if isinstance(error, MemoryError):
        return Failure("out-of-memory", "there was not enough memory")
    return Failure("error", printable(f"{type(error).__name__}: {error}"))


def recipe_of(method_name: str) -> Recipe:
    method = get_method(method_name)
    return Recipe(method.name, method.version, method.extractor.name, method.extractor.version)


def inspect_file(path: bytes, max_hours: float) -> Inspection | Failure:
    from indexer.audio.containers.flac import track_starts
    from indexer.audio.containers.opening import open_bytes
    from indexer.audio.content_hash import identify
    from indexer.audio.tags.reading import container_fields, is_clip, read_tags

    identity, fields = identify(path, max_hours=max_hours, keep=True), container_fields(path)
    if is_clip(fields):
        return Failure(CLIP_OUTCOME, "a clip that songform wrote")
    with open_bytes(path) as file:
        starts = track_starts(file)
    tags, sheet = read_tags(path, fields), fields.get("cuesheet")
    return Inspection(identity.digest, identity.duration, tags, sheet, starts, identity.is_pieced)


def legacy_digests_of(path: bytes) -> list[str]:
    from indexer.audio import content_hash

    return list(content_hash.former_digests(path))


def features_match(first: bytes, second: bytes) -> bool:
    """Whether two sets of stored features are of one recording, by the series that both have."""
    import numpy as np

    from indexer.store.encoding import decode_features

    old, new = decode_features(first).series, decode_features(second).series
    differences = []
    for a, b in ((old[name].values, new[name].values) for name in old.keys() & new.keys()):
        frames = min(a.shape[-1], b.shape[-1])
        if a.shape[:-1] == b.shape[:-1] and frames:
            ours, theirs = a[..., :frames].astype(float), b[..., :frames]
            differences.append(np.abs(ours - theirs).mean() / (ours.std() or 1))
    return bool(differences) and bool(np.median(differences) < _MAX_DIFFERENCE)


def analyse_file(
    path: bytes,
    recipe: Recipe,
    starts: Sequence[float],
    due: Mapping[int, bytes | None],
    screen: bool,
) -> dict[int, Result]:
    """Of the tracks that begin at `starts`, those that are `due`, by position.

    Each is analysed from its stored features where they can be read, else from the audio.
    """
    from indexer.audio.decode import decode_parts

    results = dict(_from_features(due, recipe))
    if left := due.keys() - results.keys():
        extractor = get_method(recipe.method).extractor
        parts = decode_parts(path, starts, rate=extractor.sample_rate, stereo=extractor.stereo)
        for position in range(max(left) + 1):
            if position in left:
                results[position] = _from_audio(parts, recipe, screen)
            else:
                next(parts)
    return results


def _from_features(due: Mapping[int, bytes | None], recipe: Recipe) -> Iterator[tuple[int, Result]]:
    from indexer.store.encoding import FeatureFormatError, decode_features

    for position, stored in due.items():
        if stored is not None:
            with suppress(FeatureFormatError):
                yield position, Result(recipe, _analyse(decode_features(stored), recipe))


def _from_audio(parts: Iterator[Audio], recipe: Recipe, screen: bool) -> Result:
    from indexer.pipeline import extract
    from indexer.store.encoding import encode_features

    audio = next(parts)
    try:
        features = extract(audio, get_method(recipe.method).extractor, screen=screen)
    except Exception as error:  # noqa: BLE001 - one track of an album must not cost the others
        return Result(recipe, failure_of(error))
    warnings = audio.warnings
    del audio  # the samples of a long mix are best gone before its analysis begins
    return Result(recipe, _analyse(features, recipe), encode_features(features), warnings)


def _analyse(features: Features, recipe: Recipe) -> Analysis | Failure:
    # The features are worth keeping even so: a later version of the method may succeed.
    try:
        return get_method(recipe.method).analyze(features)
    except Exception as error:  # noqa: BLE001 - recorded as this track's outcome
        return failure_of(error)
