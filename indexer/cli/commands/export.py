"""`songform export`"""

from pathlib import Path
from typing import Annotated

import typer

from indexer import ExportFormat, SongformError
from indexer.cli import options
from indexer.cli.printing import print_paths

app = options.new_app()


@app.command()
def command(
    context: typer.Context,
    format: Annotated[ExportFormat, options.choice_option(ExportFormat)],  # noqa: A002
    out: Annotated[Path, options.folder_option("Where to put the files.")],
    query: options.Query = None,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace files, instead of numbering new ones.")
    ] = False,
    bom: Annotated[
        bool, typer.Option("--bom", help="Start csv or m3u8 with a byte-order mark, for Excel.")
    ] = False,
    level: options.Level = "sections",
    method: options.MethodToRead = None,
) -> None:
    """Write sections for other tools, a playlist, or cues for DJs."""
    library = options.open_library(context)
    if not library.ls(query or (), method=method, limit=1):
        raise options.NoMatchError(query)
    paths = library.export(
        query or (),
        format=format,
        out=out,
        level=level,
        method=method,
        overwrite=overwrite,
        bom=bom,
    )
    if not paths:
        raise SongformError("nothing was written")
    print_paths(paths)
