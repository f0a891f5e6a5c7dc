"""The shapes of answers, for the OpenAPI description. Tests check real answers against them."""

from dataclasses import fields
from typing import Any

from pydantic import BaseModel, Field, create_model

from indexer import (
    Alternative,
    Cluster,
    Correctable,
    Correction,
    Phrase,
    Role,
    Section,
    Span,
    State,
    Stats,
    Tags,
)

_TAGS: dict[str, Any] = {tag.name: (tag.type, ...) for tag in fields(Tags)}
_WithTags: Any = create_model("Tags", **_TAGS)


class Error(BaseModel):
    error: str = Field(description="What went wrong, for a person to read.")


class Track(_WithTags):  # type: ignore[misc]
    """What `ls --json` prints."""

    id: int
    path: str
    start: float
    state: State
    duration: float
    method: str
    form: str
    phrase_form: str
    confidence: float
    form_names: list[str]
    bpm: float | None
    meter: int | None
    key: str | None
    bars: int | None
    probability: float | None = Field(None, description="Given for a query with `maybe:`.")
    camelot: str | None = Field(None, description="Given with `display`.")


class ListedTrack(Track):
    sections: list[Section] | None = Field(None, description="Given with `with_sections`.")


class Reading(BaseModel):
    form: str
    probability: float | None


class AnalysedTrack(Track):
    """What `show --json` prints."""

    form_probability: float | None
    alternatives: list[Alternative]
    beats: list[float]
    downbeats: list[float]
    sections: list[Section]
    phrases: list[Phrase]
    clusters: list[Cluster]
    thumbnail: Span
    corrections: int | None = Field(None, description="How many corrections can be undone.")
    undone: int | None = Field(None, description="How many undos can be redone.")
    revision: str | None = Field(None, description="Identifies the history of corrections.")
    corrected: list[Correctable] | None = Field(None, description="What the user has set.")
    readings: list[Reading] | None = Field(None, description="The forms that can be taken.")


class History(BaseModel):
    revision: str
    corrections: list[Correction]
    undone: list[list[Correction]]


class CarryOffer(BaseModel):
    """Corrections of a file that has gone, and a track with the same recording."""

    track: Track
    old_path: str | None = Field(description="Null if the file was pruned or overwritten.")
    offset: float = Field(description="The seconds by which the music comes later in `track`.")
    corrected: list[Correctable] = Field(description="What the old recording's corrections set.")
    conflicts: list[Correctable] = Field(description="The track's own corrections that differ.")


class TrackPage(BaseModel):
    total: int | None = Field(description="The number of matches, unless `with_total` is false.")
    tracks: list[ListedTrack]
    more: bool = Field(description="Whether more matches follow this page.")
    hint: str | None = Field(description="Advice on a query that found nothing.")


class Groups(BaseModel):
    total: int
    groups: list[Stats]


class Passage(BaseModel):
    start: float
    end: float
    section: str | None
    role: Role | None


class Match(BaseModel):
    transposition: int
    tempo: float
    score: float


class Hit(Passage, Match):
    """What `theme --json` prints."""

    path: str
    confident: bool
    track: Track
    clip: None
    error: None


class HitPage(BaseModel):
    total: int
    hits: list[Hit]


class Theme(Passage):
    """What `themes --json` prints."""

    path: str
    occurrences: list[Hit]


class Themes(BaseModel):
    total: int
    themes: list[Theme]


class Correspondence(Passage, Match):
    other: Passage


class Version(Match):
    """What `versions --json` prints."""

    path: str
    coverage: float
    duplicate: bool
    sections: list[Correspondence]
    track: Track


class VersionPage(BaseModel):
    total: int
    versions: list[Version]


class About(BaseModel):
    version: str = Field(description="The version of songform.")
    key: str = Field(description="An identifier that differs between libraries.")
    folders: list[str] = Field(description="The folders that have been scanned.")
    fields: list[str] = Field(description="The fields of the query language.")
    form_names: list[str]
    roles: list[Role]
    formats: list[str] = Field(description="The export formats.")


class Revision(BaseModel):
    revision: str
