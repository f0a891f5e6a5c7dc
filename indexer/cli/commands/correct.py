"""`songform correct`"""

from typing import Annotated, get_args

import typer

from indexer import Correctable, TempoChange, UsageError
from indexer.cli import options
from indexer.cli.printing import print_json, track_line

app = options.new_app()

_RESET_HELP = f"Go back to what was heard: one of {', '.join(get_args(Correctable))}."


@app.command()
def command(
    context: typer.Context,
    track: Annotated[list[str], typer.Argument(metavar="TRACK")],
    bpm: Annotated[
        str | None, typer.Option(metavar="N|half|double", help="The tempo, in beats a minute.")
    ] = None,
    key: Annotated[str | None, typer.Option(metavar="K", help="The key, as in F#m or 8A.")] = None,
    meter: Annotated[int | None, typer.Option(metavar="N", help="Beats in a bar.")] = None,
    downbeat: Annotated[
        float | None, options.time_option(help="A time at which a bar starts.")
    ] = None,
    remove_form_name: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Take off a form name, such as blues.")
    ] = None,
    reset: Annotated[list[str] | None, typer.Option(metavar="WHAT", help=_RESET_HELP)] = None,
    as_json: options.AsJson = False,
) -> None:
    """Set the tempo, meter, bars or key of a track."""
    corrected = options.open_library(context).correct(
        track,
        bpm=None if bpm is None else _tempo(bpm),
        key=key,
        meter=meter,
        downbeat=downbeat,
        remove_form_names=remove_form_name or (),
        reset=reset or (),  # type: ignore[arg-type]  # the library refuses an unknown name
    )
    if as_json:
        print_json(corrected.to_dict())
    else:
        typer.echo(track_line(corrected))


def _tempo(text: str) -> float | TempoChange:
    changes: tuple[TempoChange, ...] = get_args(TempoChange)
    for change in changes:
        if text.lower() == change:
            return change
    try:
        return float(text.replace(",", "."))
    except ValueError:
        raise UsageError(f"--bpm takes a number, half or double, and not {text!r}") from None
