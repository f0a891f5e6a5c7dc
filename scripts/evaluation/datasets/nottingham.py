"""The Nottingham Music Database, as cleaned by Jukedeck: folk tunes in ABC, with their parts.

The tunes have no tempo or instrument. `nottingham.tsv` gives each a General MIDI program and a
length in seconds, both arbitrary, so that the same audio is rendered everywhere.
"""

import re
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import accumulate
from pathlib import Path

from evaluation.datasets.abc_notation import Event, passes, read_parts
from evaluation.datasets.item import Found, Item, parts
from evaluation.datasets.midi import DETACHED_SECONDS, Note, from_notes

_SETTINGS = Path(__file__).with_suffix(".tsv")
_VELOCITY = 90


def find(source: Path) -> Found:
    tunes = {
        f"nott_{book.stem}_{number}": tune
        for book in source.rglob("ABC_cleaned/*.abc")
        for number, tune in re.findall(r"(?ms)^X: *(\d+)(.*?)(?=^X:|\Z)", book.read_text("latin-1"))
    }
    return {
        name: partial(convert, tunes[name], int(program), float(seconds))
        for name, program, seconds in map(str.split, _SETTINGS.read_text().splitlines()[1:])
        if name in tunes
    }


def convert(tune: str, program: int, seconds: float) -> Item:
    """The `Y:` field gives the order of the parts, and each time through one is a section."""
    written = read_parts(tune)
    order = re.search(r"(?m)^Y:(.*)", tune)
    played = [
        (name, events)
        for name in ("".join(order[1].split()) if order else written)
        for events in passes(written[name])
    ]
    lengths = [float(sum(event.length for event in events)) for _, events in played]
    whole_note = seconds / sum(lengths)
    starts = [whole_note * length for length in accumulate(lengths[:-1], initial=0.0)]
    notes = _notes([event for _, events in played for event in events], whole_note)
    labels = {"duration": seconds, "sections": parts(starts, seconds, [name for name, _ in played])}
    return Item(labels, ".mid", from_notes(notes, [program]))


def _notes(events: Sequence[Event], whole_note: float) -> Iterator[Note]:
    start = now = 0.0
    for event, following in zip(events, [*events[1:], None], strict=True):
        now += float(event.length) * whole_note
        if event.is_tied and following and following.pitch == event.pitch:
            continue
        if event.pitch is not None:
            yield Note(start, now - DETACHED_SECONDS, event.pitch, _VELOCITY)
        start = now
