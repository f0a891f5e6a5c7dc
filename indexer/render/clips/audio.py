"""Spans of an indexed track as the bytes of an audio file."""

import logging
import os
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from indexer.audio.containers.opening import sample_rate_of
from indexer.audio.content_hash import has_digest
from indexer.audio.decode import Samples, decode_spans
from indexer.audio.encode import encode
from indexer.audio.formats import Format
from indexer.audio.loudness import limited, normalised
from indexer.audio.tags.cover import read_cover
from indexer.audio.tags.reading import CLIP_COMMENT
from indexer.errors import AudioError
from indexer.keys import short_name
from indexer.render.clips.cuts import Cut
from indexer.render.clips.seams import MARGIN_SECONDS, close_loop, join_on_beats
from indexer.render.clips.splice import fade, join
from indexer.render.clips.summaries import CROSSFADE_SECONDS
from indexer.store import catalog
from indexer.store.engine.database import Database
from indexer.structure import Span
from indexer.text import printable
from indexer.track import Stamp, Tags, Track

_NEAR_ENOUGH_LU = 0.5
_log = logging.getLogger(__name__)


class SourceError(AudioError):
    """The file is no longer the one that was analysed."""


def render_clip(
    database: Database, track: Track, spans: Sequence[Span], format_: Format
) -> tuple[bytes, str]:
    """The spans crossfaded and tagged, and the comment that marks them as this audio's clip."""
    comment = comment_of(database, track)
    return render_cut(track, Cut(tuple(spans)), format_, comment), comment


def comment_of(database: Database, track: Track) -> str:
    """It raises an error if the file no longer holds the audio that was analysed."""
    comment = f"{CLIP_COMMENT} {verified_digest(database, track)[:16]}"
    return comment + f" at {track.start:.2f}" * bool(track.start)  # an album's tracks share a file


def render_cut(
    track: Track, cut: Cut, format_: Format, comment: str, loudness: float | None = None
) -> bytes:
    rate = format_.nearest_rate(sample_rate_of(track.path))
    samples = _spliced(track, cut, rate)
    if loudness is not None:
        samples, reached = normalised(samples, rate, loudness, is_loop=cut.is_loop)
        if not reached > loudness - _NEAR_ENOUGH_LU:
            message = "%s: its clip reaches only %.1f LUFS without clipping"
            _log.warning(message, printable(track.path), reached)
    tags = clip_tags(track, cut.kind)
    return encode(samples, rate, format_, tags, comment, read_cover(track.path))


def clip_tags(track: Track, kind: str) -> Tags:
    """With its own title and no recording's id, so that no player takes it for a duplicate."""
    return replace(
        track.tags,
        title=printable(f"{track.tags.title or track.name} ({kind})"),
        tag_bpm=track.tags.tag_bpm or (track.bpm and round(track.bpm, 1)),
        tag_key=track.tags.tag_key or (track.key and short_name(track.key)),
        mb_trackid=None,
        mb_releasetrackid=None,
    )


def _spliced(track: Track, cut: Cut, rate: int) -> Samples:
    if cut.is_loop:
        (piece,) = _pieces(track, cut.spans, rate, MARGIN_SECONDS)
        return close_loop(piece, rate)
    if cut.joins_on_beats:
        return fade(join_on_beats(_pieces(track, cut.spans, rate, MARGIN_SECONDS), rate), rate)
    return fade(join(_pieces(track, cut.spans, rate), round(CROSSFADE_SECONDS * rate)), rate)


def _pieces(track: Track, spans: Sequence[Span], rate: int, margin: float = 0.0) -> list[Samples]:
    """Each span with a margin on either side, which is silent beyond the ends of the file."""
    extra = round(margin * rate)
    starts = [round((track.start + span.start) * rate) - extra for span in spans]
    sizes = [round(span.length * rate) + 2 * extra for span in spans]
    in_file = [Span(max(0, a) / rate, (a + n) / rate) for a, n in zip(starts, sizes, strict=True)]
    decoded, pieces = decode_spans(track.path, in_file, rate=rate), []
    for piece, start, size in zip(decoded, starts, sizes, strict=True):
        before = max(0, -start)
        if before + piece.shape[1] <= extra:
            raise SourceError("there is no audio at the stored time")
        after = size - before - piece.shape[1] if extra else 0
        pieces.append(np.pad(limited(piece, rate), ((0, 0), (before, after))))
    return pieces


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
    if not untouched and not has_digest(track.path, file.digest):
        raise SourceError("the audio has changed since it was analysed; scan it again")
    return file.digest
