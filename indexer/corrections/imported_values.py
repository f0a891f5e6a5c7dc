"""Working out which of a file's tempo, meter, bars, key and form names become corrections."""

import logging
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise, product
from statistics import median, mode
from typing import Any

import numpy as np

from indexer.corrections import changes
from indexer.corrections.beat_grid import with_corrected_grid
from indexer.corrections.changes import Change
from indexer.corrections.formats.jams import derived_in_jams
from indexer.corrections.formats.label_file import Values, as_number, shortened
from indexer.corrections.formats.label_json import derived_in_json
from indexer.corrections.formats.marks import LabelError
from indexer.corrections.overlay import overlay
from indexer.errors import UsageError
from indexer.form_names import FORM_NAMES
from indexer.keys import parse_key
from indexer.render.exports.jams import jams_document
from indexer.render.grid import beat_numbers
from indexer.search.hints import one_of
from indexer.store.corrections import Correction
from indexer.structure import Analysis
from indexer.track import CORRECTED, Track

_ROUNDING_BPM = 0.002
_SAME_TEMPO = 0.04  # a tempo that is measured from beats is no more exact than this share
# How near two beats must be to count as one: in songform's own files, and as mir_eval has it.
_ROUNDING_SECONDS, _TAPPING_SECONDS = 0.02, 0.07
_DOWNBEATS_TRIED = 6
_BEATS_WORTH_COMPUTING = 50_000  # in all the tries for an exact downbeat, which takes a second
_log = logging.getLogger(__name__)


class ValueImport:
    """Compares a file's `values` with a track.

    `shown` is the track's analysis as the user sees it, `heard` is the one beneath the corrections,
    and `current` is the correction in force. `exported` is the analysis that the file would have
    been exported from: that of the file's method, or else `shown`.
    """

    def __init__(
        self,
        values: Values,
        shown: Analysis,
        heard: Analysis,
        current: Correction,
        exported: Analysis,
    ) -> None:
        self._values, self._shown, self._heard, self._current = values, shown, heard, current
        # What an export from before any correction shares with the analysis has not been edited.
        self.predates_corrections = values.method not in (None, CORRECTED)
        self._exported = exported
        self._tolerance = _ROUNDING_SECONDS if values.method else _TAPPING_SECONDS
        self._warnings: list[str] = []

    def change(self) -> Change:
        """The tempo, meter, downbeat and key to set. An invalid one raises `LabelError`."""
        change = Change(
            bpm=self._edited("bpm", _checked_bpm) or self._tempo_of_beats(),
            meter=self._edited("meter", _checked_meter),
            key=self._edited("key", changes.checked_key),
        )
        if (stated := self._values.settings.get("downbeat")) is not None:
            duration = self._shown.duration
            time = self._checked(
                "downbeat", lambda: changes.checked_downbeat(as_number(stated), duration)
            )
            if not _share_near([time], self._after(change).downbeats, _ROUNDING_SECONDS):
                change = replace(change, downbeat=time)
        elif self._has_other_grid():
            change = self._with_fitted_bars(change)
        if (change.meter, change.downbeat) != (None, None) and not (change.bpm or self._shown.bpm):
            name = "meter" if change.meter else "downbeat"
            raise LabelError(f"{name}: the track has no beat, so give its bpm too")
        return change

    def with_form_names(self, change: Change) -> Change:
        """The change, also taking off the names that the file lacks and restoring those it has."""
        stated = self._form_names
        if stated is None:
            return change
        removed = set(self._current.removed_form_names)
        after = self._after(change, removed_form_names=())
        # A name that only fits because of this import was not in the file for the user to delete.
        is_copy = self._values.method == CORRECTED and self._current == Correction()
        listed = after if is_copy and self._describes(after) else self._exported
        dropped = (set(listed.form_names) & set(after.form_names)) - stated - removed
        restored = stated & removed & set(after.form_names)
        if restored and self.predates_corrections:
            self._keep("form_names")
            restored = set()
        if added := stated - {*after.form_names, *self._exported.form_names}:
            self._warnings.append(
                f"form_names: {', '.join(sorted(added))} is left out, "
                "because a form name can be taken off but not added"
            )
        if not restored:
            return replace(change, remove_form_names=sorted(dropped))
        remaining = sorted((removed - restored) | dropped)
        return replace(change, remove_form_names=remaining, reset=["form_names"])

    def warn(self, track: Track, after: Analysis) -> None:
        """Log what the file says that the track, with the analysis `after`, does not show."""
        values = self._values
        if self._has_other_grid() and not self._has_grid_of(after):
            self._warnings.append(
                "the file's beats or downbeats differ from the track's, and single ones cannot "
                "be set; the track's follow from its tempo, its meter and one downbeat"
            )
        if fixed := self._edited_but_derived(track, after):
            self._warnings.append(
                f"{', '.join(fixed)}: the file differs from the track here, "
                "but import cannot set that"
            )
        if unread := [n for n, texts in values.unread.items() if not _agree(n, texts, after)]:
            self._warnings.append(
                f"{', '.join(unread)}: the file differs from the track here, but only its sections "
                "are read; use songform's JSON or JAMS, or the command correct"
            )
        for warning in dict.fromkeys(self._warnings):
            _log.warning("%s", warning)

    def _edited(self, name: str, check: Callable[[Any], Any]) -> Any:
        """The file's value for the field, if the track should take it. Otherwise None."""
        if name not in self._values.settings:
            return None
        stated, shown = self._values.settings[name], getattr(self._shown, name)
        if _is_same(name, stated, shown):
            return None
        is_unedited = _is_same(name, stated, getattr(self._exported, name))
        if self.predates_corrections and getattr(self._current, name) is not None:
            is_stale_tempo = name == "bpm" and self._is_tempo_of_other_beats(stated)
            if is_stale_tempo or is_unedited:
                self._keep(name)
                return None
        if is_unedited:  # another method heard it so
            return None
        if stated in (None, ""):
            self._warnings.append(f"{name} has no value, so the track keeps its own")
            return None
        return self._checked(name, lambda: check(stated))

    def _checked(self, name: str, check: Callable[[], Any]) -> Any:
        try:
            return check()
        except UsageError as error:
            raise LabelError(f"{self._values.field_names.get(name, name)}: {error}"[:300]) from None

    def _keep(self, name: str) -> None:
        self._warnings.append(
            f"{name} was corrected after this file was exported, so the correction is kept"
        )

    def _is_tempo_of_other_beats(self, bpm: object) -> bool:
        """Whether an earlier model heard this tempo, as the file's own beats then have it too."""
        number, measured = as_number(bpm), _tempo_of(self._values.beats)
        is_own = number and measured and abs(number / measured - 1) < _SAME_TEMPO
        return bool(is_own) and not self._has_grid_of(self._heard)

    def _tempo_of_beats(self) -> float | None:
        """The tempo of a file that gives beats alone, if it differs from the track's."""
        bpm = None if "bpm" in self._values.settings else _tempo_of(self._values.beats)
        if not bpm or not changes.SLOWEST_BPM <= bpm <= changes.FASTEST_BPM:
            return None
        known = filter(None, (self._shown.bpm, self._exported.bpm))
        return None if any(abs(bpm / each - 1) < _SAME_TEMPO for each in known) else round(bpm, 3)

    def _has_other_grid(self) -> bool:
        """Whether the file's beats were edited, or come from corrections that the track lacks."""
        if self._has_grid_of(self._shown) or self._has_grid_of(self._exported):
            return False
        if not self._has_grid_of(self._heard):
            return True
        settings = self._values.settings
        is_left_over = not all(
            _is_same(name, settings[name], getattr(self._heard, name))
            for name in ("bpm", "meter")
            if name in settings
        )
        return not (self.predates_corrections or is_left_over)

    def _has_grid_of(self, analysis: Analysis) -> bool:
        return self._fit(analysis) == (1, 1, 1, 1)

    def _fit(self, analysis: Analysis) -> tuple[float, ...]:
        """The recall and precision of the analysis's downbeats against the file's, then beats'."""
        values = self._values
        shares: list[float] = []
        downbeats = self._downbeats_as_exported(analysis)
        for given, own in ((values.downbeats, downbeats), (values.beats, analysis.beats)):
            stated = own if given is None else given
            shares += [
                _share_near(a, b, self._tolerance) for a, b in ((stated, own), (own, stated))
            ]
        return tuple(shares)

    def _downbeats_as_exported(self, analysis: Analysis) -> tuple[float, ...]:
        """JAMS numbers the beats before the first downbeat too, so some of those are a beat 1."""
        if not self._values.is_jams:
            return analysis.downbeats
        numbered = zip(analysis.beats, beat_numbers(analysis), strict=True)
        return tuple(time for time, number in numbered if number == 1)

    def _with_fitted_bars(self, change: Change) -> Change:
        """The change, with the downbeat and the meter that best give the file's downbeats."""
        if self.predates_corrections and self._has_corrected_grid():
            self._keep("the beat grid")
            return change
        best, best_fit = change, self._fit(self._grid_after(change))
        for candidate in self._bar_candidates(change):
            if best_fit == (1, 1, 1, 1):
                break
            fit = self._fit(self._grid_after(candidate))
            if fit > best_fit and fit[0] > 1 / 2:
                best, best_fit = candidate, fit
        is_reproduced = best.downbeat is not None and best_fit == (1, 1, 1, 1)
        return self._with_exact_downbeat(best) if is_reproduced and self._values.method else best

    def _with_exact_downbeat(self, change: Change) -> Change:
        """The change with the downbeat that gives the file's to the millisecond, if one is found.

        A millisecond can decide which section a bar belongs to. The downbeat that was typed is
        likely to be a round number, so those are tried first.
        """
        stated = self._values.downbeats or ()
        inside = [time for time in stated if 0 <= time < self._shown.duration]
        times = [
            change.downbeat,
            *sorted(inside, key=lambda time: len(f"{time % 1:.3f}".rstrip("0"))),
        ]
        for time in times[: _BEATS_WORTH_COMPUTING // max(len(self._heard.beats), 1) + 1]:
            candidate = replace(change, downbeat=time)
            if self._downbeats_as_exported(self._grid_after(candidate)) == stated:
                return candidate
        return change

    def _has_corrected_grid(self) -> bool:
        """Whether the user has set the grid, and the file's beats are those of an earlier model."""
        is_set = {"bpm", "meter", "downbeat"} & set(self._current.corrected)
        return bool(is_set) and self._fit(self._heard)[2:] != (1, 1)

    def _bar_candidates(self, change: Change) -> Iterator[Change]:
        downbeats = [t for t in self._values.downbeats or () if 0 <= t < self._shown.duration]
        if not (downbeats and (change.bpm or self._shown.bpm)):
            return
        # Setting even the meter that the track has makes its bars regular.
        counted = _meter_of(self._values.beats or self._shown.beats, downbeats)
        meters = [change.meter] if change.meter else [None, counted or self._shown.meter]
        times = [None, *downbeats[:: len(downbeats) // _DOWNBEATS_TRIED + 1]]
        for time, meter in product(times, meters):
            yield replace(change, meter=meter, downbeat=time)

    def _grid_after(self, change: Change) -> Analysis:
        return with_corrected_grid(self._heard, self._correction_after(change))

    def _after(self, change: Change, **fields: Any) -> Analysis:
        return (
            overlay(replace(self._correction_after(change), **fields), self._heard) or self._heard
        )

    def _correction_after(self, change: Change) -> Correction:
        names = ("sections", "bpm", "meter", "downbeat", "key")
        fields = {name: value for name in names if (value := getattr(change, name)) is not None}
        return replace(self._current, **fields)

    @cached_property
    def _form_names(self) -> set[str] | None:
        if "form_names" not in self._values.settings:
            return None
        names = self._values.settings["form_names"] or []
        if not (isinstance(names, list) and all(isinstance(name, str) for name in names)):
            raise LabelError('form_names: it must be a list of names, as in ["blues"]')
        checked: set[str] = self._checked(
            "form_names", lambda: {one_of(n.strip()[:40], FORM_NAMES, "form name") for n in names}
        )
        return checked

    def _describes(self, analysis: Analysis) -> bool:
        """Whether the file's form and bars are the analysis's, so that its names are as well."""
        bars = [section.bars for section in analysis.sections]
        stated = self._values.derived
        has_bars = stated.get("bars") in (None, bars, sum(filter(None, bars)))
        return has_bars and stated.get("form") == analysis.form

    def _edited_but_derived(self, track: Track, after: Analysis) -> list[str]:
        """The fields that cannot be set, and that no export of the track would have as they are."""
        fields = dict(self._values.derived)
        for analysis in (after, self._exported, self._heard):
            if not fields:
                break
            if self._values.is_jams:
                own = derived_in_jams(jams_document(track, analysis, "sections"))
            else:
                bars = sum(section.bars or 0 for section in analysis.sections) or None
                own = derived_in_json(track.to_dict() | analysis.to_dict() | {"bars": bars})
            fields = {name: value for name, value in fields.items() if own.get(name) != value}
        return list(fields)


def _checked_bpm(stated: object) -> float:
    bpm = as_number(stated)
    if bpm is None or not changes.SLOWEST_BPM <= bpm <= changes.FASTEST_BPM:
        limits = f"from {changes.SLOWEST_BPM} to {changes.FASTEST_BPM}"
        raise UsageError(f"the tempo must be a number {limits}, and cannot be {shortened(stated)}")
    return changes.checked_bpm(bpm)


def _checked_meter(stated: object) -> int:
    number = as_number(stated)
    return changes.checked_meter(int(number) if number and number.is_integer() else stated)


def _is_same(name: str, stated: object, own: Any) -> bool:
    """Whether a file's value for the bpm, the meter or the key is the track's `own`."""
    if own is None:
        return stated in (None, "")
    if name == "key":
        return isinstance(stated, str) and parse_key(stated) == parse_key(own)
    number = as_number(stated)
    return number is not None and bool(abs(number - own) <= _ROUNDING_BPM)


def _agree(name: str, texts: Sequence[str], analysis: Analysis) -> bool:
    """Whether every cell in a table's column has the analysis's value."""
    if name == "form_names":
        return set(texts) == {"; ".join(analysis.form_names)}
    return all(_is_same(name, text, getattr(analysis, name)) for text in texts)


def _tempo_of(beats: Sequence[float] | None) -> float | None:
    """The tempo of the beats, leaving out any breaks between them."""
    steps = [later - earlier for earlier, later in pairwise(beats or ()) if later > earlier]
    usual = median(steps) if steps else 0
    regular = [step for step in steps if abs(step - usual) < usual / 4]
    return 60 * len(regular) / sum(regular) if regular else None


def _meter_of(beats: Sequence[float], downbeats: Sequence[float]) -> int | None:
    """The commonest number of beats from one downbeat to the next, if a bar can have that many."""
    counts = np.diff(np.searchsorted(beats, np.array(downbeats) - _TAPPING_SECONDS)).tolist()
    meter = mode(counts) if counts else 0
    return meter if 2 <= meter <= changes.MOST_BEATS_IN_A_BAR else None


def _share_near(times: Sequence[float], others: Sequence[float], tolerance: float) -> float:
    """The share of `times` that have one of the sorted `others` within `tolerance` seconds."""
    if not times:
        return 1.0
    wanted = np.array(times)
    before, after = (np.searchsorted(others, wanted + shift) for shift in (-tolerance, tolerance))
    return float(np.mean(after > before))
