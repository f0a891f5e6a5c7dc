"""Hits as clips."""

from dataclasses import replace

from indexer.audio.formats import get_format
from indexer.audio.tags.reading import clip_comment
from indexer.errors import AudioError
from indexer.render.clips.audio import render_clip
from indexer.render.output import OutputFolder, safe_stem
from indexer.store.engine.database import Database
from indexer.text import format_time
from indexer.themes.hits import Hit


def exported(database: Database, hit: Hit, folder: OutputFolder) -> Hit:
    """The hit with its `clip`. A source that has changed or gone spoils only its own."""
    mp3 = get_format("mp3")
    try:
        data, comment = render_clip(database, hit.track, [hit], mp3)
    except AudioError as error:
        return replace(hit, error=str(error))
    stem = f"{safe_stem(hit.track.name)} at {format_time(hit.start).replace(':', '.')}"
    clip = folder.write(stem, f".{mp3.extension}", data, lambda p: clip_comment(p) == comment)
    return replace(hit, clip=clip)
