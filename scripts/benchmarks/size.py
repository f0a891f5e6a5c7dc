"""Queries and rescans in a large library, on SQLite and Postgres.

Its files are empty, and their tracks are made up. They have no rows of sections or features, which
neither `ls` nor a rescan reads.
"""

import os
import random
import tempfile
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import median
from string import ascii_uppercase
from typing import Any

from benchmarks.measuring import add_method, engines, songform
from indexer import Library
from indexer.analysis.auto.inputs.key import KEYS
from indexer.crawl.workers import tasks
from indexer.store import catalog, schema
from indexer.store.engine.bulk import insert_rows
from indexer.store.results import DIGEST_VERSION, Recipe
from indexer.store.structures import word_list
from indexer.track import TAGS_VERSION, Stamp

QUERIES = (
    "form:=AABA",
    "form:AABA",
    "form:~AABA --limit 20",
    "form:~ABCDEFABCDEF --limit 20",
    "form:rondo",
    "maybe:=AABA",
    "maybe:AABA --limit 20",
    "form:AABA bpm:120..128 key:Am",
    "form:AABA bars:32",
    "form:=AABA , form:rondo",
    "form::^AAB.*CC$",
    "form:AABA title::7$",
)
ALTERNATIVES = 3
FORM_NAMES = {"verse-chorus": 60, "verse-bridge": 15, "strophic": 8, "rondo": 2, "": 15}


def make_files(folder: Path, count: int) -> list[bytes]:
    paths = [folder / f"artist {n // 100}/album {n // 10}/{n:06} song.mp3" for n in range(count)]
    for path in paths:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()
    return list(map(bytes, paths))


def made_up_form(rng: random.Random) -> str:
    return lettered(rng.choices(range(6), weights=[8, 7, 3, 1.5, 0.7, 0.3], k=rng.randint(3, 13)))


def lettered(parts: Sequence[object]) -> str:
    order = list(dict.fromkeys(parts))
    return "".join(ascii_uppercase[order.index(part)] for part in parts)


def rows_of(number: int, path: bytes, recipe: Recipe) -> Iterator[dict[str, Any]]:
    """For the tables audio, files, tracks and analyses."""
    rng = random.Random(number)
    form, digest = made_up_form(rng), f"{number:064x}"
    tags = {"title": f"song {number}", "artist": f"artist {number // 100}", "album": "album"}
    keys = {f"{name}_key": tags.get(name, "") for name in ("title", "artist", "album", "genre")}
    keys["text_key"] = "\n".join([*tags.values(), os.fsdecode(path[-40:])])
    yield {"id": number, "digest": digest, "digest_version": DIGEST_VERSION}
    stamp = Stamp.of(os.stat(path))._asdict()
    versions = {"digest_version": DIGEST_VERSION, "tags_version": TAGS_VERSION}
    yield {"id": number, "path": path, "digest": digest, "state": "present", **stamp, **versions}
    yield {"file_id": number, "audio_id": number, "position": 0, "start_time": 0, **tags, **keys}
    yield {
        "id": number,
        "audio_id": number,
        "method": recipe.method,
        "version": recipe.version,
        "extractor_version": recipe.extractor_version,
        "duration": 200,
        "confidence": 0.5,
        "thumbnail_start": 40,
        "thumbnail_end": 60,
        "form": form,
        "section_count": len(form),
        "phrase_form": form.lower() * 2,
        "roles": ",verse,chorus" * 4,
        "traits": ",chorus,",
        "section_confidence": 0.5,
        "form_names": word_list(rng.choices(list(FORM_NAMES), list(FORM_NAMES.values()))),
        "form_probability": rng.uniform(0.2, 0.7),
        "bpm": round(rng.uniform(60, 180), 1),
        "meter": 4,
        "key": rng.choice(KEYS),
        "bar_count": 8 * len(form),
    }


def alternatives_of(analysis: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """As real ones do, they differ from the form in a section or two."""
    rng, form = random.Random(-analysis["id"]), analysis["form"]
    for position in range(ALTERNATIVES):
        at = rng.randrange(len(form))
        other = form[:at] + rng.choice(["", *form, "G"]) + form[at + rng.randint(0, 1) :]
        row = {"form": lettered(other), "probability": rng.uniform(0.01, 0.1)}
        yield row | {"analysis_id": analysis["id"], "position": position}


def fill(url: str, root: Path, paths: list[bytes], first: int, recipe: Recipe) -> None:
    tables = (schema.audio, schema.files, schema.tracks, schema.analyses, schema.alternatives)
    made = (rows_of(n, p, recipe) for n, p in enumerate(paths, first))
    columns: list[Sequence[dict[str, Any]]] = list(zip(*made, strict=True))
    columns.append([row for analysis in columns[-1] for row in alternatives_of(analysis)])
    with Library(url) as library, library._database.write() as connection:
        catalog.add_root(connection, bytes(root))
        for table, rows in zip(tables, columns, strict=True):
            insert_rows(connection, table, rows)
        if connection.dialect.name == "postgresql":
            connection.exec_driver_sql("ANALYZE")  # as the server would within a minute


def report_rescan(url: str, folder: Path, method: str) -> None:
    cost = songform("--db", url, "scan", folder, "--method", method)
    print(f"  rescan: {cost.wall:.1f} s, {cost.own_memory:.0f} MB; {cost.output.strip()}")


def report_queries(url: str, runs: int) -> None:
    for query in QUERIES:
        costs = [songform("--db", url, "ls", *query.split()) for _ in range(runs)]
        wall, cpu = median(c.wall for c in costs), median(c.cpu for c in costs)
        print(
            f"  ls {query}: {wall:.2f} s ({cpu:.2f} CPU s), {costs[0].output.count(chr(10))} lines"
        )


def report_first_scan(url: str, folder: Path, method: str) -> None:
    """Every file is planned before the first is recorded, so that is late enough to stop."""
    with Library(url) as library:
        arguments = ("--db", url, "scan", folder, "--method", method)
        cost = songform(*arguments, stop_when=lambda: len(library.status().failures) > 100)
    print(f"  first scan of {folder.name}: {cost.own_memory:.0f} MB")


def add_arguments(parser: ArgumentParser) -> None:
    add_method(parser)
    parser.add_argument("--tracks", type=int, default=100_000)
    parser.add_argument("--runs", type=int, default=7, help="of each query")


def run(options: Namespace) -> None:
    method, recipe, tenth = options.method, tasks.recipe_of(options.method), options.tracks // 10
    with tempfile.TemporaryDirectory() as scratch:
        home = Path(scratch).resolve()
        music, part = home / "all", home / "all/a tenth"
        few, many = make_files(part, tenth), make_files(music / "rest", options.tracks - tenth)
        for engine, new_database in engines(home):
            print(engine)
            fill(url := new_database(), music, few, 1, recipe)
            report_rescan(url, part, method)
            fill(url, music, many, tenth + 1, recipe)
            report_rescan(url, music, method)
            report_queries(url, options.runs)
            report_first_scan(new_database(), part, method)
            report_first_scan(new_database(), music, method)
