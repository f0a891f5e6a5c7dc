"""Carrying the corrections of a recording over to another encoding of it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from typing import Any

from indexer.corrections.history import rebuild
from indexer.corrections.validation import checked_sections
from indexer.options import DEFAULT_METHOD, Correctable
from indexer.search.find import track_with_id
from indexer.store import carrying, corrections
from indexer.store.corrections import Correction, History
from indexer.store.engine.database import Database
from indexer.structure import Analysis, Section, Span
from indexer.track import Track

_SHORTEST_SECONDS = 0.1  # a section with less than this left in the new track is dropped
_USUAL_METER = 4
_VALUES: tuple[Correctable, ...] = ("sections", "bpm", "meter", "downbeat", "key")
_NEVER = datetime.min.replace(tzinfo=UTC)


@dataclass(frozen=True)
class CarryOffer:
    """The corrections of a file that has gone, and a `track` that has the same recording.

    - `old_path` is the file that has gone, or None if it has been pruned or overwritten.
    - `offset` is the number of seconds by which the music comes later in `track`. It is negative
      if the music comes earlier.
    - `corrected` names what the old corrections set.
    - `conflicts` names what has been corrected differently in `track`, and would be replaced.
    """

    track: Track
    old_path: str | None
    offset: float
    corrected: list[Correctable]
    conflicts: list[Correctable]
    _audio_ids: tuple[int, int] = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        """The object that the HTTP API gives."""
        names = ("old_path", "offset", "corrected", "conflicts")
        return {"track": self.track.to_dict()} | {name: getattr(self, name) for name in names}


def offers(database: Database, pairs: Iterable[tuple[int, int, float]]) -> list[CarryOffer]:
    """The offers for these triples of an old audio id, a new audio id and their offset.

    A track that matches several old recordings is offered the one that was corrected last.
    """
    found = []
    with database.read() as connection:
        for old_id, new_id, exact_offset in pairs:
            offset = round(exact_offset, 3) or 0.0  # never minus zero
            track_id = carrying.present_track(connection, new_id)
            old = _moved_correction(connection, old_id, new_id, offset)
            own = corrections.history(connection, new_id).current
            if track_id and old and not _combined(own, old).is_like(own):
                details = carrying.last_path(connection, old_id), offset, old.corrected
                found.append((old, track_id, details, _conflicts(own, old), (old_id, new_id)))
    found.sort(key=lambda each: each[0].saved_at or _NEVER)
    by_track = {
        track_id: CarryOffer(track_with_id(database, track_id), *details, conflicts, ids)
        for _, track_id, details, conflicts, ids in found
    }
    return sorted(by_track.values(), key=lambda offer: (offer.track.path, offer.track.start))


def carry(database: Database, offered: Sequence[CarryOffer], replacing: bool) -> list[CarryOffer]:
    """Accept the offers in one transaction. Returns those accepted, with their tracks updated."""
    if not offered:
        return []
    accepted = []
    with database.write() as connection:
        for offer in offered:
            old_id, new_id = offer._audio_ids
            # Both are read again, as either may have changed since the offer was made.
            old = _moved_correction(connection, old_id, new_id, offer.offset)
            history = corrections.history(connection, new_id)
            if old is None or (_conflicts(history.current, old) and not replacing):
                continue
            combined = _combined(history.current, old)
            if not combined.is_like(history.current):
                added = replace(combined, saved_at=datetime.now(UTC))
                corrections.save_history(connection, new_id, History((*history.corrections, added)))
                rebuild(connection, new_id)
            carrying.mark_carried(connection, old_id)
            accepted.append(offer)
    return [replace(offer, track=track_with_id(database, offer.track.id)) for offer in accepted]


def moved(correction: Correction, offset: float, heard: Analysis) -> Correction:
    """The correction with its times `offset` seconds later, fitted to the track of `heard`."""
    sections, downbeat = correction.sections, correction.downbeat
    if sections:
        sections = _moved_sections(sections, offset, heard.duration)
    if downbeat is not None:
        bpm, meter = correction.bpm or heard.bpm, correction.meter or heard.meter or _USUAL_METER
        bar = meter * 60 / bpm if bpm else None
        downbeat = _inside_track(downbeat + offset, bar, heard.duration)
    return replace(correction, sections=sections, downbeat=downbeat)


def _moved_sections(
    sections: Sequence[Section], offset: float, duration: float
) -> tuple[Section, ...] | None:
    later = [
        replace(s, start=round(s.start + offset, 3), end=round(s.end + offset, 3)) for s in sections
    ]
    track = Span(0, duration)
    kept = [s for s in later if s.overlap(track) >= min(s.length, _SHORTEST_SECONDS)]
    if not kept:
        return None
    kept[0] = replace(kept[0], start=0.0)
    kept[-1] = replace(kept[-1], end=duration)
    return tuple(checked_sections(kept, duration))


def _inside_track(downbeat: float, bar: float | None, duration: float) -> float | None:
    """A downbeat that was trimmed off is replaced by the nearest one in the track."""
    if bar and downbeat < 0:
        downbeat %= bar
    elif bar and downbeat >= duration:
        downbeat = duration - bar + (downbeat - duration) % bar
    return round(downbeat, 3) if 0 <= round(downbeat, 3) < duration else None


def _moved_correction(
    connection: Any, old_id: int, new_id: int, offset: float
) -> Correction | None:
    """The old audio's correction in the new audio's times, or None if that has no analysis."""
    heard = corrections.uncorrected_of_audio(connection, new_id, DEFAULT_METHOD)
    return moved(corrections.history(connection, old_id).current, offset, heard) if heard else None


def _combined(own: Correction, old: Correction) -> Correction:
    """The track's own correction, with each value that the old one sets."""
    values = {name: getattr(old, name) for name in _VALUES if name in old.corrected}
    removed = tuple(dict.fromkeys(own.removed_form_names + old.removed_form_names))
    return replace(own, **values, removed_form_names=removed)


def _conflicts(own: Correction, old: Correction) -> list[Correctable]:
    in_both = [name for name in _VALUES if name in own.corrected and name in old.corrected]
    return [name for name in in_both if getattr(own, name) != getattr(old, name)]
