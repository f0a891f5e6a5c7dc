"""`songform plot`"""

from pathlib import Path
from typing import Annotated

import typer

from indexer import PlotFormat, PlotStyle
from indexer.cli import options
from indexer.cli.printing import print_paths

app = options.new_app()


@app.command()
def command(
    context: typer.Context,
    query: Annotated[list[str], typer.Argument(metavar="QUERY")],
    out: Annotated[Path, options.folder_option("Where to put the pictures.")] = Path("plots"),
    format: Annotated[PlotFormat, options.choice_option(PlotFormat)] = "png",  # noqa: A002
    style: Annotated[
        PlotStyle,
        options.choice_option(PlotStyle, "The self-similarity, or a form chart to print."),
    ] = "matrix",
    method: options.MethodToRead = None,
) -> None:
    """Draw the self-similarity and sections of each match, or its form chart."""
    library = options.open_library(context)
    paths = library.plot(query, out=out, format=format, style=style, method=method)
    if not paths:
        raise options.NoMatchError(query)
    print_paths(paths)
