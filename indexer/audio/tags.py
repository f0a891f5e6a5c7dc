"""Reading tags. A broken tag never costs the audio: it is only left out."""

from collections.abc import Mapping

from tinytag import TinyTag

from indexer.audio.container import AnyPath, open_audio
from indexer.audio.tag_values import tags_from
from indexer.errors import AudioError
from indexer.track import TAG_NAMES, Tags

# Each clip's comment begins so, which keeps clips out of the index wherever they are moved.
CLIP_COMMENT = "songform clip"
FFMPEG_TAG_NAMES = {"albumartist": "album_artist", "year": "date"}


def read_tags(path: AnyPath, fields: Mapping[str, str] | None = None) -> Tags:
    """From tinytag, which keeps every value of a tag, and else from the `container_fields`."""
    fields = container_fields(path) if fields is None else fields
    fallback = {name: fields.get(FFMPEG_TAG_NAMES.get(name, name)) for name in TAG_NAMES}
    return tags_from(_tinytag_fields(path), fallback)


def clip_comment(path: AnyPath) -> str | None:
    """The comment that marks a clip written by songform, or None for any other file."""
    fields = container_fields(path)
    return fields["comment"] if is_clip(fields) else None


def is_clip(fields: Mapping[str, str]) -> bool:
    return fields.get("comment", "").startswith(CLIP_COMMENT)


def _tinytag_fields(path: AnyPath) -> Mapping[str, object]:
    try:
        # Given no name, tinytag goes by the content and not by the extension.
        with open(path, "rb") as file:
            return TinyTag.get(file_obj=file, duration=False).as_dict()
    except Exception:  # noqa: BLE001 - its parsers raise many kinds on damaged tags
        return {}


def container_fields(path: AnyPath) -> dict[str, str]:
    """The tags as PyAV reads them, with names in lower case."""
    try:
        with open_audio(path) as (container, stream):
            fields = {**stream.metadata, **container.metadata}
    except AudioError:
        return {}
    return {name.lower(): value for name, value in fields.items()}
