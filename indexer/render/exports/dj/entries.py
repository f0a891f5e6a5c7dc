"""What the rekordbox and Traktor exports share: each track's beat grid and cues, and XML."""

from __future__ import annotations

import logging
import re
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple
from xml.etree import ElementTree

from indexer.errors import AudioError
from indexer.render.captions import distinct_name
from indexer.render.exports.dj.tempo_map import Marker, on_grid, tempo_map
from indexer.render.exports.listings import Matches
from indexer.render.grid import BarLines
from indexer.structure import Analysis, Section
from indexer.text import printable
from indexer.track import Track

if TYPE_CHECKING:
    from indexer.audio.containers.encoder_delay import Delay

_MAX_HOT_CUES = 8
_GREEN, _BLUE, _YELLOW, _RED = (40, 226, 20), (48, 90, 255), (195, 175, 4), (230, 40, 40)
_PURPLE, _SKY, _ORANGE, _PINK = (180, 50, 255), (80, 180, 255), (224, 100, 27), (222, 68, 207)
_COLOUR_OF_ROLE = {
    "intro": _GREEN,
    "verse": _BLUE,
    "pre-chorus": _YELLOW,
    "chorus": _RED,
    "bridge": _PURPLE,
    "interlude": _SKY,
    "coda": _ORANGE,
}
_COLOURS_OF_PARTS = (_BLUE, _RED, _PURPLE, _YELLOW, _SKY, _PINK)
_NOT_IN_XML = re.compile("[\ufffe\uffff]")
_log = logging.getLogger(__name__)


class Cue(NamedTuple):
    """A cue point. `pad` is its hot cue number, from 0, or None if it is only a memory cue."""

    time: float
    name: str
    colour: tuple[int, int, int]
    pad: int | None


class Entry(NamedTuple):
    """A track with its beat grid and cues, at the times that the DJ program's decoder gives."""

    track: Track
    analysis: Analysis
    markers: list[Marker]
    cues: list[Cue]

    @property
    def bpm(self) -> float | None:
        """The grid's tempo if it has only one, or else the analysis's."""
        return self.markers[0].bpm if len(self.markers) == 1 else self.analysis.bpm


def entries_of(matches: Matches, offset_of: Callable[[Delay], float]) -> list[Entry]:
    """An entry for each match that is a whole file.

    `offset_of` takes a file's encoder delay, and returns how many seconds later the DJ program
    plays the audio than songform does.
    """
    from indexer.audio.containers.encoder_delay import delay_of

    entries = []
    for track, analysis in matches:
        path = printable(track.path)
        if not track.is_whole_file:
            _log.warning("left out %s: it shares %s with other tracks", printable(track.name), path)
            continue
        try:
            offset = offset_of(delay_of(track.path))
        except (AudioError, OSError) as error:
            _log.warning("%s: %s, so its cues assume no encoder delay", path, error)
            offset = 0.0
        entries.append(_entry(track, analysis, offset))
    return entries


def _entry(track: Track, analysis: Analysis, offset: float) -> Entry:
    markers, lines = tempo_map(analysis), BarLines(analysis)
    music = [section for section in analysis.sections if section.role != "silence"]
    hot, cues = _hot_cue_sections(music), []
    for section in music:
        time = lines.snapped(section.start)
        time = on_grid(markers, time) if markers and time in lines.times else time
        pad = hot.index(section) if section in hot else None
        cues.append(Cue(max(0.0, time + offset), _cue_name(section, music), _colour(section), pad))
    moved = [Marker(max(0.0, time + offset), bpm) for time, bpm in markers]
    return Entry(track, analysis, moved, cues)


def _hot_cue_sections(music: Sequence[Section]) -> list[Section]:
    """The sections that get a hot cue, in order of time.

    The first section and the coda rank highest, as a DJ mixes in and out there. Then come the first
    section of each role, changes of letter, and choruses or new material.
    """

    def rank(index: int) -> tuple[bool, ...]:
        section, earlier = music[index], music[:index]
        return (
            index == 0 or section.role == "coda",
            all(section.role != other.role for other in earlier),
            index > 0 and section.label != earlier[-1].label,
            section.role == "chorus" or all(section.label != other.label for other in earlier),
        )

    best = sorted(range(len(music)), key=rank, reverse=True)[:_MAX_HOT_CUES]
    return [music[index] for index in sorted(best)]


def _cue_name(section: Section, music: Sequence[Section]) -> str:
    """The user's name for the section, or else its role, numbered if it recurs: "Chorus 2"."""

    def word(each: Section) -> str:
        return f"Part {each.label}" if each.role == "part" else each.role.capitalize()

    alike = [each for each in music if word(each) == word(section)]
    number = f" {alike.index(section) + 1}" if len(alike) > 1 else ""
    return distinct_name(section) or word(section) + number


def _colour(section: Section) -> tuple[int, int, int]:
    by_letter = _COLOURS_OF_PARTS[(ord(section.label[0]) - ord("A")) % len(_COLOURS_OF_PARTS)]
    return _COLOUR_OF_ROLE.get(section.role, by_letter)


def add_element(parent: ElementTree.Element, tag: str, **values: object) -> ElementTree.Element:
    """Add a child element to `parent`, leaving out the attributes that are None."""
    texts = {name: printable(str(value)) for name, value in values.items() if value is not None}
    return ElementTree.SubElement(
        parent, tag, {k: _NOT_IN_XML.sub(" ", v) for k, v in texts.items()}
    )


def xml_text(root: ElementTree.Element) -> str:
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, "unicode")}\n'
