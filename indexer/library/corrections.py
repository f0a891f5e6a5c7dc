"""The methods of `Library` that correct a track, and take the changes back."""

from __future__ import annotations

from typing import TYPE_CHECKING

from indexer.library.queries import Queries
from indexer.search.query import is_empty

if TYPE_CHECKING:
    import os
    from collections.abc import Collection, Sequence

    from indexer.corrections.carrying import CarryOffer
    from indexer.options import Correctable, TempoChange
    from indexer.search.query import TrackQuery
    from indexer.store.corrections import History
    from indexer.structure import Section
    from indexer.track import Track


class Corrections(Queries):
    """Correcting"""

    def correct(
        self,
        track: TrackQuery,
        sections: Sequence[Section] | None = None,
        *,
        bpm: float | TempoChange | None = None,
        meter: int | None = None,
        downbeat: float | None = None,
        key: str | None = None,
        remove_form_names: Collection[str] = (),
        reset: Collection[Correctable] = (),
        revision: str | None = None,
    ) -> Track:
        """Correct one track, as one step that `undo` takes back. Returns the track as it then is.

        Whatever you do not pass stays as it is. `sections` must cover the track from start to end,
        with no gap or overlap. Their times, labels, roles and names are kept, and the labels are
        lettered again in order of first appearance. `meter` is the number of beats in a bar, and
        `downbeat` is any time at which a bar starts. `key` is written as in "F#m" or "8A".
        `remove_form_names` takes off names such as "blues". `reset` names earlier corrections to
        drop, so that those values follow the analysis again.

        To be sure of not overwriting someone else's work, pass the `revision` of the `history`
        that you read. If the history has changed since, this raises `StaleError`.

        >>> end = library.track("rondo").duration
        >>> library.correct("rondo", [Section(0, 30, "x"), Section(30, end, "y")]).form
        'AB'
        >>> round(library.correct("rondo", bpm="half", key="D").bpm)
        66
        >>> library.undo("rondo", everything=True).form
        'ABACA'
        """
        from indexer.corrections import history
        from indexer.corrections.changes import Change

        change = Change(sections, bpm, meter, downbeat, key, remove_form_names, reset)
        return history.correct(self._database, self.track(track), change, revision)

    def undo(
        self, track: TrackQuery, *, everything: bool = False, revision: str | None = None
    ) -> Track:
        """Take back the last correction of one track, or with `everything`, all of them.

        Returns the track as it then is. `revision` works as it does for `correct`.
        """
        from indexer.corrections import history

        return history.undo(self._database, self.track(track), everything, revision)

    def redo(self, track: TrackQuery, *, revision: str | None = None) -> Track:
        """Bring back what the last `undo` of one track took away, and return the track.

        This is possible until the track is next corrected.
        """
        from indexer.corrections import history

        return history.redo(self._database, self.track(track), revision)

    def history(self, track: TrackQuery) -> History:
        """Get the corrections of one track, with those that have been undone."""
        from indexer.corrections import history

        return history.history_of(self._database, self.track(track))

    def readings(self, track: TrackQuery) -> dict[str, float | None]:
        """Get the forms that the analysis of one track found possible, with their probabilities.

        The stated form comes first. If the analysis found only one form, the result is empty.
        Corrections do not change the readings.
        """
        from indexer.corrections import alternatives, history

        return alternatives.readings_of(history.uncorrected(self._database, self.track(track)))

    def reading(self, track: TrackQuery, form: str) -> tuple[Section, ...]:
        """Get sections that spell one of the track's `readings`. Pass them to `correct` to save.

        The music keeps its roles as far as the form allows, and the names and roles that you have
        set stay. Raises `SongformError` if no such sections spell the form.

        >>> second = list(library.readings("anthem"))[1]
        >>> library.correct("anthem", library.reading("anthem", second)).form == second
        True
        >>> library.undo("anthem").method
        'auto'
        """
        from indexer.corrections import alternatives, history

        found = self.track(track)
        saved = history.history_of(self._database, found)
        versions = [c.sections for c in saved.corrections if c.sections and saved.current.sections]
        uncorrected = history.uncorrected(self._database, found)
        return alternatives.sections_for_reading(uncorrected, form, versions)

    def carry_offers(self, query: TrackQuery = ()) -> list[CarryOffer]:
        """List the matching tracks that could take over the corrections of a file that has gone.

        Such a track is another encoding of the same recording, as when a FLAC has replaced an MP3.
        The old file may have been pruned. Nothing is changed: `carry` accepts the offers.

        >>> library.carry_offers()
        []
        """
        from indexer.store.carrying import lost_audio

        with self._database.read() as connection:
            lost = lost_audio(connection)
        wanted = None if is_empty(query) else {track.id for track in self.ls(query)}
        if not lost:  # the usual case, which need not load the code below
            return []
        from indexer.corrections.carrying import offers
        from indexer.themes.reencodings import reencodings

        found = offers(self._database, reencodings(self._database, lost))
        return [offer for offer in found if wanted is None or offer.track.id in wanted]

    def carry(self, query: TrackQuery = (), *, replace: bool = False) -> list[CarryOffer]:
        """Accept the `carry_offers` of the matching tracks, and return those that were accepted.

        Section boundaries and the downbeat move by the offset. Each track gets one correction,
        which `undo` takes back. An offer that has `conflicts` is skipped, unless `replace` is true.
        The old recording keeps its corrections, but they are not offered again.
        """
        from indexer.corrections.carrying import carry

        return carry(self._database, self.carry_offers(query), replace)

    def import_labels(
        self,
        file: str | os.PathLike[str],
        track: TrackQuery = (),
        *,
        annotation: int | None = None,
    ) -> Track:
        """Correct one track from a file of labels, and return the track as it then is.

        JSON and JAMS files also set the tempo, meter, bars, key and form names. Without `track`, it
        corrects the track that the file was exported from, or is named after. `annotation` chooses
        among the annotations of a JAMS file, counting from 1. Raises `LabelError` if the file
        cannot be read as labels.
        """
        from indexer.corrections.importing import import_labels

        named = () if is_empty(track) else self.track(track)
        return import_labels(self._database, file, named, annotation)
