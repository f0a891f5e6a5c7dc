"""`songform serve`"""

from typing import Annotated

import typer

from indexer.cli import options

app = options.new_app()

_HOST_HELP = "The address to listen on. Use 0.0.0.0, with --token, to serve other machines."
_TOKEN_HELP = "A secret that every request must give. Default: SONGFORM_TOKEN, else none."


@app.command()
def command(
    context: typer.Context,
    port: Annotated[
        int, typer.Option(min=0, max=65535, metavar="N", help="0 takes any free port.")
    ] = 8440,
    host: Annotated[str, typer.Option(metavar="ADDRESS", help=_HOST_HELP)] = "127.0.0.1",
    token: Annotated[
        str | None,
        typer.Option(
            metavar="T",
            envvar="SONGFORM_TOKEN",
            show_envvar=False,
            show_default=False,
            help=_TOKEN_HELP,
        ),
    ] = None,
) -> None:
    """Serve the web page, and the HTTP API under /api/v1/."""
    from indexer.web.server import serve

    def announce(url: str) -> None:
        typer.echo(f"Open {url} in a browser. Ctrl+C stops.")

    serve(options.open_library(context), host, port, announce, token)
