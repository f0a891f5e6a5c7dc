"""The work that runs in a worker. Arguments and results are plain data, and no database is used."""

from dataclasses import dataclass

from indexer.analysis.registry import get_method
from indexer.audio.decode import decode
from indexer.audio.identity import Identity, identify
from indexer.audio.tags import clip_comment, read_tags
from indexer.crawl.failures import failure_of
from indexer.features.series import Features
from indexer.pipeline import extract
from indexer.store.encoding import FeatureFormatError, decode_features, encode_features
from indexer.store.results import Failure, Recipe, Result
from indexer.structure import Analysis
from indexer.track import CLIP_OUTCOME, Tags


@dataclass(frozen=True)
class Inspection:
    identity: Identity
    tags: Tags


def recipe_of(method_name: str) -> Recipe:
    method = get_method(method_name)
    return Recipe(method.name, method.version, method.extractor.name, method.extractor.version)


def inspect_file(path: bytes, max_hours: float) -> Inspection | Failure:
    if clip_comment(path):
        return Failure(CLIP_OUTCOME, "a clip that songform wrote")
    return Inspection(identify(path, max_hours=max_hours), read_tags(path))


def analyse_file(path: bytes, recipe: Recipe, stored_features: bytes | None) -> Result:
    """From the stored features where they can be read, else from the audio."""
    if stored_features is not None:
        try:
            return Result(recipe, _analyse(decode_features(stored_features), recipe))
        except FeatureFormatError:
            return analyse_file(path, recipe, None)
    extractor = get_method(recipe.method).extractor
    audio = decode(path, rate=extractor.sample_rate, stereo=extractor.stereo)
    features = extract(audio, extractor)
    return Result(recipe, _analyse(features, recipe), encode_features(features), audio.warnings)


def _analyse(features: Features, recipe: Recipe) -> Analysis | Failure:
    # The features are worth keeping even so: a later version of the method may succeed.
    try:
        return get_method(recipe.method).analyze(features)
    except Exception as error:  # noqa: BLE001 - recorded as this track's outcome
        return failure_of(error)
