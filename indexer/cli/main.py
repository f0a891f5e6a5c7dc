"""The `songform` command: finds the commands, and turns errors into messages and exit codes."""

import gc
import io
import logging
import pkgutil
import sys
from importlib import import_module
from typing import Any

import click

from indexer.cli import commands
from indexer.cli.options import common_options, is_debugging
from indexer.cli.printing import WarningHandler, complain
from indexer.errors import SongformError, UsageError

_INTERRUPTED = 130


class _Commands(click.Group):
    """Imports only the command that is run."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        # A trailing underscore lets a module stand for a keyword, such as `import`.
        return sorted(module.name.rstrip("_") for module in pkgutil.iter_modules(commands.__path__))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        for module in pkgutil.iter_modules(commands.__path__):
            if module.name.rstrip("_") == cmd_name:
                command: click.Command = import_module(f"{commands.__name__}.{module.name}").command
                return command
        return None

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except (click.ClickException, click.Abort, click.exceptions.Exit, BrokenPipeError):
            raise
        except KeyboardInterrupt:
            complain("interrupted")
            ctx.exit(_INTERRUPTED)
        except Exception as error:
            if is_debugging(ctx):
                raise
            complain(_explain(error))
            ctx.exit(2 if isinstance(error, UsageError) else 1)


@click.group("songform", cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="songform")
@common_options
def cli() -> None:
    """Index a music library by the structure of its tracks."""


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a title that the locale cannot spell
    gc.set_threshold(50_000)  # the default collects over and over while SQLAlchemy is imported
    logging.getLogger("indexer").addHandler(WarningHandler())
    try:
        cli(prog_name="songform")
    finally:
        gc.freeze()  # spares the last collection, as the process is ending anyway


def _explain(error: Exception) -> str:
    if isinstance(error, SongformError | OSError):
        return str(error)
    return f"unexpected {type(error).__name__}: {error} (--debug shows where)"
