"""`songform serve`"""

from typing import Annotated

import typer

from indexer.cli import options

app = options.new_app()

_HOST_HELP = "The address to listen on. Anyone who can reach it can listen and correct."


@app.command()
def command(
    context: typer.Context,
    port: Annotated[
        int, typer.Option(min=0, max=65535, metavar="N", help="0 takes any free port.")
    ] = 8440,
    host: Annotated[str, typer.Option(metavar="ADDRESS", help=_HOST_HELP)] = "127.0.0.1",
) -> None:
    """Browse, hear and correct the library in a web page."""
    from indexer.web.server import serve

    library = options.open_library(context)
    serve(library, host, port, lambda url: typer.echo(f"Open {url} in a browser. Ctrl+C stops."))
