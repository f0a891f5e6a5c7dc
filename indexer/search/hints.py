"""Advice on a query that is mistyped, or that finds nothing."""

import re
from collections.abc import Collection, Iterable
from difflib import get_close_matches

from indexer.errors import UsageError
from indexer.form_names import FORM_NAMES

NAMED_FORMS = f"the named forms are {', '.join(FORM_NAMES)}"
_FORM_WORD = re.compile(r"form:=?([a-z]{4,})")


def one_of(word: str, choices: Collection[str], kind: str) -> str:
    if word.lower() in choices:
        return word.lower()
    close = get_close_matches(word.lower(), choices, n=1)
    advice = f"did you mean {close[0]}?" if close else f"choose from {', '.join(choices)}"
    raise UsageError(f"unknown {kind} {word!r}; {advice}")


def hint_for_no_match(terms: Iterable[str]) -> str:
    """What follows "no track matches", which is nothing unless a term may have been misread."""
    for term in terms:
        if _looks_like_letters(term) or term.lower() in FORM_NAMES:
            return f"; for the form, write form:{term}"
        word = _FORM_WORD.fullmatch(term)
        if word and word[1] not in FORM_NAMES and not _looks_like_letters(word[1]):
            return f"; if {word[1]} was not meant as letters, {NAMED_FORMS}"
    return ""


def _looks_like_letters(word: str) -> bool:
    """Whether they first appear in the order of the alphabet, as a form's do."""
    kinds = "".join(dict.fromkeys(word.upper()))
    return len(word) > 1 and "ABCDEFGHIJKLMNOPQRSTUVWXYZ".startswith(kinds)
