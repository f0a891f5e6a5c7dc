"""One change that a user asks for, and the correction that results from it."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any, get_args

from indexer.corrections.validation import checked_sections
from indexer.errors import SongformError, UsageError
from indexer.form_names import FORM_NAMES
from indexer.keys import parse_key
from indexer.options import Correctable, TempoChange
from indexer.search.hints import one_of
from indexer.store.corrections import Correction
from indexer.structure import SILENCE_LABEL, Analysis, Section
from indexer.text import format_time

SLOWEST_BPM, FASTEST_BPM = 20, 400
MOST_BEATS_IN_A_BAR = 16
_FACTORS = {"half": 0.5, "double": 2.0}
_FIELD_OF = {"form_names": "removed_form_names"}


@dataclass(frozen=True)
class Change:
    """The arguments of `Library.correct`. What is None or empty is left as it is."""

    sections: Sequence[Section] | None = None
    bpm: float | TempoChange | None = None
    meter: int | None = None
    downbeat: float | None = None
    key: str | None = None
    remove_form_names: Collection[str] = ()
    reset: Collection[Correctable] = ()


def changed(
    current: Correction, change: Change, shown: Analysis, earlier: Sequence[Sequence[Section]]
) -> Correction:
    """The correction after the change. It keeps the `saved_at` of the current one.

    `shown` is the track's analysis as the user sees it. `earlier` has each version that its
    sections have had, the latest first.
    """
    values: dict[str, Any] = {}
    for name in change.reset:
        field = _FIELD_OF.get(one_of(name, get_args(Correctable), "value to reset"), name.lower())
        values[field] = getattr(Correction(), field)
    if change.sections is not None:
        sections = _with_labels_from_before_silence(change.sections, shown.sections, earlier)
        values["sections"] = tuple(checked_sections(sections, shown.duration))
    if change.bpm is not None:
        values["bpm"] = checked_bpm(_tempo(change.bpm, shown))
    if change.meter is not None:
        values["meter"] = checked_meter(change.meter)
    if change.downbeat is not None:
        values["downbeat"] = checked_downbeat(change.downbeat, shown.duration)
    if change.key is not None:
        values["key"] = checked_key(change.key)
    if change.remove_form_names:
        removed = values.get("removed_form_names", current.removed_form_names)
        values["removed_form_names"] = checked_names([*removed, *change.remove_form_names])
    if not values:
        raise UsageError("there is nothing to correct; give a tempo, a meter, a downbeat or a key")
    if (change.meter, change.downbeat) != (None, None) and not (values.get("bpm") or shown.bpm):
        raise SongformError("the track has no beat, so it cannot have bars; give its tempo too")
    return replace(current, **values)


def checked_bpm(bpm: object) -> float:
    if not isinstance(bpm, Real) or not SLOWEST_BPM <= float(bpm) <= FASTEST_BPM:
        limits = f"from {SLOWEST_BPM} to {FASTEST_BPM} bpm, or half or double"
        raise UsageError(f"the tempo must be {limits}, and cannot be {bpm}")
    return round(float(bpm), 3)


def checked_meter(meter: object) -> int:
    if meter not in range(2, MOST_BEATS_IN_A_BAR + 1):
        limits = f"from 2 to {MOST_BEATS_IN_A_BAR}"
        raise UsageError(f"the meter is the number of beats in a bar, {limits}, and not {meter}")
    return int(float(str(meter)))


def checked_downbeat(time: object, duration: float) -> float:
    if not isinstance(time, Real) or not 0 <= float(time) < duration:
        ending = format_time(duration, tenths=True)
        raise UsageError(f"the downbeat must be a time in the track, which ends at {ending}")
    return round(float(time), 3)


def checked_key(text: object) -> str:
    if not (isinstance(text, str) and (key := parse_key(text))):
        raise UsageError(f'{text!r} is not a key; write C, F#m, "Bb minor" or 8A')
    return key


def checked_names(names: Collection[str]) -> tuple[str, ...]:
    wanted = {one_of(name, FORM_NAMES, "form name") for name in names}
    if "blues" in wanted:  # a song that is no blues is no 12-bar blues
        wanted.add("12-bar")
    return tuple(name for name in FORM_NAMES if name in wanted)


def _tempo(bpm: float | str, shown: Analysis) -> object:
    """Half and double become a number, so that they are not applied again to a later analysis."""
    if bpm not in _FACTORS:
        return bpm
    if not shown.bpm:
        raise SongformError("the track has no tempo to halve or double; give it as a number")
    return round(shown.bpm * _FACTORS[str(bpm)], 3)


def _with_labels_from_before_silence(
    sections: Sequence[Section], shown: Sequence[Section], earlier: Sequence[Sequence[Section]]
) -> list[Section]:
    """Silence has no letter. Where it becomes music again, give it back the letter that it had."""
    lettered = [s for s in sections if s.label != SILENCE_LABEL]

    def former_label(section: Section) -> str:
        for version in earlier:
            before = max(version, key=section.overlap)
            if before.role == "silence":
                continue
            # Letters are renamed at each change, so the letter is found through the same music.
            for same in (s for s in version if s.label == before.label and s is not before):
                now = max(lettered, key=same.overlap, default=None)
                if now and now.overlap(same) > same.length / 2:
                    return now.label
            break
        return SILENCE_LABEL

    def was_silence(section: Section) -> bool:
        is_unlettered_music = section.label == SILENCE_LABEL and section.role != "silence"
        return is_unlettered_music and max(shown, key=section.overlap).role == "silence"

    return [replace(s, label=former_label(s)) if was_silence(s) else s for s in sections]
