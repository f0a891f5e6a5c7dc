"""The tracks in a file: one for each entry of its cue sheet, or else the whole of it."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace

from indexer.audio.cue import CueError, Entry, parse_cue
from indexer.audio.tag_values import tags_from
from indexer.crawl.sheets import Sheet, refusal
from indexer.crawl.tasks import Inspection
from indexer.store.catalog import TrackRecord
from indexer.text import format_time


def split(seen: Inspection, sheet: Sheet) -> tuple[list[TrackRecord], list[str]]:
    """The tracks, and what is wrong with the sheet. One beside the file outranks one in a tag."""
    whole = TrackRecord(seen.digest, seen.tags)
    try:
        entries = sheet.entries or _embedded(seen.cue_sheet)
        if entries and entries[-1].start >= seen.duration:
            times = format_time(entries[-1].start), format_time(seen.duration)
            raise CueError("its last track starts at {}, and the audio ends at {}".format(*times))
    except CueError as error:
        return [whole], [*sheet.notes, refusal(sheet.name or "in its tags", error)]
    if len(entries) > 1:
        return _parts(seen, entries), sheet.notes
    tags = tags_from(seen.tags.to_dict(), *(entry.tags.to_dict() for entry in entries))
    return [replace(whole, tags=tags)], sheet.notes


def _embedded(text: str | None) -> Sequence[Entry]:
    files = list(parse_cue(text).values()) if text else []
    return files[0] if len(files) == 1 else ()


def _parts(seen: Inspection, entries: Sequence[Entry]) -> list[TrackRecord]:
    ends = [*(entry.start for entry in entries[1:]), None]
    parts = []
    for (start, tags), end in zip(entries, ends, strict=True):
        digest = hashlib.sha256(f"{seen.digest} {start} {end}".encode()).hexdigest()
        untitled = {"title": f"Track {tags.track:02}"}
        merged = tags_from(tags.to_dict(), untitled, seen.tags.to_dict())
        parts.append(TrackRecord(digest, merged, start=start, end=end))
    return parts
