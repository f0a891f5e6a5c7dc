"""What an analysis says about a track. Every layer shares these types; times are seconds."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import Any, Literal, get_args

Role = Literal[
    "silence", "intro", "verse", "pre-chorus", "chorus", "bridge", "interlude", "coda", "part"
]
ROLES: tuple[Role, ...] = get_args(Role)
ROLES_OUTSIDE_FORM: frozenset[Role] = frozenset({"silence", "intro", "coda"})
SILENCE_LABEL = "-"


@dataclass(frozen=True)
class Span:
    start: float
    end: float

    @property
    def length(self) -> float:
        return self.end - self.start

    def overlap(self, other: Span) -> float:
        """Seconds that the two spans share."""
        return max(0.0, min(self.end, other.end) - max(self.start, other.start))


@dataclass(frozen=True)
class Section(Span):
    """One part of the form.

    `transposition` is in semitones (-5 to 6) from the first section with the same label.
    `sung` is None where the method does not listen for a voice, and `bars` where it found none.
    `name` is the user's own wording.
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
    """The finer level, nested in a section and labelled in lower case."""

    label: str


@dataclass(frozen=True)
class Occurrence(Span):
    """One statement of a repeat, relative to the cluster's first: `tempo` 1.4 is faster."""

    transposition: int = 0
    tempo: float = 1.0


@dataclass(frozen=True)
class Cluster:
    """Passages that repeat one another, in order of time."""

    occurrences: tuple[Occurrence, ...]


@dataclass(frozen=True)
class Alternative:
    """Another form that the track may have."""

    form: str
    probability: float


@dataclass(frozen=True)
class Analysis:
    """The structure of one track. `sections` tile it; `confidence` (0 to 1) is the form's.

    `downbeats` are among the `beats`, and `meter` is the usual number of beats in a bar.
    `key` is as in "F# minor". `form_probability` is on the scale of the `alternatives`.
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
