"""`songform thumbnail`"""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, BinaryIO

import typer

from indexer import AudioFormat, ClipStyle, UsageError
from indexer.cli import options
from indexer.cli.printing import complain, print_json
from indexer.library.support.text import printable

if TYPE_CHECKING:
    from indexer import Clip

_LOGGED_EVERY_SECONDS = 30

app = options.new_app()


@app.command()
def command(
    context: typer.Context,
    query: options.Query = None,
    style: Annotated[ClipStyle, options.choice_option(ClipStyle)] = "chorus",
    length: Annotated[
        float | None,
        options.time_option(help="Seconds. Default: 15 to 30, or up to 30 for a summary."),
    ] = None,
    bars: Annotated[int | None, typer.Option(min=1, metavar="N", help="Cut N bars.")] = None,
    section: Annotated[
        str | None, typer.Option(metavar="B", help="Cut this section: B, B2, bridge or its name.")
    ] = None,
    loop: Annotated[
        bool, typer.Option("--loop", help="Whole bars with no fades, to repeat seamlessly.")
    ] = False,
    loudness: Annotated[
        float | None, typer.Option(metavar="LUFS", help="Normalise to this loudness, such as -14.")
    ] = None,
    format: Annotated[  # noqa: A002
        AudioFormat | None, options.choice_option(AudioFormat, "Default: mp3, or flac for a loop.")
    ] = None,
    out: Annotated[
        Path, options.folder_option("Where to put the clips, or - for one clip on stdout.")
    ] = Path("thumbnails"),
    jobs: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Clips at a time. Default: one per core.")
    ] = None,
    level: options.Level = "sections",
    method: options.MethodToRead = None,
    as_json: options.AsJson = False,
) -> None:
    """Write the chorus, a section, a loop, a summary or a copy with chapters."""
    from tqdm import tqdm

    library = options.open_library(context)
    target = _stdout(as_json) if out == Path("-") else out
    total = library.count(query or (), method=method)
    interval = 0.1 if sys.stderr.isatty() else _LOGGED_EVERY_SECONDS
    is_hidden = total < 2 or target is not out
    bar = context.with_resource(
        tqdm(total=total, unit="clip", mininterval=interval, disable=is_hidden)
    )

    def report(clip: "Clip") -> None:
        if sys.stderr.isatty():
            bar.clear()
        _print(clip, as_json)
        if not bar.update() and sys.stderr.isatty():
            bar.refresh()

    clips = library.thumbnail(
        query or (),
        out=target,
        style=style,
        length=length,
        bars=bars,
        section=section,
        loop=loop,
        loudness=loudness,
        format=format,
        level=level,
        method=method,
        jobs=jobs,
        progress=report,
    )
    if not clips:
        raise options.NoMatchError(query)
    if any(clip.error for clip in clips):
        raise typer.Exit(1)


def _stdout(as_json: bool) -> BinaryIO:
    if as_json:
        raise UsageError("--json and --out - both need stdout")
    if sys.stdout.isatty():
        raise UsageError("--out - writes audio, so send it to a file or a player")
    return sys.stdout.buffer


def _print(clip: "Clip", as_json: bool) -> None:
    if clip.error:
        complain(printable(f"{clip.track.path}: {clip.error}"))
    if as_json:
        print_json(clip.to_dict())
    elif clip.path:
        typer.echo(printable(str(clip.path)))
