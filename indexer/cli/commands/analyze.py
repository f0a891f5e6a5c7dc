"""`songform analyze`"""

import json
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
    files: Annotated[list[str], typer.Argument(metavar="FILE")],
    method: options.MethodToRun = None,
    level: options.Level = "sections",
    as_json: options.AsJson = False,
    out: Annotated[Path | None, options.folder_option("Write DIR/<stem>.json.")] = None,
) -> None:
    """Analyse files without a database."""
    folder, failed = OutputFolder(out) if out else None, False
    for file in files:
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
