"""A playlist in Traktor's NML."""

from __future__ import annotations

import os
import uuid
from pathlib import Path, PurePath
from typing import TYPE_CHECKING
from xml.etree.ElementTree import Element

from indexer.keys import camelot, short_name
from indexer.render.exports.dj.entries import Entry, add_element, entries_of, xml_text
from indexer.render.exports.listings import Matches
from indexer.render.output import path_as_utf8

if TYPE_CHECKING:
    from indexer.audio.containers.encoder_delay import Delay

_CUE, _GRID_MARKER, _NO_PAD = 0, 4, -1
_VOLUMES = Path("/Volumes")


def traktor(matches: Matches, _level: str, title: str) -> str:
    entries = entries_of(matches, _offset)
    root = Element("NML", VERSION="20")
    add_element(root, "HEAD", COMPANY="www.native-instruments.com", PROGRAM="Traktor")
    collection = add_element(root, "COLLECTION", ENTRIES=len(entries))
    add_element(root, "SETS", ENTRIES=0)
    folder = add_element(add_element(root, "PLAYLISTS"), "NODE", TYPE="FOLDER", NAME="$ROOT")
    node = add_element(
        add_element(folder, "SUBNODES", COUNT=1), "NODE", TYPE="PLAYLIST", NAME=title
    )
    identity = uuid.uuid5(uuid.NAMESPACE_OID, ascii(title)).hex
    playlist = add_element(node, "PLAYLIST", ENTRIES=len(entries), TYPE="LIST", UUID=identity)
    for entry in entries:
        place = location(PurePath(path_as_utf8(entry.track.path)))
        _add_cues(_add_track(collection, entry, *place), entry)
        add_element(add_element(playlist, "ENTRY"), "PRIMARYKEY", TYPE="TRACK", KEY="".join(place))
    return xml_text(root) if entries else ""


def location(path: PurePath) -> tuple[str, str, str]:
    """The volume, the folder and the file, as Traktor spells them."""
    volume, folders = path.drive, path.parent.parts[1:]
    if not volume and len(folders) > 1 and folders[0] == _VOLUMES.name:
        volume, folders = folders[1], folders[2:]
    return volume or _startup_volume(), "".join(f"/:{name}" for name in (*folders, "")), path.name


def _startup_volume() -> str:
    """The name of the macOS volume that is mounted at the root."""
    links = (link.name for link in _VOLUMES.glob("*") if os.path.realpath(link) == "/")
    return next(links, "Macintosh HD")


def _offset(delay: Delay) -> float:
    """Traktor plays an MP3's priming samples and header frame, whichever encoder wrote it."""
    return delay.priming + delay.header_frame if delay.codec == "mp3" else 0.0


def _add_track(collection: Element, entry: Entry, volume: str, folder: str, file: str) -> Element:
    track, tags, key = entry.track, entry.track.tags, entry.analysis.key
    element = add_element(collection, "ENTRY", TITLE=tags.title or track.name, ARTIST=tags.artist)
    add_element(element, "LOCATION", DIR=folder, FILE=file, VOLUME=volume, VOLUMEID=volume)
    add_element(element, "ALBUM", TRACK=tags.track, TITLE=tags.album)
    add_element(
        element,
        "INFO",
        GENRE=tags.genre,
        KEY=key and short_name(key),
        PLAYTIME=round(track.duration),
        PLAYTIME_FLOAT=f"{track.duration:.6f}",
        RELEASE_DATE=tags.year and f"{tags.year}/1/1",
    )
    if entry.bpm:
        add_element(element, "TEMPO", BPM=f"{entry.bpm:.6f}", BPM_QUALITY="100.000000")
    if key:
        add_element(element, "MUSICAL_KEY", VALUE=_key_number(key))
    return element


def _key_number(key: str) -> int:
    """Traktor's number for a key: C major is 0, D flat major is 1, and C minor is 12."""
    major = 7 * (int(camelot(key)[:-1]) - 8) % 12
    return 12 + (major - 3) % 12 if key.endswith("minor") else major


def _add_cues(element: Element, entry: Entry) -> None:
    for time, bpm in entry.markers:
        add_element(
            _add_mark(element, "Beat Marker", _GRID_MARKER, time, None), "GRID", BPM=f"{bpm:.6f}"
        )
    for time, name, colour, pad in entry.cues:
        _add_mark(element, name, _CUE, time, pad).set("COLOR", f"#{bytes(colour).hex().upper()}")


def _add_mark(element: Element, name: str, kind: int, time: float, pad: int | None) -> Element:
    return add_element(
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
