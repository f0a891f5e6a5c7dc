"""`songform analyze`"""

import os
from itertools import chain
from pathlib import Path
from typing import Annotated

import typer

from indexer import Analysis, MethodName, SongformError, UsageError
from indexer.cli import options
from indexer.cli.printing import complain, print_json
from indexer.cli.timeline import describe
from indexer.library.support.files import AnalysisFolder, audio_in
from indexer.library.support.text import printable

app = options.new_app()


@app.command()
def command(
    files: Annotated[list[str], typer.Argument(metavar="FILE|DIR")],
    method: options.MethodToRun = None,
    level: options.Level = "sections",
    as_json: options.AsJson = False,
    out: Annotated[Path | None, options.folder_option("Write DIR/<stem>.json.")] = None,
) -> None:
    """Analyse files, or all the audio in folders, without a database."""
    folder, found = AnalysisFolder(out) if out else None, [_audio_at(path) for path in files]
    failed = not all(found)
    for file in chain.from_iterable(found):
        if (analysis := _analyze(file, method)) is None:
            failed = True
            continue
        written = folder and folder.write(Path(file).stem, analysis)
        if as_json:
            print_json(analysis.to_dict())
        elif written:
            typer.echo(printable(str(written)))
        else:
            heading = typer.style(printable(file), bold=True)
            typer.echo("\n".join([heading, *describe(analysis, level), ""]))
    if failed:
        raise typer.Exit(1)


def _audio_at(path: str) -> list[str]:
    """The file itself, or those in a folder that a scan would index."""
    if not os.path.isdir(path):
        return [path]

    def pass_over(skipped: str, error: OSError) -> None:
        complain(printable(f"{skipped}: {error.strerror}"))

    audio = audio_in(path, pass_over)
    if not audio:
        complain(printable(f"{path}: the folder holds no audio files"))
    return audio


def _analyze(file: str, method: MethodName | None) -> Analysis | None:
    from indexer import analyze

    try:
        return analyze(file, method=method)
    except UsageError:
        raise
    except SongformError as error:
        complain(printable(f"{file}: {error}"))
        return None
