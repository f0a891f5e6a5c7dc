"""Tracks and the files that hold them, as every layer above the analysis sees them."""

import os
from dataclasses import dataclass, field, fields
from typing import Any, Literal, NamedTuple, Self, get_args

State = Literal["present", "missing", "offline", "unreadable"]
"""What the last scan found of a track's file. It is `offline` if its whole folder was away, as
when a drive is unplugged, and `missing` if only the file was."""

# The outcome of a file that songform wrote itself, which is neither a track nor a failure.
CLIP_OUTCOME = "clip"
# The outcome of a fault that may pass, such as a network drive's. Every scan tries these again.
INACCESSIBLE_OUTCOME = "inaccessible"
# The outcome of a warning about a file's cue sheet.
CUE_OUTCOME = "cue-sheet"
# The first line of an exported cue sheet, whose entries are sections and so must not become tracks.
CUE_EXPORT_REMARK = 'REM COMMENT "songform sections"'
# The method of an analysis that a user has corrected. It wins unless another is named.
CORRECTED = "corrected"


class TagField(NamedTuple):
    """How one tag is read and searched.

    `names` are what files call the tag, the preferred name first; case and spacing are ignored. If
    `words` is true, a bare word in a query searches this tag.
    """

    name: str
    type: type[str | int | float]
    names: tuple[str, ...]
    words: bool


def _tag(names: str, *, words: bool = False) -> Any:
    return field(default=None, metadata={"names": tuple(names.split()), "words": words})


# Tags and tracks are not frozen, as that makes them four times slower to build by the thousand.
@dataclass(unsafe_hash=True, slots=True)
class Tags:
    """The tags of a track. One that the file lacks is None, and several values are joined by "; ".

    `tag_bpm` and `tag_key` are what the file says, and not what songform heard. The fields that
    start with `mb_` are MusicBrainz ids.
    """

    # A new tag needs only one more line at the end, to be read, stored, queried and printed. List
    # its names in Vorbis comments and APEv2 first, and then those in ID3v2, MP4, ASF and RIFF.
    title: str | None = _tag("TITLE TIT2 TT2 ©nam INAM TITL", words=True)
    artist: str | None = _tag("ARTIST TPE1 TP1 ©ART Author IART", words=True)
    album: str | None = _tag("ALBUM TALB TAL ©alb WM/AlbumTitle IPRD ALBUM/TITLE", words=True)
    albumartist: str | None = _tag(
        "ALBUMARTIST TPE2 TP2 aART WM/AlbumArtist ALBUMARTISTS WM/AlbumArtists", words=True
    )
    genre: str | None = _tag("GENRE TCON TCO ©gen gnre WM/Genre IGNR", words=True)
    year: int | None = _tag(
        "DATE TDRC TYER TYE ©day WM/Year ICRD YEAR DATE_RECORDED TDRL RELEASEDATE DATE_RELEASED "
        "ORIGINALDATE ORIGINALYEAR TDOR TORY TOR WM/OriginalReleaseTime WM/OriginalReleaseYear"
    )
    track: int | None = _tag("TRACKNUMBER TRCK TRK trkn WM/TrackNumber ITRK IPRT TRACK PART_NUMBER")
    disc: int | None = _tag("DISCNUMBER TPOS TPA disk WM/PartOfSet DISC")
    side: str | None = _tag("VINYLSIDE")  # else from a track number such as B2
    artists: str | None = _tag("ARTISTS WM/ARTISTS", words=True)
    composer: str | None = _tag("COMPOSER TCOM TCM ©wrt ©com WM/Composer IMUS", words=True)
    work: str | None = _tag("WORK ©wrk WM/Work", words=True)
    movement: str | None = _tag("MOVEMENTNAME MVNM MVN ©mvn", words=True)
    movement_number: int | None = _tag("MOVEMENT MVIN MVI ©mvi MOVEMENTNUMBER")
    tag_bpm: float | None = _tag("BPM TBPM TBP tmpo WM/BeatsPerMinute IBPM TEMPO")
    tag_key: str | None = _tag("INITIALKEY TKEY TKE WM/InitialKey KEY")
    mb_trackid: str | None = _tag("MUSICBRAINZ_TRACKID UFID:http://musicbrainz.org")
    mb_releasetrackid: str | None = _tag("MUSICBRAINZ_RELEASETRACKID")
    mb_albumid: str | None = _tag("MUSICBRAINZ_ALBUMID")
    mb_releasegroupid: str | None = _tag("MUSICBRAINZ_RELEASEGROUPID")
    mb_artistid: str | None = _tag("MUSICBRAINZ_ARTISTID")
    mb_albumartistid: str | None = _tag("MUSICBRAINZ_ALBUMARTISTID")
    mb_workid: str | None = _tag("MUSICBRAINZ_WORKID")

    def to_dict(self) -> dict[str, Any]:
        """The tags by name."""
        return {name: getattr(self, name) for name in TAG_NAMES}


TAG_FIELDS = {
    tag.name: TagField(tag.name, get_args(tag.type)[0], **tag.metadata) for tag in fields(Tags)
}
TAG_NAMES = tuple(TAG_FIELDS)
_TAG_READER_VERSION = 2  # raise it when the same file would give other values
# A scan reads again the tags that were stored under another version.
TAGS_VERSION = 1000 * _TAG_READER_VERSION + len(TAG_FIELDS)


@dataclass(unsafe_hash=True, slots=True)
class Track:
    """A track in the library, with a summary of one of its analyses.

    A track is usually the whole file at `path`. If a cue sheet divides the file, `is_whole_file` is
    false and the track begins `start` seconds into it. `method` is the method that made the
    analysis, or "corrected" if the user has corrected it. `phrase_form` spells the phrases, as
    `form` spells the sections. `bars` is the number of bars. The other musical fields are as in
    `Analysis`. `probability` is set by a query with a `maybe:` term: it is the probability that the
    track has that form.
    """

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
    bpm: float | None = None
    meter: int | None = None
    key: str | None = None
    bars: int | None = None
    form_names: tuple[str, ...] = ()
    probability: float | None = None

    @property
    def name(self) -> str:
        """The artist and the title, or the file's name if the tags give no title."""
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
            "form_names": list(self.form_names),
            "bpm": None if self.bpm is None else round(self.bpm, 3),
            "meter": self.meter,
            "key": self.key,
            "bars": self.bars,
            **({} if self.probability is None else {"probability": round(self.probability, 3)}),
            **self.tags.to_dict(),
        }


@dataclass(frozen=True)
class Problem:
    """What is wrong with the file at `path`.

    `outcome` is a word for programs, such as "silent". `reason` is a message for people.
    """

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
