"""What the decoder says of a file, and which of it means damage."""

BREAKS_OFF = "the file breaks off early"
RATE_CHANGES = "the sample rate changes within the file"
NO_END_MARK = "the stream has no end mark, as when a recording is stopped"
WRONG_LENGTH = "the header overstates the length"
EDITED = "its edit list leaves out much of the audio, as players do"
_HARMLESS = (EDITED, RATE_CHANGES, NO_END_MARK, WRONG_LENGTH)


def outcome_of(warnings: str) -> str:
    """Of one warning, or of several joined by "; "."""
    is_intact = all(warning.startswith(_HARMLESS) for warning in warnings.split("; "))
    return "irregular" if is_intact else "damaged"
