"""The counts and problems that a scan reports."""

from dataclasses import dataclass, field

from indexer.track import Problem


@dataclass
class ScanReport:
    """What a scan did. A `progress` callback gets the same object while the scan runs.

    - `total` is the number of files that the scan has to read, because they are new, changed, out
      of date or being retried.
    - `done` is the number of those files that it has finished, including any that failed.
    - `analysed` is the number of files in which at least one track got a new analysis.
    - `updated` is the number of files that were read but needed no analysis, such as those that
      were moved, copied or retagged.
    - `unchanged` is the number of files that did not have to be read.
    - `missing` is the number of known files that have gone from the scanned folders. Their tracks
      stay in the library until they are pruned.
    - `offline` is the number of known files that are out of reach, as on an unplugged drive.
    - `failures` has a `Problem` for each file or track that this scan could not index.
    - `warnings` has a `Problem` for each lesser fault, such as damaged audio that was still
      analysed, an unused cue sheet, or a folder that could not be read.
    - `reread` is the number of unchanged files that are read again only because this version of
      songform reads tags or hashes audio differently.
    - `outdated` is the number of tracks whose audio must be decoded again, because their stored
      features come from another version of the extractor.
    - `outdated_elsewhere` is the number of such tracks in the rest of the library. If they
      have moved into the scanned folders, they need decoding too. It is 0 if no file is new.
    - `folders` lists the folders and files that were scanned, as absolute paths.

    `total`, `unchanged`, `reread`, `outdated` and `outdated_elsewhere` are known before the first
    file is read. `missing` and `offline` are set at the end.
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
