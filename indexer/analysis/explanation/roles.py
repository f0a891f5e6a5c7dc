"""Each part's role, as far as repetition and loudness can tell it, and the thumbnail."""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby
from statistics import median

from indexer.analysis.clusters import signed_semitones
from indexer.analysis.explanation.parsing import Part
from indexer.features.series import Series
from indexer.structure import Role, Section, Span

SHORTEST_SONG = 100.0
LOUDNESS_DOUBLING_DB = 2.0
UNREPEATED_CONFIDENCE = 0.3


def to_sections(parts: list[Part], level: Series) -> list[Section]:
    """Sections with roles, labelled by number."""
    first_keys = {part.label: part.transposition for part in reversed(parts)}
    return [
        Section(
            part.start,
            part.end,
            str(part.label),
            role,
            signed_semitones(part.transposition - first_keys[part.label]),
            min(part.matched / part.length, 1.0) or UNREPEATED_CONFIDENCE,
        )
        for part, role in zip(parts, _roles(parts, level), strict=True)
    ]


def pick_thumbnail(sections: Sequence[Section]) -> Span:
    """The best-matched statement of the chorus, else of the most repeated section."""
    music = [section for section in sections if section.role != "silence"] or sections
    counts = Counter(section.label for section in music)
    openers = [next(run) for _, run in groupby(music, key=lambda section: section.label)]
    best = max(openers, key=lambda s: (s.role == "chorus", counts[s.label], round(s.confidence, 1)))
    return Span(best.start, best.end)


def _roles(parts: list[Part], level: Series) -> list[Role]:
    repeated = [part for part in parts if part.matched]
    if not repeated:
        return ["part"] * len(parts)
    usual = median(part.length for part in repeated)
    chorus = _chorus_label(parts, level)
    roles: list[Role] = ["part"] * len(parts)
    if chorus is not None:
        roles = [_song_role(part, parts, chorus, usual) for part in parts]
    if not parts[0].matched and parts[0].length < 1.5 * usual:
        roles[0] = "intro"
    if not parts[-1].matched and parts[-1].length < (2 / 3 if chorus is None else 2.0) * usual:
        roles[-1] = "coda"
    return roles


def _chorus_label(parts: list[Part], level: Series) -> int | None:
    """The label of the loudest and most heard material, or None if the track is unlike a song.

    A song is long enough, and has at least two materials that return after something else.
    """
    runs = Counter(label for label, _ in groupby(part.label for part in parts))
    returning = [label for label, count in runs.items() if count > 1]
    if len(returning) < 2 or parts[-1].end - parts[0].start < SHORTEST_SONG:
        return None

    def prominence(label: int) -> float:
        own = [part for part in parts if part.label == label]
        decibels = median(_mean_level(part, level) for part in own)
        return float(sum(part.length for part in own) * 2 ** (decibels / LOUDNESS_DOUBLING_DB))

    # Songs seldom open on the chorus, so the first material to return has to stand out more.
    return max(returning, key=lambda x: prominence(x) * (0.6 if x == returning[0] else 1.0))


def _mean_level(span: Span, level: Series) -> float:
    first = min(int(span.start * level.rate), level.values.shape[1] - 1)
    return float(level.values[0, first : int(span.end * level.rate) + 1].mean())


def _song_role(part: Part, parts: list[Part], chorus: int, usual: float) -> Role:
    if part.label == chorus:
        return "chorus"
    first_chorus = next(other for other in parts if other.label == chorus)
    if part.matched or part.start < first_chorus.start:
        return "verse"
    return "bridge" if part.length >= 0.7 * usual else "interlude"
