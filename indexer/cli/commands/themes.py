"""`songform themes`"""

import typer

from indexer.cli import options
from indexer.cli.printing import complain, print_json
from indexer.cli.theme_text import OneTrack, Within, as_one, hit_line, place_text

app = options.new_app()


@app.command()
def command(
    context: typer.Context, track: OneTrack, within: Within = "", as_json: options.AsJson = False
) -> None:
    """List a track's own themes, and where each recurs."""
    themes = options.open_library(context).themes(as_one(track), within=within)
    for number, theme in enumerate(themes, start=1):
        if as_json:
            print_json(theme.to_dict())
            continue
        role = theme.section.role if theme.section else ""
        typer.echo(f"theme {number}  {place_text(theme, theme.section)} {role}".rstrip())
        for hit in theme.occurrences:
            typer.echo(f"  {hit_line(hit)}")
    if not themes:
        complain("no themes: the track has no section or repeat that is long enough")
