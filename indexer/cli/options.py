"""Options and arguments that several commands share."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Annotated, Any

import typer

from indexer.analysis.registry import DEFAULT_METHOD, METHOD_NAMES
from indexer.errors import SongformError, UsageError
from indexer.render.levels import LEVELS
from indexer.search.hints import hint_for_no_match
from indexer.text import parse_time

if TYPE_CHECKING:
    from indexer.library import Library


class NoMatchError(SongformError):
    def __init__(self, query: Sequence[str] | None) -> None:
        super().__init__(
            f"no track matches {' '.join(query)}{hint_for_no_match(query)}"
            if query
            else "no tracks; try `songform scan DIR`"
        )


def new_app() -> typer.Typer:
    """The `app` of a command's module. The main command gives it `--db` and `--debug`."""
    return typer.Typer(add_completion=False, rich_markup_mode=None)


def time_option(*names: str, help: str) -> Any:  # noqa: A002 - as Typer names it
    """An option that takes seconds, or minutes as in 1:23.5."""
    return typer.Option(*names, metavar="S", parser=_seconds, help=help)


def choice_option(choices: Iterable[str], help: str = "") -> Any:  # noqa: A002
    """An option that takes one of the names in a table, which Typer's `Literal` would repeat."""
    names = list(choices)

    def check(text: str) -> str:
        if text.lower() not in names:
            raise typer.BadParameter(f"{text!r} is not one of {', '.join(names)}")
        return text.lower()

    def complete(incomplete: str) -> list[str]:
        return [name for name in names if name.startswith(incomplete)]

    return typer.Option(metavar="|".join(names), parser=check, autocompletion=complete, help=help)


def folder_option(help: str) -> Any:  # noqa: A002
    return typer.Option(metavar="DIR", file_okay=False, help=help)


def is_debugging(context: typer.Context) -> bool:
    return bool(context.meta.get("songform.debug"))


def open_library(context: typer.Context) -> "Library":
    """The library that `--db` names. It closes when the command ends."""
    from indexer.library import Library

    return context.with_resource(Library(context.meta.get("songform.db")))


def _seconds(text: str) -> float:
    try:
        return parse_time(text)
    except UsageError as error:
        raise typer.BadParameter(str(error)) from None


def _remember(context: typer.Context, parameter: typer.CallbackParam, value: object) -> None:
    if value:
        context.meta[f"songform.{parameter.name}"] = value


# These two work before the command's name and after it, so their values live in the context.
_REMEMBERED: dict[str, Any] = {"expose_value": False, "callback": _remember}
_DB_HELP = (
    "The database. Default: SONGFORM_DB, else the config file's, else SQLite in your data folder."
)
Db = Annotated[str | None, typer.Option(metavar="PATH|URL", help=_DB_HELP, **_REMEMBERED)]
Debug = Annotated[bool, typer.Option("--debug", help="Show tracebacks.", **_REMEMBERED)]

Query = Annotated[list[str] | None, typer.Argument(metavar="QUERY")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON Lines.")]
Level = Annotated[str, choice_option(LEVELS)]
MethodToRun = Annotated[
    str | None, choice_option(METHOD_NAMES, f"How to analyse. Default: {DEFAULT_METHOD}.")
]
MethodToRead = Annotated[
    str | None,
    choice_option(
        METHOD_NAMES,
        f"Whose analysis to use. Default: that of {DEFAULT_METHOD}, else any that is stored.",
    ),
]
