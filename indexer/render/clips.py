"""Spans of an indexed track as the bytes of an audio file."""

import math
import os
from collections.abc import Sequence

from indexer.audio.container import sample_rate_of
from indexer.audio.decode import decode_spans
from indexer.audio.encode import encode
from indexer.audio.formats import Format
from indexer.audio.identity import identify
from indexer.audio.tags import CLIP_COMMENT
from indexer.errors import AudioError
from indexer.render.excerpts import CROSSFADE_SECONDS
from indexer.render.splice import fade, join
from indexer.store import catalog
from indexer.store.database import Database
from indexer.structure import Span
from indexer.track import Stamp, Track


class SourceError(AudioError):
    """The file is no longer the one that was analysed."""


def render_clip(
    database: Database, track: Track, spans: Sequence[Span], format_: Format
) -> tuple[bytes, str]:
    """The spans crossfaded and tagged, and the comment that marks them as this audio's clip."""
    comment = f"{CLIP_COMMENT} {verified_digest(database, track)[:16]}"
    comment += f" at {track.start:.2f}" * bool(track.start)  # an album's tracks share its file
    rate = format_.nearest_rate(sample_rate_of(track.path))
    in_file = [Span(track.start + span.start, track.start + span.end) for span in spans]
    pieces = decode_spans(track.path, in_file, rate=rate)
    if not all(piece.size for piece in pieces):
        raise SourceError("there is no audio at the stored time")
    samples = fade(join(pieces, round(CROSSFADE_SECONDS * rate)), rate)
    return encode(samples, rate, format_, track.tags, comment), comment


def verified_digest(database: Database, track: Track) -> str:
    """The digest of the track's file, if that still holds the audio that was analysed."""
    with database.read() as connection:
        file = catalog.file_of_track(connection, track.id)
    if file is None or file.digest is None:
        raise SourceError("the track is no longer in the library")
    try:
        stamp = Stamp.of(os.stat(track.path))
    except OSError as error:
        raise SourceError(
            "the file is gone or offline; mount its drive, scan its new folder, or prune it"
        ) from error
    # New tags change the stamp but not the audio, so the stored times still hold.
    untouched = stamp.unchanged_since(file.stamp) and not file.outcome
    if not untouched and identify(track.path, max_hours=math.inf).digest != file.digest:
        raise SourceError("the audio has changed since it was analysed; scan it again")
    return file.digest
