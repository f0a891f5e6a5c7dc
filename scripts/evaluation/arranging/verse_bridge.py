"""Songs with no chorus: a song's own verses and bridge, in the order of a 32-bar standard."""

from collections.abc import Iterator
from itertools import cycle
from statistics import median_high

from evaluation.arranging.splicing import Arrangement, Song
from evaluation.datasets.item import Item
from evaluation.records import interval

PLANS = ("iAABABA", "iAABAsBA")
_ROLES = {"i": "intro", "A": "verse", "B": "bridge", "s": "interlude"}
_LENGTH_TOLERANCE = 0.25  # which leaves out half verses and double ones


def arrange(song: Song, _seed: str) -> Iterator[Item]:
    """A pre-chorus can stand in for the bridge. A verse stands in for the interlude."""
    material = {letter: _statements(song, role) for letter, role in _ROLES.items()}
    material["B"] = material["B"] or _statements(song, "pre-chorus")
    if not (material["A"] and material["B"]):
        return
    material["i"] = [interval(s) for s in song.labels["sections"][:1] if s["role"] == "intro"]
    for plan in PLANS if material["s"] else [plan.replace("s", "A") for plan in PLANS]:
        arrangement = Arrangement(song)
        turns = {letter: cycle(spans) for letter, spans in material.items()}
        for letter in (letter for letter in plan if material[letter]):
            arrangement.play(*next(turns[letter]))
            arrangement.end_section(letter, _ROLES[letter])
        yield arrangement.item("verse-bridge")


def _statements(song: Song, role: str) -> list[tuple[float, float]]:
    """Those of about the usual length."""
    spans = [interval(section) for section in song.labels["sections"] if section["label"] == role]
    usual = median_high(end - start for start, end in spans) if spans else 0
    return [span for span in spans if abs((span[1] - span[0]) / usual - 1) <= _LENGTH_TOLERANCE]
