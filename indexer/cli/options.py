"""Options and arguments that several commands share."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Any, get_args

import typer

import indexer
from indexer import SongformError, UsageError
from indexer.library.support.text import hint_for_no_match, parse_time

if TYPE_CHECKING:
    from indexer import Library


class NoMatchError(SongformError):
    def __init__(self, query: Sequence[str] | None) -> None:
        if not query:
            super().__init__("no tracks; try `songform scan DIR`")
            return
        message, hint = f"no track matches {' '.join(query)}", hint_for_no_match(query)
        super().__init__(f"{message}; {hint}" if hint else message)


def new_app() -> typer.Typer:
    """The `app` of a command's module. The main command gives it `--db` and `--debug`."""
    return typer.Typer(add_completion=False, rich_markup_mode=None)


def time_option(*names: str, help: str) -> Any:  # noqa: A002 - as Typer names it
    """An option that takes seconds, or minutes as in 1:23.5."""
    return typer.Option(*names, metavar="S", parser=_seconds, help=help)


def choice_option(literal: object, help: str = "") -> Any:  # noqa: A002
    """An option that takes one of the values of a `Literal` type, in any case."""
    names = get_args(literal)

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
    from indexer import Library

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
Level = Annotated[
    indexer.Level, choice_option(indexer.Level, "Use sections, or the finer phrases.")
]
MethodToRun = Annotated[
    indexer.MethodName | None, choice_option(indexer.MethodName, "How to analyse. Default: auto.")
]
MethodToRead = Annotated[
    indexer.MethodName | None,
    choice_option(
        indexer.MethodName,
        "Use this method's analysis. Default: your correction, else auto's, else any other.",
    ),
]
