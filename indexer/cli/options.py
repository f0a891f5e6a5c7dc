"""Options and arguments that several commands share."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar

import click

from indexer.analysis.registry import DEFAULT_METHOD, METHOD_NAMES
from indexer.errors import SongformError, UsageError
from indexer.render.levels import LEVELS
from indexer.text import parse_time

if TYPE_CHECKING:
    from indexer.library import Library

_Command = TypeVar("_Command", bound=Callable[..., Any])


class NoMatchError(SongformError):
    def __init__(self, query: tuple[str, ...]) -> None:
        super().__init__(
            f"no track matches {' '.join(query)}" if query else "no tracks; try `songform scan DIR`"
        )


def seconds(text: str) -> float:
    """The type of an option that takes a time."""
    try:
        return parse_time(text)
    except UsageError as error:
        raise click.BadParameter(str(error)) from None


def common_options(command: _Command) -> _Command:
    """`--db` and `--debug`, which work before the command's name and after it."""
    remembered: dict[str, Any] = {"expose_value": False, "callback": _remember}
    db_help = "The database. Default: SONGFORM_DB, else SQLite in your data folder."
    debug = click.option("--debug", is_flag=True, help="Show tracebacks.", **remembered)
    return click.option("--db", metavar="PATH|URL", help=db_help, **remembered)(debug(command))


def is_debugging(context: click.Context) -> bool:
    return bool(context.meta.get("songform.debug"))


def open_library() -> Library:
    """The library that `--db` names. It closes when the command ends."""
    from indexer.library import Library

    context = click.get_current_context()
    return context.with_resource(Library(context.meta.get("songform.db")))


def _remember(context: click.Context, parameter: click.Parameter, value: object) -> None:
    if value:
        context.meta[f"songform.{parameter.name}"] = value


as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON Lines.")
method_to_run = click.option(
    "--method", type=click.Choice(METHOD_NAMES), help=f"How to analyse. Default: {DEFAULT_METHOD}."
)
method_to_read = click.option(
    "--method",
    type=click.Choice(METHOD_NAMES),
    help=f"Whose analysis to use. Default: that of {DEFAULT_METHOD}, else any that is stored.",
)
level = click.option(
    "--level", type=click.Choice(LEVELS), default=LEVELS[0], help="Default: sections."
)
