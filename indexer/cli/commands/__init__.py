"""One module for each command, named as it is, with a Typer application called `app`."""
