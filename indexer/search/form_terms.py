"""Terms on form: letters, roles and names."""

import re
from collections.abc import Callable
from difflib import get_close_matches
from functools import partial

from indexer.errors import UsageError
from indexer.form_names import FORM_NAMES
from indexer.search import forms
from indexer.search.hints import NAMED_FORMS, one_of
from indexer.search.text_terms import regex_test
from indexer.store.query.filters import AnyOf, AnyReading, Contains, Filter, Satisfies
from indexer.store.structures import word_list
from indexer.structure import ROLES

ROLE_SYNONYMS = {"outro": "coda", "refrain": "chorus"}
SOUNDING_ROLES = (*(role for role in ROLES if role != "silence"), *ROLE_SYNONYMS)
_TRAITS = (*ROLES, *ROLE_SYNONYMS, "solo", "key-change", "vocals", "instrumental")
_NAMES = tuple(name for name in FORM_NAMES if name != "aaba")  # form:aaba is a pattern


def form_filter(value: str) -> Filter:
    if value.startswith(":"):
        return letters_filter("form", value)
    word = value.removeprefix("=")
    if "," in word or word.lower() in (*ROLES, *ROLE_SYNONYMS):
        roles = word_list(_role(each.strip()) for each in word.split(","))
        is_whole = value.startswith("=")
        return (
            Satisfies("roles", partial(_is_body, roles)) if is_whole else Contains("roles", roles)
        )
    if word.lower() in _NAMES:
        return name_filter(word)
    _refuse_misspelt_name(word)
    return letters_filter("form", value)


def letters_filter(field: str, value: str) -> Filter:
    if value.startswith(":"):
        return Satisfies(field, regex_test(value[1:]))
    return Satisfies(field, *_pattern(value))


def name_filter(value: str) -> Filter:
    name = value.removeprefix("=").lower()
    if name not in FORM_NAMES:
        raise UsageError(f"unknown form name {value!r}; {NAMED_FORMS}")
    return Contains("form_names", word_list([name]))


def maybe_filter(value: str) -> Filter:
    pattern = value.removeprefix("=")
    if pattern.lower() in (*_NAMES, *SOUNDING_ROLES):
        raise UsageError(f"other readings have only letters, as in maybe:AABA; try form:{pattern}")
    return AnyReading(*_pattern(value))


def trait_filter(value: str) -> Filter:
    trait = one_of(value, _TRAITS, "trait")
    traits = ("solo", "interlude") if trait == "solo" else (ROLE_SYNONYMS.get(trait, trait),)
    return AnyOf(tuple(Contains("traits", word_list([each])) for each in traits))


def _pattern(value: str) -> tuple[Callable[[str], bool], range | None]:
    """A test for forms, and the only lengths that can pass it."""
    whole, pattern = value.startswith("="), value.removeprefix("=")
    size = len(forms.checked(pattern, wildcards="?*"))
    lengths = range(size, size + 1) if whole and "*" not in pattern else None
    return forms.matcher(pattern, whole=whole), lengths


def _role(word: str) -> str:
    role = one_of(word, SOUNDING_ROLES, "role")
    return ROLE_SYNONYMS.get(role, role)


def _is_body(wanted: str, roles: str) -> bool:
    """Whether `roles` are just those wanted, but for an intro or a coda that went unmentioned."""
    return re.fullmatch(f"(,intro)*{re.escape(wanted)}(coda,)*", roles) is not None


def _refuse_misspelt_name(word: str) -> None:
    """A word in capitals is always a pattern, and so is one with few kinds of letter."""
    is_letters = bool(re.fullmatch(r"(?:[^\W\d_]|[?*])*", word))
    if is_letters and (word.isupper() or len(set(word.lower())) <= 3 or set(word) & set("?*")):
        return
    close = get_close_matches(word.lower(), (*_NAMES, *SOUNDING_ROLES), n=1, cutoff=0.7)
    if close or not is_letters:
        guess = f"did you mean {close[0]}? " if close else ""
        advice = f"A form is letters, as in AABA, with ? and *; {NAMED_FORMS}"
        raise UsageError(f"unknown form {word!r}; {guess}{advice}")
