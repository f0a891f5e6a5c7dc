"""`songform plot`"""

from pathlib import Path
from typing import Annotated

import typer

from indexer.cli import options
from indexer.cli.printing import print_paths
from indexer.render.plots import PLOT_FORMATS

app = options.new_app()


@app.command()
def command(
    context: typer.Context,
    query: Annotated[list[str], typer.Argument(metavar="QUERY")],
    out: Annotated[Path, options.folder_option("Where to put the pictures.")] = Path("plots"),
    format: Annotated[str, options.choice_option(PLOT_FORMATS)] = "png",  # noqa: A002
    method: options.MethodToRead = None,
) -> None:
    """Draw the self-similarity and sections of each match."""
    paths = options.open_library(context).plot(query, out=out, format=format, method=method)
    if not paths:
        raise options.NoMatchError(query)
    print_paths(paths)
