"""Finding audio files and saving their analyses, with no database."""

import json
import os
from collections.abc import Callable
from pathlib import Path

from indexer.render.output import OutputFolder
from indexer.structure import Analysis


def audio_in(folder: str, on_error: Callable[[str, OSError], None]) -> list[str]:
    """The files in the folder that a scan would index. `on_error` hears of unreadable paths."""
    from indexer.audio.tags.reading import clip_comment
    from indexer.crawl.walk import walk

    root = os.path.realpath(os.fsencode(folder))
    found = walk(root, lambda path, error: on_error(os.fsdecode(path), error))
    audio = [file.path for file in found if not clip_comment(file.path)]
    return [os.path.join(folder, os.fsdecode(os.path.relpath(path, root))) for path in audio]


class AnalysisFolder:
    """A folder of analyses as JSON. Only an earlier analysis is ever replaced."""

    def __init__(self, folder: Path) -> None:
        self._folder = OutputFolder(folder)

    def write(self, stem: str, analysis: Analysis) -> Path:
        data = json.dumps(analysis.to_dict()).encode() + b"\n"
        return self._folder.write(stem, ".json", data, _is_analysis)


def _is_analysis(path: Path) -> bool:
    """Labels or other JSON beside the audio may have the same stem, and must be kept."""
    try:
        return {"method", "form", "sections"} <= set(json.loads(path.read_bytes()))
    except (OSError, ValueError, TypeError):
        return False
