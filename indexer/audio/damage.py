"""The warnings that decoding gives, and which of them mean that a file is damaged.

Libraries store these texts, and `outcome_of` recognises them later, so do not reword them.
"""

BREAKS_OFF = "the file breaks off early"
RATE_CHANGES = "the sample rate changes within the file"
NO_END_MARK = "the stream has no end mark, as when a recording is stopped"
WRONG_LENGTH = "the header overstates the length"
EDITED = "its edit list leaves out much of the audio, as players do"
_HARMLESS = (EDITED, RATE_CHANGES, NO_END_MARK, WRONG_LENGTH)


def outcome_of(warnings: str) -> str:
    """Returns "irregular" if every warning is harmless, else "damaged". "; " separates them."""
    is_intact = all(warning.startswith(_HARMLESS) for warning in warnings.split("; "))
    return "irregular" if is_intact else "damaged"
