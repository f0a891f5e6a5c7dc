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
    if not with_corrections:
        return library.analysis(track, method=method).to_dict() | track_object(track, display)
    # The history is read first. If the track changes meanwhile, the revision is then out of date.
    history = library.history(track)
    track = library.track(track.id, method=method)
    readings = library.readings(track)
    return analysed_track(library, track, method, with_corrections=False, display=display) | {
        "revision": history.revision,
        "corrections": len(history.corrections),
        "undone": len(history.undone),
        "corrected": history.current.corrected,
        "readings": [{"form": form, "probability": p} for form, p in readings.items()],
    }
