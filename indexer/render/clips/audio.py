"""Decoding spans of an indexed track, and encoding them as a tagged audio file."""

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
from indexer.render.clips.splice import MARGIN_SECONDS, close_loop, fade, join, join_on_beats
from indexer.render.clips.summaries import CROSSFADE_SECONDS
from indexer.store import catalog, corrections
from indexer.store.engine.database import Database
from indexer.structure import Span
from indexer.text import printable
from indexer.track import CORRECTED, Stamp, Tags, Track

_LOUDNESS_TOLERANCE_LU = 0.5
_log = logging.getLogger(__name__)


class SourceError(AudioError):
    """The file is no longer the one that was analysed."""


def render_clip(
    database: Database, track: Track, spans: Sequence[Span], format_: Format
) -> tuple[bytes, str]:
    """The audio file of the spans, joined by crossfades, and the comment tag that it carries."""
    comment = clip_marker(database, track)
    return render_cut(
        without_corrected_tags(database, track), Cut(tuple(spans)), format_, comment
    ), comment


def clip_marker(database: Database, track: Track) -> str:
    """The comment tag that marks a file as a clip of this track's audio.

    Raises `SourceError` if the track's file has gone or its audio has changed.
    """
    comment = f"{CLIP_COMMENT} {verified_digest(database, track)[:16]}"
    # The tracks of a cue sheet share one file, so their start times tell them apart.
    return f"{comment} at {track.start:.2f}" if track.start else comment


def render_cut(
    track: Track, cut: Cut, format_: Format, comment: str, loudness: float | None = None
) -> bytes:
    """The audio file of a cut, with tags and cover. `loudness` is a target in LUFS."""
    rate = format_.nearest_rate(sample_rate_of(track.path))
    samples = _spliced(track, cut, rate)
    if loudness is not None:
        samples, reached = normalised(samples, rate, loudness, is_loop=cut.is_loop)
        if not reached > loudness - _LOUDNESS_TOLERANCE_LU:
            message = "%s: its clip reaches only %.1f LUFS without clipping"
            _log.warning(message, printable(track.path), reached)
    tags = clip_tags(track, cut.kind)
    return encode(samples, rate, format_, tags, comment, read_cover(track.path))


def without_corrected_tags(database: Database, track: Track) -> Track:
    """The track without its file's tempo or key tag, where the user has corrected that value."""
    with database.read() as connection:
        audio_id = corrections.audio_of(connection, track) if track.method == CORRECTED else None
        correction = corrections.history(connection, audio_id).current if audio_id else None
    tags = track.tags
    if correction and correction.bpm:
        tags = replace(tags, tag_bpm=None)
    if correction and correction.key:
        tags = replace(tags, tag_key=None)
    return replace(track, tags=tags)


def clip_tags(track: Track, kind: str) -> Tags:
    """The track's tags, changed so that a player does not take the clip for a duplicate.

    The title gains `kind` in brackets, and the MusicBrainz track ids are dropped.
    """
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
        (piece,) = _decode_pieces(track, cut.spans, rate, MARGIN_SECONDS)
        return close_loop(piece, rate)
    if cut.joins_on_beats:
        return fade(
            join_on_beats(_decode_pieces(track, cut.spans, rate, MARGIN_SECONDS), rate), rate
        )
    return fade(join(_decode_pieces(track, cut.spans, rate), round(CROSSFADE_SECONDS * rate)), rate)


def _decode_pieces(
    track: Track, spans: Sequence[Span], rate: int, margin: float = 0.0
) -> list[Samples]:
    """Decode each span with `margin` seconds more at both ends, padded with silence if need be."""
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
    """The digest of the track's audio. Raises `SourceError` if the file has gone or changed."""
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
    # Editing tags changes the file's stamp but not its audio, so the digest has the last word.
    untouched = stamp.unchanged_since(file.stamp) and not file.outcome
    if not untouched and not has_digest(track.path, file.digest):
        raise SourceError("the audio has changed since it was analysed; scan it again")
    return file.digest
