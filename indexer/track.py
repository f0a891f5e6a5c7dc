"""Tracks and the files that hold them, as every layer above the analysis sees them."""

import os
from dataclasses import dataclass, fields
from typing import Any, Literal, NamedTuple, Self

State = Literal["present", "missing", "offline", "unreadable"]

# The outcome of a file that songform wrote itself, which is neither a track nor a failure.
CLIP_OUTCOME = "clip"
# The outcome of a fault that may pass, such as a network drive's. Every scan tries these again.
INACCESSIBLE_OUTCOME = "inaccessible"
# The outcome of a warning about a file's cue sheet.
CUE_OUTCOME = "cue-sheet"
# The first line of an exported cue sheet, whose entries are sections and so must not become tracks.
CUE_EXPORT_REMARK = 'REM COMMENT "songform sections"'
# The method of an analysis whose sections a user has set. It wins unless another is named.
CORRECTED = "corrected"


# Tags and tracks are not frozen, as that makes them four times slower to build by the thousand.
@dataclass(unsafe_hash=True, slots=True)
class Tags:
    """Several values of one tag are joined by "; "."""

    title: str | None = None
    artist: str | None = None
    album: str | None = None
    albumartist: str | None = None
    genre: str | None = None
    year: int | None = None
    track: int | None = None
    disc: int | None = None

    def to_dict(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in TAG_NAMES}


TAG_NAMES = tuple(field.name for field in fields(Tags))


@dataclass(unsafe_hash=True, slots=True)
class Track:
    """A track, with the headline of one of its analyses. It begins `start` s into its file."""

    id: int
    path: str
    start: float
    state: State
    duration: float
    method: str
    form: str
    phrase_form: str
    confidence: float
    tags: Tags
    is_whole_file: bool = True

    @property
    def name(self) -> str:
        """Artist and title where the tags give a title, else the file's name."""
        artist, title = self.tags.artist, self.tags.title
        if not title:
            return os.path.splitext(os.path.basename(self.path))[0]
        return f"{artist} - {title}" if artist else title

    def to_dict(self) -> dict[str, Any]:
        """The object that `ls --json` prints."""
        return {
            "id": self.id,
            "path": self.path,
            "start": round(self.start, 3),
            "state": self.state,
            "duration": round(self.duration, 3),
            "method": self.method,
            "form": self.form,
            "phrase_form": self.phrase_form,
            "confidence": round(self.confidence, 3),
            **self.tags.to_dict(),
        }


@dataclass(frozen=True)
class Problem:
    """What is wrong with a file: `outcome` is one word, and `reason` is for a person."""

    path: str
    outcome: str
    reason: str


class Stamp(NamedTuple):
    """What `stat` says of a file."""

    size: int
    mtime_ns: int
    ctime_ns: int
    inode: int

    @classmethod
    def of(cls, status: os.stat_result) -> Self:
        numbers = (status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino)
        return cls(*(number % 2**63 for number in numbers))  # the range of an SQL BIGINT

    def unchanged_since(self, earlier: "Stamp") -> bool:
        # The ctime shows new audio under an old mtime. Inodes vary between network mounts.
        return self[:3] == earlier[:3]
