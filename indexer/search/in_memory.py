"""Testing a `form:` term in Python, against values that are kept outside the database."""

from collections.abc import Callable, Mapping, Sequence

from indexer.errors import UsageError
from indexer.search.query import parse
from indexer.store.query.filters import AnyOf, Contains, Filter, Satisfies
from indexer.store.structures import word_list


def form_test(pattern: str) -> Callable[[str, Sequence[str], Sequence[str]], bool]:
    """A function of a form, its sections' roles and its names: whether `form:PATTERN` matches."""
    filters = parse([f"form:{pattern}"]).filters
    if not filters:
        raise UsageError("only songform itself can rank")

    def test(form: str, roles: Sequence[str], names: Sequence[str]) -> bool:
        fields = {"form": form, "roles": word_list(roles), "form_names": word_list(names)}
        return _holds(filters[0], fields)

    return test


def _holds(condition: Filter, fields: Mapping[str, str]) -> bool:
    match condition:
        case AnyOf(alternatives):
            return any(_holds(each, fields) for each in alternatives)
        case Contains(field, text):
            return text in fields[field]
        case Satisfies(field, test):
            return bool(test(fields[field]))
    raise TypeError(condition)
