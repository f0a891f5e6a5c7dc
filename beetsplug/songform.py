"""A beets plugin: it has songform analyse items, and keeps their forms in flexible fields.

beets loads it for every command, so songform is imported only when it is needed.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from optparse import Values
from pathlib import Path
from typing import TYPE_CHECKING, Any

from beets import ui
from beets.dbcore import types
from beets.dbcore.query import FieldQuery, InvalidQueryArgumentValueError, MatchQuery
from beets.plugins import BeetsPlugin

from indexer import SongformError
from indexer.library.support.queries import FormTest, form_test

if TYPE_CHECKING:
    from beets.library import Album, Item
    from beets.library import Library as BeetsLibrary

    from indexer import Analysis, Library, ScanReport

_FIELDS = (
    "form", "form_names", "form_roles", "form_confidence", "form_bpm", "form_meter", "form_key",
)  # fmt: skip


class FormQuery(FieldQuery[str]):
    """`form:PATTERN`, as songform reads it."""

    def __init__(self, field_name: str, pattern: str, fast: bool = False) -> None:
        super().__init__(field_name, pattern, fast=False)
        self._test = _form_test(pattern) if pattern else None

    def match(self, obj: Any) -> bool:
        if "form" not in obj:
            return False
        roles, names = (obj.get(field, "").split(",") for field in ("form_roles", "form_names"))
        return self._test is None or self._test(obj["form"], roles, names)


class ExactQuery(MatchQuery[Any]):
    """beets takes the `=` of `form:=A*A` for its own prefix. Other fields keep that meaning."""

    def __init__(self, field_name: str, pattern: Any, fast: bool = True) -> None:
        super().__init__(field_name, pattern, fast)
        self._form = FormQuery(field_name, f"={pattern}") if field_name == "form" else None

    def match(self, obj: Any) -> bool:
        return self._form.match(obj) if self._form else super().match(obj)


class SongformPlugin(BeetsPlugin):
    def __init__(self) -> None:
        super().__init__()
        self.config.add({"auto": True, "db": None, "jobs": None})
        self.config["db"].redact = True  # a URL may hold a password
        self.item_queries = {"form": FormQuery}
        self.item_types = {
            "form_confidence": types.FLOAT,
            "form_bpm": types.FLOAT,
            "form_meter": types.INTEGER,
        }
        self._imported: list[int | None] = []
        if self.config["auto"].get(bool):
            self.register_listener("album_imported", self._note_album)
            self.register_listener("item_imported", self._note_item)
            self.register_listener("import", self._analyze_imported)

    def queries(self) -> dict[str, Any]:
        return {"=": ExactQuery}

    def commands(self) -> list[ui.Subcommand]:
        command = ui.Subcommand("songform", help="find the form of tracks")
        command.parser.add_option(
            "--retry", action="store_true", default=False, help="try files that failed before"
        )
        command.func = self._run_command
        return [command]

    def _run_command(self, lib: BeetsLibrary, options: Values, query: list[str]) -> None:
        try:
            self._analyze(list(lib.items(query)), retry=options.retry)
        except SongformError as error:
            # Its new home, beets.exceptions, is not in older releases.
            raise ui.UserError(str(error)) from error  # type: ignore[attr-defined]

    def _note_album(self, lib: BeetsLibrary, album: Album) -> None:
        self._imported += [item.id for item in album.items()]

    def _note_item(self, lib: BeetsLibrary, item: Item) -> None:
        self._imported.append(item.id)

    def _analyze_imported(self, lib: BeetsLibrary, paths: object) -> None:
        """At the end, when the files are in their places and one scan can use every core."""
        ids, self._imported = self._imported, []
        try:
            self._analyze([item for id_ in ids if id_ and (item := lib.get_item(id_))])
        except SongformError as error:
            self._log.error("{}; the import is done, and `beet songform` tries again", error)

    def _analyze(self, items: Sequence[Item], retry: bool = False) -> None:
        from indexer import Library

        present = list(self._present(items))
        if not present:
            return
        jobs = self.config["jobs"].get(int) if self.config["jobs"].get() is not None else None
        with Library(self._database()) as library:
            self._scan(library, [_path(item) for item in present], jobs, retry)
            count = sum(self._update(library, item) for item in present)
        ui.print_(f"songform: {count} of {len(items)} tracks have a form")

    def _database(self) -> str | None:
        setting = self.config["db"]
        if not setting.get():
            return None
        is_url = setting.as_str().startswith(("postgres:", "postgresql:", "postgresql+", "sqlite:"))
        return str(setting.as_str() if is_url else setting.as_filename())

    def _present(self, items: Iterable[Item]) -> Iterable[Item]:
        for item in items:
            if _path(item).is_file():
                yield item
            else:
                self._log.warning("{}: no such file", _path(item))

    def _scan(self, library: Library, paths: list[Path], jobs: int | None, retry: bool) -> None:
        from tqdm import tqdm

        with tqdm(desc="songform", unit="file", disable=None, leave=False) as bar:

            def show(report: ScanReport) -> None:
                bar.total = report.total
                bar.update(report.done - bar.n)

            report = library.scan(*paths, jobs=jobs, retry=retry, progress=show)
        for problem in report.failures + report.warnings:
            self._log.warning("{0.outcome}: {0.path}: {0.reason}", problem)

    def _update(self, library: Library, item: Item) -> bool:
        """Whether the item has a form."""
        found = [pair for pair in library.show([_path(item)]) if pair[0].state == "present"]
        if len(found) > 1:
            self._log.warning("{}: a cue sheet divides it, so it has no one form", _path(item))
        values = _fields(found[0][1]) if len(found) == 1 else {}
        for name in _FIELDS:
            if values.get(name) is not None:
                item[name] = values[name]
            elif name in item.keys(with_album=False):
                del item[name]
        item.store()
        return bool(values)


def _fields(analysis: Analysis) -> dict[str, object]:
    return {
        "form": analysis.form,
        "form_names": ",".join(analysis.form_names),
        "form_roles": ",".join(s.role for s in analysis.sections if s.role != "silence"),
        "form_confidence": round(analysis.confidence, 2),
        "form_bpm": analysis.bpm and round(analysis.bpm, 1),
        "form_meter": analysis.meter,
        "form_key": analysis.key,
    }


def _path(item: Item) -> Path:
    return Path(os.fsdecode(item.path))


def _form_test(pattern: str) -> FormTest:
    try:
        return form_test(pattern)
    except SongformError as error:
        reason = str(error).partition("\n")[0]
        raise InvalidQueryArgumentValueError(pattern, "a form", reason) from None
