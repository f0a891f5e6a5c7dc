"""songform: index a music library by the structure of its tracks.

The names here are the public API, which `songform` gives too. The modules are internal.
"""

from __future__ import annotations  # the launcher imports this on whatever Python there is

from importlib import import_module
from typing import TYPE_CHECKING

from indexer.version import __version__ as __version__

# Each is imported on first use: a query must not load numpy, nor an analysis SQLAlchemy.
_NAMES_BY_MODULE = {
    "config": "ConfigError",
    "corrections.backup.file_format": "BackupError",
    "corrections.backup.restoring": "RestoreReport",
    "corrections.carrying": "CarryOffer",
    "corrections.formats.marks": "LabelError",
    "corrections.history": "StaleError",
    "crawl.prune": "PruneReport",
    "crawl.report": "ScanReport",
    "crawl.workers.local": "WorkerError",
    "errors": "AudioError NotInstalledError SongformError UsageError",
    "library": "Library",
    "options": (
        "AudioFormat ClipStyle Correctable ExportFormat Grouping Level MethodName PlotFormat "
        "PlotStyle TempoChange"
    ),
    "pipeline": "analyze analyze_chroma",
    "render.clips.passages": "CutError",
    "render.clips.thumbnails": "Clip",
    "render.output": "OutputError",
    "search.find": "FormCounts NoSuchTrackError",
    "search.query": "QueryError TrackQuery",
    "stats": "Stats",
    "store.corrections": "Correction History",
    "store.engine.errors": "StoreError",
    "store.health": "Status",
    "structure": "Alternative Analysis Cluster Occurrence Phrase Role Section Span",
    "themes.discovery": "Theme",
    "themes.hits": "Hit",
    "themes.passage": "PassageError",
    "themes.versions": "Correspondence Version",
    "track": "Problem State Tags Track",
}

if TYPE_CHECKING:
    from indexer.config import ConfigError as ConfigError
    from indexer.corrections.backup.file_format import BackupError as BackupError
    from indexer.corrections.backup.restoring import RestoreReport as RestoreReport
    from indexer.corrections.carrying import CarryOffer as CarryOffer
    from indexer.corrections.formats.marks import LabelError as LabelError
    from indexer.corrections.history import StaleError as StaleError
    from indexer.crawl.prune import PruneReport as PruneReport
    from indexer.crawl.report import ScanReport as ScanReport
    from indexer.crawl.workers.local import WorkerError as WorkerError
    from indexer.errors import AudioError as AudioError
    from indexer.errors import NotInstalledError as NotInstalledError
    from indexer.errors import SongformError as SongformError
    from indexer.errors import UsageError as UsageError
    from indexer.library import Library as Library
    from indexer.options import AudioFormat as AudioFormat
    from indexer.options import ClipStyle as ClipStyle
    from indexer.options import Correctable as Correctable
    from indexer.options import ExportFormat as ExportFormat
    from indexer.options import Grouping as Grouping
    from indexer.options import Level as Level
    from indexer.options import MethodName as MethodName
    from indexer.options import PlotFormat as PlotFormat
    from indexer.options import PlotStyle as PlotStyle
    from indexer.options import TempoChange as TempoChange
    from indexer.pipeline import analyze as analyze
    from indexer.pipeline import analyze_chroma as analyze_chroma
    from indexer.render.clips.passages import CutError as CutError
    from indexer.render.clips.thumbnails import Clip as Clip
    from indexer.render.output import OutputError as OutputError
    from indexer.search.find import FormCounts as FormCounts
    from indexer.search.find import NoSuchTrackError as NoSuchTrackError
    from indexer.search.query import QueryError as QueryError
    from indexer.search.query import TrackQuery as TrackQuery
    from indexer.stats import Stats as Stats
    from indexer.store.corrections import Correction as Correction
    from indexer.store.corrections import History as History
    from indexer.store.engine.errors import StoreError as StoreError
    from indexer.store.health import Status as Status
    from indexer.structure import Alternative as Alternative
    from indexer.structure import Analysis as Analysis
    from indexer.structure import Cluster as Cluster
    from indexer.structure import Occurrence as Occurrence
    from indexer.structure import Phrase as Phrase
    from indexer.structure import Role as Role
    from indexer.structure import Section as Section
    from indexer.structure import Span as Span
    from indexer.themes.discovery import Theme as Theme
    from indexer.themes.hits import Hit as Hit
    from indexer.themes.passage import PassageError as PassageError
    from indexer.themes.versions import Correspondence as Correspondence
    from indexer.themes.versions import Version as Version
    from indexer.track import Problem as Problem
    from indexer.track import State as State
    from indexer.track import Tags as Tags
    from indexer.track import Track as Track
else:
    _MODULE_OF = {
        name: module for module, names in _NAMES_BY_MODULE.items() for name in names.split()
    }
    __all__ = sorted(_MODULE_OF)  # noqa: PLE0605

    def __getattr__(name: str) -> object:
        if name not in _MODULE_OF:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_MODULE_OF[name]}"), name)

    def __dir__() -> list[str]:
        return __all__
