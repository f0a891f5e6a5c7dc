"""Terms on text: `field:part`, `field:=exact` and `field::regex`."""

import re
import unicodedata
from collections.abc import Callable

from indexer.errors import NotInstalledError, UsageError
from indexer.store.query.filters import AnyOf, AsWritten, Contains, Filter
from indexer.text import printable, spellings

_ESCAPE = re.compile(r"\\[pPx]\{[^}]*\}|\\[pP]?.")


def text_term(field: str, value: str) -> Filter:
    if value.startswith(":"):
        return AsWritten(field, regex_test(value[1:]))
    if value.startswith("="):
        wanted = _composed(value[1:])
        return AsWritten(field, lambda text: _composed(text) == wanted)
    return text_filter(field, value)


def text_filter(field: str, value: str) -> Filter:
    """Ignoring case, accents and punctuation."""
    return AnyOf(tuple(Contains(field, spelling) for spelling in spellings(value) or [""]))


def regex_test(pattern: str) -> Callable[[str], bool]:
    """By RE2, whose time is linear in the text whatever the pattern. Capitals make case count."""
    try:
        import re2
    except ImportError as error:
        raise NotInstalledError(
            "a regular expression needs the package google-re2, which is not installed"
        ) from error

    options = re2.Options()
    options.log_errors = False
    options.case_sensitive = any(map(str.isupper, _ESCAPE.sub("", pattern)))
    try:
        expression = re2.compile(_composed(pattern).encode(), options)
    except re2.error as error:
        reason = printable(error.args[0])
        raise UsageError(f"not a regular expression that RE2 takes: {reason}") from None
    return lambda text: expression.search(_composed(text).encode()) is not None


def _composed(text: str) -> str:
    # macOS gives an accent in a file's name as a character of its own.
    return text if text.isascii() else unicodedata.normalize("NFC", printable(text))
