"""Cue sheets whose audio is in another folder, or cannot be found."""

import os
import re
from collections.abc import Sequence
from contextlib import suppress

from indexer.audio.cue_sheets import CueError
from indexer.crawl.sheets.matching import SheetMatcher, read_sheet
from indexer.crawl.walk import Found, is_within, sheets_stamp

_FILE_IN_A_FOLDER = re.compile(rb"FILE[^\r\n]*[\\/]", re.IGNORECASE)
_ELSEWHERE = "@"


class StraySheets:
    """Links audio files to the cue sheets in other folders that describe them.

    Call `note` for every sheet in `folders` before calling `with_cue_stamp`. `unused` maps the path
    of each sheet that could not be used to the reason.
    """

    def __init__(self, sheets: SheetMatcher, folders: Sequence[bytes]) -> None:
        self._sheets, self._folders = sheets, folders
        self._by_audio: dict[bytes, bytes] = {}
        self.unused: dict[bytes, str] = {}

    def note(self, sheet_path: bytes, is_beside_audio: bool) -> None:
        """Remember which files in other folders the sheet describes.

        A faulty sheet that is beside audio is not added to `unused`, because it is reported as a
        warning on that audio.
        """
        if not is_beside_audio:
            try:
                self._follow(sheet_path)
            except (CueError, OSError) as error:
                self.unused[sheet_path] = f"it was not used: {getattr(error, 'strerror', error)}"
            return
        with suppress(CueError, OSError):
            if _FILE_IN_A_FOLDER.search(read_sheet(sheet_path).replace(b"\0", b"")):
                self._follow(sheet_path)

    def with_cue_stamp(self, found: Found, stored_stamp: str | None) -> Found:
        """Add to `cue_stamp` the stamp and path of the file's sheet in another folder, if any."""
        sheet_path = self._by_audio.get(found.path)
        if sheet_path is None and (earlier := sheet_elsewhere(stored_stamp)):
            is_outside_scan = not any(is_within(earlier, folder) for folder in self._folders)
            sheet_path = earlier if is_outside_scan else None
        if not (sheet_path and (stamp := sheets_stamp([sheet_path]))):
            return found
        own = found.cue_stamp or ""
        return found._replace(cue_stamp=f"{own}{stamp}{_ELSEWHERE}{sheet_path.hex()}")

    def _follow(self, sheet_path: bytes) -> None:
        for path in self._sheets.match(sheet_path):
            if os.path.dirname(path) != os.path.dirname(sheet_path):
                self._by_audio.setdefault(path, sheet_path)


def sheet_elsewhere(cue_stamp: str | None) -> bytes | None:
    """The path of the sheet that `StraySheets.with_cue_stamp` added to a cue stamp, if any."""
    return bytes.fromhex((cue_stamp or "").partition(_ELSEWHERE)[2]) or None
