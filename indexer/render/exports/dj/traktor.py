"""A playlist in Traktor's NML."""

from __future__ import annotations

import os
import uuid
from pathlib import Path, PurePath
from typing import TYPE_CHECKING
from xml.etree.ElementTree import Element

from indexer.keys import camelot, short_name
from indexer.render.exports.dj.entries import Entry, add, document, entries_of
from indexer.render.exports.listings import Matches
from indexer.render.output import path_as_utf8

if TYPE_CHECKING:
    from indexer.audio.containers.encoder_delay import Delay

_CUE, _GRID_MARKER, _NO_PAD = 0, 4, -1
_VOLUMES = Path("/Volumes")


def traktor(matches: Matches, _level: str, title: str) -> str:
    entries = entries_of(matches, _offset)
    root = Element("NML", VERSION="20")
    add(root, "HEAD", COMPANY="www.native-instruments.com", PROGRAM="Traktor")
    collection = add(root, "COLLECTION", ENTRIES=len(entries))
    add(root, "SETS", ENTRIES=0)
    folder = add(add(root, "PLAYLISTS"), "NODE", TYPE="FOLDER", NAME="$ROOT")
    node = add(add(folder, "SUBNODES", COUNT=1), "NODE", TYPE="PLAYLIST", NAME=title)
    identity = uuid.uuid5(uuid.NAMESPACE_OID, ascii(title)).hex
    playlist = add(node, "PLAYLIST", ENTRIES=len(entries), TYPE="LIST", UUID=identity)
    for entry in entries:
        place = location(PurePath(path_as_utf8(entry.track.path)))
        _add_cues(_add_track(collection, entry, *place), entry)
        add(add(playlist, "ENTRY"), "PRIMARYKEY", TYPE="TRACK", KEY="".join(place))
    return document(root) if entries else ""


def location(path: PurePath) -> tuple[str, str, str]:
    """The volume, the folder and the file, as Traktor spells them."""
    volume, folders = path.drive, path.parent.parts[1:]
    if not volume and len(folders) > 1 and folders[0] == _VOLUMES.name:
        volume, folders = folders[1], folders[2:]
    return volume or _startup_volume(), "".join(f"/:{name}" for name in (*folders, "")), path.name


def _startup_volume() -> str:
    links = (link.name for link in _VOLUMES.glob("*") if os.path.realpath(link) == "/")
    return next(links, "Macintosh HD")


def _offset(delay: Delay) -> float:
    """It plays an MP3's header frame, whoever wrote it, and its priming."""
    return delay.priming + delay.header_frame if delay.codec == "mp3" else 0.0


def _add_track(collection: Element, entry: Entry, volume: str, folder: str, file: str) -> Element:
    track, tags, key = entry.track, entry.track.tags, entry.analysis.key
    element = add(collection, "ENTRY", TITLE=tags.title or track.name, ARTIST=tags.artist)
    add(element, "LOCATION", DIR=folder, FILE=file, VOLUME=volume, VOLUMEID=volume)
    add(element, "ALBUM", TRACK=tags.track, TITLE=tags.album)
    add(
        element,
        "INFO",
        GENRE=tags.genre,
        KEY=key and short_name(key),
        PLAYTIME=round(track.duration),
        PLAYTIME_FLOAT=f"{track.duration:.6f}",
        RELEASE_DATE=tags.year and f"{tags.year}/1/1",
    )
    if entry.bpm:
        add(element, "TEMPO", BPM=f"{entry.bpm:.6f}", BPM_QUALITY="100.000000")
    if key:
        add(element, "MUSICAL_KEY", VALUE=_key_number(key))
    return element


def _key_number(key: str) -> int:
    """C major is 0, D flat major 1, and C minor 12."""
    major = 7 * (int(camelot(key)[:-1]) - 8) % 12
    return 12 + (major - 3) % 12 if key.endswith("minor") else major


def _add_cues(element: Element, entry: Entry) -> None:
    for time, bpm in entry.markers:
        add(_add_mark(element, "Beat Marker", _GRID_MARKER, time, None), "GRID", BPM=f"{bpm:.6f}")
    for time, name, colour, pad in entry.cues:
        _add_mark(element, name, _CUE, time, pad).set("COLOR", f"#{bytes(colour).hex().upper()}")


def _add_mark(element: Element, name: str, kind: int, time: float, pad: int | None) -> Element:
    return add(
        element,
        "CUE_V2",
        NAME=name,
        DISPL_ORDER=0,
        TYPE=kind,
        START=f"{1000 * time:.6f}",
        LEN="0.000000",
        REPEATS=-1,
        HOTCUE=_NO_PAD if pad is None else pad,
    )
