"""The functions that run in a worker. They take and return plain data, and use no database.

Audio code is imported inside them, so that the scan's own process can refer to them without loading
it.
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

_MAX_DIFFERENCE = 0.05  # in standard deviations; different recordings differ by about 1


@dataclass(frozen=True)
class Inspection:
    """What a file's container says, without decoding the audio.

    `duration` is approximate. `cue_sheet` is the text of a cue sheet in the file's tags, and
    `track_starts` has the track numbers and times of FLAC's own cue block.
    `is_joined_or_resized` means that the file joins several streams, or that its header gives a
    wrong length.
    """

    digest: str
    duration: float
    tags: Tags
    cue_sheet: str | None = None
    track_starts: Sequence[tuple[int, float]] = ()
    is_joined_or_resized: bool = False


def failure_of(error: Exception) -> Failure:
    """Describe an exception as a `Failure`. An error class may set its own `outcome` attribute."""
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
    """Hash a file and read its tags. A clip that songform wrote is refused."""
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
    return Inspection(
        identity.digest, identity.duration, tags, sheet, starts, identity.is_joined_or_resized
    )


def legacy_digests_of(path: bytes) -> list[str]:
    """The digests that an earlier version of the content hash may have given the file."""
    from indexer.audio import content_hash

    return list(content_hash.legacy_digests(path))


def features_match(first: bytes, second: bytes) -> bool:
    """Whether two encoded sets of features are of one recording, judged by the series in both."""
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
    """Analyse some of the tracks of a file, and return their results by position.

    `starts` has the start time of every track. `due` maps the position of each track to analyse to
    its stored features, or to None. The audio is decoded only for tracks without readable features.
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
    del audio  # free the samples of a long mix before its analysis begins
    return Result(recipe, _analyse(features, recipe), encode_features(features), warnings)


def _analyse(features: Features, recipe: Recipe) -> Analysis | Failure:
    # A failure is returned so that the features are still saved: a later version may succeed.
    try:
        return get_method(recipe.method).analyze(features)
    except Exception as error:  # noqa: BLE001 - recorded as this track's outcome
        return failure_of(error)
