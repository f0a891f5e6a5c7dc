"""The methods of `Library` that change a track's sections, and take the changes back."""

from __future__ import annotations

from typing import TYPE_CHECKING

from indexer.library.queries import Queries
from indexer.search.query import is_empty

if TYPE_CHECKING:
    import os
    from collections.abc import Sequence

    from indexer.search.query import TrackQuery
    from indexer.structure import Section
    from indexer.track import Track


class Corrections(Queries):
    """Correcting"""

    def correct(
        self, track: TrackQuery, sections: Sequence[Section], *, after: int | None = None
    ) -> Track:
        """Save these as the sections of one track, and return the track as it then is.

        The sections must cover the track from start to end, with no gap or overlap. Their times,
        labels, roles and names are kept, and the labels are lettered again in order of first
        appearance. To be sure of not overwriting someone else's work, pass as `after` what
        `count_corrections` gave when you read the sections. If it has changed since, this raises
        `StaleError`.

        >>> end = library.track("rondo").duration
        >>> library.correct("rondo", [Section(0, 30, "x"), Section(30, end, "y")]).form
        'AB'
        >>> library.undo("rondo").form
        'ABACA'
        """
        from indexer.corrections import history

        return history.correct(self._database, self.track(track), sections, after)

    def undo(
        self, track: TrackQuery, *, everything: bool = False, after: int | None = None
    ) -> Track:
        """Take back the last correction of one track, or with `everything`, all of them.

        Returns the track as it then is. `after` works as it does for `correct`.
        """
        from indexer.corrections import history

        return history.undo(self._database, self.track(track), everything, after)

    def count_corrections(self, track: TrackQuery) -> int:
        """Count the corrections of one track that `undo` can take back."""
        from indexer.corrections import history

        return history.count(self._database, self.track(track))

    def readings(self, track: TrackQuery) -> dict[str, float | None]:
        """Get the forms that the analysis of one track found possible, with their probabilities.

        The stated form comes first. If the analysis found only one form, the result is empty.
        Corrections do not change the readings.
        """
        from indexer.corrections import alternatives, history

        return alternatives.readings_of(history.uncorrected(self._database, self.track(track)))

    def reading(self, track: TrackQuery, form: str) -> tuple[Section, ...]:
        """Get sections that spell one of the track's `readings`. Pass them to `correct` to save.

        >>> second = list(library.readings("anthem"))[1]
        >>> library.correct("anthem", library.reading("anthem", second)).form == second
        True
        >>> library.undo("anthem").method
        'auto'
        """
        from indexer.corrections import alternatives, history

        uncorrected = history.uncorrected(self._database, self.track(track))
        return alternatives.sections_for_reading(uncorrected, form)

    def import_labels(
        self,
        file: str | os.PathLike[str],
        track: TrackQuery = (),
        *,
        annotation: int | None = None,
    ) -> Track:
        """Correct one track from a file of labels, and return the track as it then is.

        Without `track`, it corrects the track that the file is named after. `annotation` chooses
        among the annotations of a JAMS file, counting from 1. Raises `LabelError` if the file
        cannot be read as labels.
        """
        from indexer.corrections.importing import import_labels

        named = () if is_empty(track) else self.track(track)
        return import_labels(self._database, file, named, annotation)
