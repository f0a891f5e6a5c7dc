"""`songform analyze`"""

import json
import os
from itertools import chain
from pathlib import Path
from typing import Annotated

import typer

from indexer.cli import options
from indexer.cli.printing import complain, print_json
from indexer.cli.timeline import describe
from indexer.errors import SongformError, UsageError
from indexer.render.output import OutputFolder
from indexer.structure import Analysis
from indexer.text import printable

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
    folder, found = OutputFolder(out) if out else None, [_audio_at(path) for path in files]
    failed = not all(found)
    for file in chain.from_iterable(found):
        if (analysis := _analyze(file, method)) is None:
            failed = True
            continue
        written = folder and _write(folder, Path(file).stem, analysis)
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
    from indexer.audio.tags.reading import clip_comment
    from indexer.crawl.walk import walk

    def pass_over(skipped: bytes, error: OSError) -> None:
        complain(printable(f"{os.fsdecode(skipped)}: {error.strerror}"))

    root = os.path.realpath(os.fsencode(path))
    audio = [found.path for found in walk(root, pass_over) if not clip_comment(found.path)]
    if not audio:
        complain(printable(f"{path}: the folder holds no audio files"))
    return [os.path.join(path, os.fsdecode(os.path.relpath(file, root))) for file in audio]


def _analyze(file: str, method: str | None) -> Analysis | None:
    from indexer.pipeline import analyze

    try:
        return analyze(file, method=method)
    except UsageError:
        raise
    except SongformError as error:
        complain(printable(f"{file}: {error}"))
        return None


def _write(folder: OutputFolder, stem: str, analysis: Analysis) -> Path:
    data = json.dumps(analysis.to_dict()).encode() + b"\n"
    return folder.write(stem, ".json", data, _is_analysis)


def _is_analysis(path: Path) -> bool:
    """Labels or other JSON beside the audio may have the same stem, and must be kept."""
    try:
        return {"method", "form", "sections"} <= set(json.loads(path.read_bytes()))
    except (OSError, ValueError, TypeError):
        return False
