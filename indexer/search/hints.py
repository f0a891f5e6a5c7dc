"""Advice on a query that is mistyped, or that finds nothing."""

import re
from collections.abc import Collection, Iterable
from difflib import get_close_matches

from indexer.errors import UsageError
from indexer.form_names import FORM_NAMES

NAMED_FORMS = f"the named forms are {', '.join(FORM_NAMES)}"
_TERM = re.compile(r'(?:"[^"]*"?|[^\s"])+')
_FORM_WORD = re.compile(r"form:=?([a-z]{4,})")


def one_of(word: str, choices: Collection[str], kind: str) -> str:
    if word.lower() in choices:
        return word.lower()
    close = get_close_matches(word.lower(), choices, n=1)
    advice = f"did you mean {close[0]}?" if close else f"choose from {', '.join(choices)}"
    raise UsageError(f"unknown {kind} {word!r}; {advice}")


def split_terms(query: str) -> list[str]:
    """Split at the spaces that are outside double quotes."""
    return [word.replace('"', "") for word in _TERM.findall(query)]


def hint_for_no_match(query: str | Iterable[str]) -> str | None:
    """Advice on a query that found nothing, if one of its terms may have been misread."""
    for term in split_terms(query) if isinstance(query, str) else query:
        if _looks_like_letters(term) or term.lower() in FORM_NAMES:
            return f"for the form, write form:{term}"
        word = _FORM_WORD.fullmatch(term)
        if word and word[1] not in FORM_NAMES and not _looks_like_letters(word[1]):
            return f"if {word[1]} was not meant as letters, {NAMED_FORMS}"
    return None


def _looks_like_letters(word: str) -> bool:
    """Whether the word's letters first appear in alphabetical order, as those of a form do."""
    kinds = "".join(dict.fromkeys(word.upper()))
    return len(word) > 1 and "ABCDEFGHIJKLMNOPQRSTUVWXYZ".startswith(kinds)
