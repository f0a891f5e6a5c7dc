"""A collection in rekordbox's XML."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING
from xml.etree.ElementTree import Element

from indexer.keys import short_name
from indexer.render.exports.dj.entries import Entry, add_element, entries_of, xml_text
from indexer.render.exports.listings import Matches
from indexer.version import __version__

if TYPE_CHECKING:
    from indexer.audio.containers.encoder_delay import Delay

_MEMORY_CUE = -1


def rekordbox(matches: Matches, _level: str, title: str) -> str:
    entries = entries_of(matches, _offset)
    root = Element("DJ_PLAYLISTS", Version="1.0.0")
    add_element(root, "PRODUCT", Name="songform", Version=__version__, Company="")
    collection = add_element(root, "COLLECTION", Entries=len(entries))
    folder = add_element(add_element(root, "PLAYLISTS"), "NODE", Type=0, Name="ROOT", Count=1)
    playlist = add_element(folder, "NODE", Name=title, Type=1, KeyType=0, Entries=len(entries))
    for entry in entries:
        element = _add_track(collection, entry)
        _add_grid(element, entry)
        _add_cues(element, entry)
        add_element(playlist, "TRACK", Key=entry.track.id)
    return xml_text(root) if entries else ""


def _offset(delay: Delay) -> float:
    """rekordbox plays the priming samples, and also an MP3's header frame if LAME wrote it."""
    return delay.priming + delay.header_frame if delay.has_lame_tag else delay.priming


def _add_track(collection: Element, entry: Entry) -> Element:
    track, tags, key = entry.track, entry.track.tags, entry.analysis.key
    return add_element(
        collection,
        "TRACK",
        TrackID=track.id,
        Name=tags.title or track.name,
        Artist=tags.artist,
        Composer=tags.composer,
        Album=tags.album,
        Genre=tags.genre,
        Kind=f"{Path(track.path).suffix[1:].upper()} File",
        TotalTime=round(track.duration),
        DiscNumber=tags.disc,
        TrackNumber=tags.track,
        Year=tags.year,
        AverageBpm=entry.bpm and f"{entry.bpm:.2f}",
        Tonality=key and short_name(key),
        Location=Path(track.path).as_uri().replace("file:///", "file://localhost/", 1),
    )


def _add_grid(element: Element, entry: Entry) -> None:
    meter = entry.analysis.meter or 4
    for number, (time, bpm) in enumerate(entry.markers):
        # The first marker moves back by whole beats, so that the grid starts with the file.
        beats_back = int(time * bpm / 60) if number == 0 else 0
        start, beat = f"{time - beats_back * 60 / bpm:.3f}", 1 + -beats_back % meter
        add_element(
            element, "TEMPO", Inizio=start, Bpm=f"{bpm:.2f}", Metro=f"{meter}/4", Battito=beat
        )


def _add_cues(element: Element, entry: Entry) -> None:
    for time, name, (red, green, blue), pad in entry.cues:
        for number in (_MEMORY_CUE,) if pad is None else (_MEMORY_CUE, pad):
            mark = {"Name": name, "Type": 0, "Start": f"{time:.3f}", "Num": number}
            add_element(element, "POSITION_MARK", **mark, Red=red, Green=green, Blue=blue)
