"""What a scan has done so far."""

from dataclasses import dataclass, field

from indexer.track import Problem


@dataclass
class ScanReport:
    """Counts of files. `done` rises to `total`, the number that needed a closer look.

    `updated` files were moved, copied or retagged, and needed no analysis. Known before the work
    begins are the files to be `reread` only because this version reads them better, and the
    `outdated` tracks, whose audio must be decoded again. New files may prove to be tracks that are
    `outdated_elsewhere`. `folders` are those scanned.
    """

    total: int = 0
    done: int = 0
    analysed: int = 0
    updated: int = 0
    unchanged: int = 0
    missing: int = 0
    offline: int = 0
    failures: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)
    reread: int = 0
    outdated: int = 0
    outdated_elsewhere: int = 0
    folders: list[str] = field(default_factory=list)
