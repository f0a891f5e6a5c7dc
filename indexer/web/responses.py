"""The two kinds of answer that most routes give: JSON, and a file to save."""

import json
from typing import Any
from urllib.parse import quote

from starlette.responses import JSONResponse, Response

from indexer.library.support.text import printable


class Json(JSONResponse):
    """JSON in ASCII. Starlette's own would fail on a file name that is not UTF-8."""

    def render(self, content: Any) -> bytes:
        self.value = content  # for the unversioned routes, which reshape it
        return json.dumps(content).encode()


def download(data: bytes, name: str, media_type: str = "application/octet-stream") -> Response:
    return Response(data, headers=attachment(name), media_type=media_type)


def attachment(name: str) -> dict[str, str]:
    """The header that gives a download its file name."""
    return {
        "Content-Disposition": f"attachment; filename*=utf-8''{quote(printable(name), safe='')}"
    }
