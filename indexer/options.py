"""The values that options can take. The command, the HTTP API and the layers below share them."""

from typing import Literal

AudioFormat = Literal["mp3", "opus", "m4a", "flac", "wav"]
"""The format in which a clip is written."""

ClipStyle = Literal["chorus", "summary", "full"]
"""What a clip holds: the chorus, a little of each kind of section, or the whole track with its
sections as chapters."""

Correctable = Literal["sections", "bpm", "meter", "downbeat", "key", "form_names"]
"""Something that a correction can set."""

ExportFormat = Literal[
    "lab", "audacity", "jams", "cue", "json", "chapters", "vtt",
    "csv", "m3u", "m3u8", "rekordbox", "traktor",
]  # fmt: skip
"""The format of an export. From `csv` on, one file holds all the tracks."""

Grouping = Literal["year", "decade", "genre", "artist"]
"""What `stats` groups tracks by."""

Level = Literal["sections", "phrases"]
"""How finely a track is divided. Phrases are the finer level."""

MethodName = Literal["auto", "cens", "melody", "chroma", "cqt", "texture", "texture-hough"]
"""A method of analysis. The default is `auto`."""

PlotFormat = Literal["png", "svg", "pdf"]
"""The format of a picture."""

PlotStyle = Literal["matrix", "chart"]
"""What a picture shows: the self-similarity matrix above the sections, or a form chart to print."""

TempoChange = Literal["half", "double"]
"""A tempo relative to the one that a track has."""

DEFAULT_METHOD: MethodName = "auto"
