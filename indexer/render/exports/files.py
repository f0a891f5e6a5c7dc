"""Writing tracks in other tools' formats."""

import codecs
import logging
import os
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from pathlib import Path

from indexer.errors import UsageError
from indexer.render.exports import formats
from indexer.render.exports.formats import EXPORT_FORMATS, ExportError
from indexer.render.exports.names import export_stems, qualified_stem, with_twins
from indexer.render.levels import check_level
from indexer.render.output import OutputFolder, stem_of
from indexer.store.engine.database import Database
from indexer.structure import Analysis
from indexer.track import Track

_WITH_BOM = ("csv", "m3u8")
_ANONYMOUS = ("lab", "audacity", "vtt")  # `import` reads these, and they do not name their track
_log = logging.getLogger(__name__)


def write_exports(
    database: Database,
    matches: Iterator[tuple[Track, Analysis]],
    out: str | os.PathLike[str],
    format_: str,
    level: str,
    overwrite: bool,
    bom: bool,
    title: str,
) -> Iterator[Path]:
    """Nothing is written if there are no matches. `title` is for a playlist."""
    check_level(level)
    if format_ not in EXPORT_FORMATS:
        raise UsageError(f"unknown format {format_!r}; choose from {', '.join(EXPORT_FORMATS)}")
    if bom and format_ not in _WITH_BOM:
        raise UsageError(f"a byte-order mark is only for {' and '.join(_WITH_BOM)}")
    folder = OutputFolder(out)
    for stem, suffix, text in _documents(matches, format_, level, title, database):
        data = (codecs.BOM_UTF8 if bom else b"") + text.encode("utf-8", "surrogateescape")
        yield folder.write(stem, suffix, data, _may_replace(data, overwrite))


def _documents(
    matches: Iterator[tuple[Track, Analysis]],
    format_: str,
    level: str,
    title: str,
    database: Database,
) -> Iterable[tuple[str, str, str]]:
    if format_ in formats.OF_ALL_TRACKS:
        stem, suffix, write_all = formats.OF_ALL_TRACKS[format_]
        first = next(matches, None)
        if first and (text := write_all(chain([first], matches), level, title)):
            yield stem, suffix, text
        return
    suffix, write = formats.OF_ONE_TRACK[format_]
    if format_ in _ANONYMOUS:
        written = [(track, write(track, analysis, level)) for track, analysis in matches]
        stems = export_stems([track for track, _ in written], database)
        yield from ((stem, suffix, text) for stem, (_, text) in zip(stems, written, strict=True))
        return
    for track, analysis in matches:
        # JAMS names the audio file, but not which of the file's tracks it describes.
        is_vague = format_ == "jams" and not track.is_whole_file
        has_twin = is_vague and with_twins([track], database, in_same_file=True)
        stem = qualified_stem(track) if has_twin else stem_of(track)
        try:
            yield stem, suffix, write(track, analysis, level)
        except ExportError as error:
            _log.warning("left out %s: %s", track.path, error)


def _may_replace(data: bytes, overwrite: bool) -> Callable[[Path], bool]:
    # A file that differs may hold someone's edits, waiting to be imported.
    return lambda path: path.is_file() and (overwrite or path.read_bytes() == data)
