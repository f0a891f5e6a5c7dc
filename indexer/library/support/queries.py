"""The query language, for programs that offer its words or apply it to data of their own."""

from collections.abc import Callable, Sequence

from indexer.form_names import FORM_NAMES

__all__ = ["FORM_NAMES", "FormTest", "field_names", "form_test"]

FormTest = Callable[[str, Sequence[str], Sequence[str]], bool]


def field_names() -> list[str]:
    """Every word that can stand before the colon of a term."""
    from indexer.search.terms import FIELDS

    return [*FIELDS, "like"]


def form_test(pattern: str) -> FormTest:
    """A function of a form, its roles and its names, which says whether `form:PATTERN` matches."""
    from indexer.search import in_memory

    return in_memory.form_test(pattern)
