"""The tracks in a file: one for each entry of its cue sheet, or else the whole of it."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace

from indexer.audio.cue_sheets import CueError, Entry, check_order, parse_cue
from indexer.audio.tags.values import shared_by_album, tags_from
from indexer.crawl.sheets.matching import Sheet, unused_sheet_warning
from indexer.crawl.workers.tasks import Inspection
from indexer.store.catalog import TrackRecord
from indexer.text import format_time
from indexer.track import Tags

_SHORTEST_HIDDEN_TRACK = 4.0  # seconds: the shortest track that a CD allows. A normal gap is 2 s


def split(inspection: Inspection, sheet: Sheet) -> tuple[list[TrackRecord], list[str]]:
    """Divide a file into tracks, and return them with any warnings about its cue sheet.

    A separate sheet takes precedence over one that is embedded in the file.
    """
    whole = TrackRecord(inspection.digest, inspection.tags)
    try:
        entries = (
            sheet.entries
            or _entries_in_tag(inspection.cue_sheet)
            or _entries_in_flac_block(inspection.track_starts)
        )
        if entries and entries[-1].start >= inspection.duration:
            times = format_time(entries[-1].start), format_time(inspection.duration)
            raise CueError("its last track starts at {}, and the audio ends at {}".format(*times))
    except CueError as error:
        return [whole], [*sheet.notes, unused_sheet_warning(sheet.name or "in its tags", error)]
    if not entries:
        return [whole], sheet.notes
    if len(entries) > 1:
        return [*_hidden_track(inspection, entries[0]), *_parts(inspection, entries)], sheet.notes
    tags = tags_from(inspection.tags.to_dict(), entries[0].tags.to_dict())
    return [replace(whole, tags=tags)], sheet.notes


def part_digest(file_digest: str, start: float, end: float | None) -> str:
    """The digest of a track within a file. A track that is the whole file has the file's digest."""
    if not start and end is None:
        return file_digest
    return hashlib.sha256(f"{file_digest} {start} {end}".encode()).hexdigest()


def _entries_in_tag(text: str | None) -> Sequence[Entry]:
    files = list(parse_cue(text).values()) if text else [[]]
    if len(files) > 1 and any(len(entries) > 1 for entries in files):
        raise CueError(f"it is about {len(files)} files")
    return files[0] if len(files) == 1 else ()


def _entries_in_flac_block(starts: Sequence[tuple[int, float]]) -> Sequence[Entry]:
    entries = [Entry(start, Tags(track=number)) for number, start in starts]
    check_order(entries)
    return entries


def _hidden_track(inspection: Inspection, first: Entry) -> list[TrackRecord]:
    """The audio before the first track, if it is long enough to be a CD's hidden song."""
    if first.start < _SHORTEST_HIDDEN_TRACK:
        return []
    own = {"title": "Hidden track", "artist": first.tags.albumartist}
    tags = tags_from(own, shared_by_album(first.tags), shared_by_album(inspection.tags))
    digest = part_digest(inspection.digest, 0.0, first.start)
    return [TrackRecord(digest, replace(tags, track=0), end=first.start, is_hidden=True)]


def _parts(inspection: Inspection, entries: Sequence[Entry]) -> list[TrackRecord]:
    ends = [*(entry.start for entry in entries[1:]), None]
    parts = []
    for (start, tags), end in zip(entries, ends, strict=True):
        untitled = {"title": f"Track {tags.track or 0:02}"}
        merged = tags_from(tags.to_dict(), untitled, shared_by_album(inspection.tags))
        parts.append(
            TrackRecord(part_digest(inspection.digest, start, end), merged, None, start, end)
        )
    return parts
