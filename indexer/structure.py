"""What an analysis says about a track. Every layer shares these types; times are seconds."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import Any, Literal, get_args

Role = Literal[
    "silence", "intro", "verse", "pre-chorus", "chorus", "bridge", "interlude", "coda", "part"
]
"""What a section does in a song. It is `part` where the other words do not apply."""
ROLES: tuple[Role, ...] = get_args(Role)
ROLES_OUTSIDE_FORM: frozenset[Role] = frozenset({"silence", "intro", "coda"})
SILENCE_LABEL = "-"


@dataclass(frozen=True)
class Span:
    """A stretch of time. `start` and `end` are seconds from the start of the track."""

    start: float
    end: float

    @property
    def length(self) -> float:
        """The span's length in seconds."""
        return self.end - self.start

    def overlap(self, other: Span) -> float:
        """The number of seconds that the two spans share."""
        return max(0.0, min(self.end, other.end) - max(self.start, other.start))


@dataclass(frozen=True)
class Section(Span):
    """One part of the form, such as a verse.

    Sections with the same `label` are the same material. `transposition` is in semitones, from -5
    to 6, relative to the first section with that label. `confidence` runs from 0 to 1. `sung` is
    None if the method does not listen for a voice, and `bars` is None if it found no bars. `name`
    is what the user has called the section, if anything.
    """

    label: str
    role: Role = "part"
    transposition: int = 0
    confidence: float = 1.0
    sung: bool | None = None
    bars: int | None = None
    name: str | None = None


@dataclass(frozen=True)
class Phrase(Span):
    """A part of a section. Similar phrases have the same `label`, a lower-case letter."""

    label: str


@dataclass(frozen=True)
class Occurrence(Span):
    """One of the places where a repeated passage is played.

    `transposition` (in semitones) and `tempo` are relative to the first occurrence. A `tempo` of
    1.4 is 1.4 times as fast.
    """

    transposition: int = 0
    tempo: float = 1.0


@dataclass(frozen=True)
class Cluster:
    """A passage and its repeats. The `occurrences` are in order of time."""

    occurrences: tuple[Occurrence, ...]


@dataclass(frozen=True)
class Alternative:
    """Another `form` that the track may have, with the `probability` that it is exactly right."""

    form: str
    probability: float


@dataclass(frozen=True)
class Analysis:
    """The structure of one track, as `method` found it. All times are in seconds.

    The `sections` cover the whole track without overlap, and the `phrases` divide them further.
    `clusters` are the passages that repeat. `thumbnail` is the passage that best stands for the
    track, which is usually a chorus.

    `confidence`, from 0 to 1, says how sure the method is of the sections. `form_probability` is
    the probability that the form is exactly right, and `alternatives` are other likely forms.
    `form_names` are the names that fit the form, such as "blues".

    `downbeats` are those of the `beats` that start a bar, and `meter` is the usual number of beats
    in a bar. `key` is written as in "F# minor". These and `bpm` are empty or None if the method
    found none. `path` is the audio file, if there is one.
    """

    duration: float
    method: str
    sections: tuple[Section, ...]
    phrases: tuple[Phrase, ...]
    clusters: tuple[Cluster, ...]
    thumbnail: Span
    confidence: float
    path: str | None = None
    beats: tuple[float, ...] = ()
    downbeats: tuple[float, ...] = ()
    bpm: float | None = None
    meter: int | None = None
    key: str | None = None
    form_names: tuple[str, ...] = ()
    form_probability: float | None = None
    alternatives: tuple[Alternative, ...] = ()

    @property
    def form(self) -> str:
        """The sections' labels in order, without silence, the intro and the coda."""
        return form_of(self.sections)

    def to_dict(self) -> dict[str, Any]:
        """The object that `analyze --json` prints."""
        return {
            "path": self.path,
            "duration": round(self.duration, 3),
            "method": self.method,
            "form": self.form,
            "confidence": round(self.confidence, 3),
            "form_names": list(self.form_names),
            "form_probability": _rounded(self.form_probability),
            "alternatives": [
                {"form": other.form, "probability": round(other.probability, 3)}
                for other in self.alternatives
            ],
            "bpm": _rounded(self.bpm),
            "meter": self.meter,
            "key": self.key,
            "beats": [round(time, 3) for time in self.beats],
            "downbeats": [round(time, 3) for time in self.downbeats],
            "sections": [_as_json(section) for section in self.sections],
            "phrases": [_as_json(phrase) for phrase in self.phrases],
            "clusters": [
                {"occurrences": [_as_json(occurrence) for occurrence in cluster.occurrences]}
                for cluster in self.clusters
            ],
            "thumbnail": _as_json(self.thumbnail),
        }


def form_of(sections: Iterable[Section]) -> str:
    """One letter per section, leaving out silence, the intro and the coda."""
    return "".join(s.label for s in sections if s.role not in ROLES_OUTSIDE_FORM)


def _as_json(span: Span) -> dict[str, Any]:
    return {
        name: _rounded(value)
        for name, value in asdict(span).items()
        if value is not None or name != "sung"
    }


def _rounded(value: Any) -> Any:
    return round(value, 3) if isinstance(value, float) else value
