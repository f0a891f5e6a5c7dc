"""The `songform` command: finds the commands, and turns errors into messages and exit codes."""

import gc
import io
import logging
import os
import pkgutil
import sys
from importlib import import_module
from typing import Annotated, Any

import typer
from typer.core import TyperGroup
from typer.main import get_command

from indexer import SongformError, UsageError, __version__
from indexer.cli import commands, options, windows
from indexer.cli.defaults import use_config
from indexer.cli.printing import INTERRUPTED, WarningHandler, complain
from indexer.library.support.config import read_config

# A trailing underscore lets a module stand for a keyword, such as `import`.
_MODULES = {m.name.rstrip("_"): m.name for m in pkgutil.iter_modules(commands.__path__)}
# `ls` has nothing to save and must start quickly, and `serve` handles signals itself.
_WITHOUT_CLEAN_TERMINATION = ("ls", "serve")


class _Commands(TyperGroup):
    """Imports only the command that is run. Typer's own types are private, hence `Any`."""

    def list_commands(self, ctx: Any) -> list[str]:
        return sorted(_MODULES)

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        if cmd_name not in _MODULES:
            return None
        if cmd_name != "ls":
            gc.enable()
        command = get_command(import_module(f"{commands.__name__}.{_MODULES[cmd_name]}").app)
        command.name = cmd_name
        shared = [parameter for parameter in self.params if parameter.name in ("db", "debug")]
        for each in (command, *getattr(command, "commands", {}).values()):
            if windows.is_windows():
                windows.expand_paths(each)
            each.params += shared
        return command

    def resolve_command(self, ctx: Any, args: list[str]) -> Any:
        name, command, rest = super().resolve_command(ctx, args)
        if not ctx.resilient_parsing:  # as it is when the shell asks for completions
            use_config(read_config(), command, self.list_commands(ctx))
            if name not in _WITHOUT_CLEAN_TERMINATION:
                from indexer.cli.interrupts import clean_termination

                ctx.with_resource(clean_termination())
        return name, command, rest

    def invoke(self, ctx: Any) -> Any:
        try:
            return super().invoke(ctx)
        except (typer.TyperException, typer.Abort, typer.Exit, BrokenPipeError):
            raise
        except KeyboardInterrupt:
            complain("interrupted")
            raise typer.Exit(INTERRUPTED) from None
        except Exception as error:
            if options.is_debugging(ctx):
                raise
            complain(_explain(error))
            raise typer.Exit(2 if isinstance(error, UsageError) else 1) from None


app = typer.Typer(
    name="songform",
    cls=_Commands,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"songform, version {__version__}")
        raise typer.Exit


@app.callback()
def _songform(
    db: options.Db = None,
    debug: options.Debug = False,
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    """Index a music library by the structure of its tracks."""


def main() -> None:
    _prepare_streams()
    gc.set_threshold(50_000)  # the default collects over and over while SQLAlchemy is imported
    gc.disable()  # until a command is chosen that can make garbage
    logging.getLogger("indexer").addHandler(WarningHandler())
    try:
        app(prog_name="songform", windows_expand_args=False)
    finally:
        gc.freeze()  # spares the last collection, as the process is ending anyway


def _prepare_streams() -> None:
    # Windows would write to a file or pipe in a legacy code page, which loses most scripts.
    encoding = "utf-8" if windows.is_windows() and "PYTHONIOENCODING" not in os.environ else None
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A title may have letters that the locale cannot spell.
            stream.reconfigure(encoding=encoding, errors="replace")


def _explain(error: Exception) -> str:
    if isinstance(error, SongformError | OSError):
        return str(error)
    if isinstance(error, UnicodeEncodeError) and sys.getfilesystemencoding() != "utf-8":
        return f"the locale cannot spell {error.object!r}; use a UTF-8 locale, or set PYTHONUTF8=1"
    return f"unexpected {type(error).__name__}: {error} (--debug shows where)"
