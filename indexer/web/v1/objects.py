"""Results as the objects that `--json` prints, with the extras that a client can ask for."""

from typing import Any

from indexer import Library, MethodName, Track
from indexer.library.support.text import TAG_NAMES, camelot, printable


def track_object(track: Track, display: bool) -> dict[str, Any]:
    fields = track.to_dict()
    if display:
        texts = [name for name in ("path", *TAG_NAMES) if isinstance(fields[name], str)]
        fields |= {name: printable(fields[name]) for name in texts}
        fields["title"] = printable(track.tags.title or track.name)
        fields["camelot"] = track.key and camelot(track.key)
    return fields


def analysed_track(
    library: Library,
    track: Track,
    method: MethodName | None = None,
    *,
    with_corrections: bool,
    display: bool,
) -> dict[str, Any]:
    fields = library.analysis(track, method=method).to_dict() | track_object(track, display)
    if with_corrections:
        fields["corrections"] = library.count_corrections(track)
        fields["readings"] = [
            {"form": form, "probability": probability}
            for form, probability in library.readings(track).items()
        ]
    return fields
