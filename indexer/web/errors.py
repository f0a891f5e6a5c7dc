"""Every failure as a status and the same JSON object: `{"error": "a message for people"}`."""

from collections.abc import Callable, Mapping
from typing import Any

from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response

from indexer import NoSuchTrackError, SongformError, StaleError, StoreError, UsageError
from indexer.web.responses import Json

_STATUS = {UsageError: 400, NoSuchTrackError: 404, StaleError: 409, StoreError: 503, OSError: 503}
_FAULTS_NAMED = 3


def error_response(message: str, status: int, headers: Mapping[str, str] | None = None) -> Response:
    return Json({"error": message}, status, headers)


def _failed(_request: Request, error: Exception) -> Response:
    status = next((code for kind, code in _STATUS.items() if isinstance(error, kind)), 422)
    return error_response(str(error), status)


def _invalid(_request: Request, error: RequestValidationError) -> Response:
    faults = (
        f"{'.'.join(map(str, fault['loc'][1:])) or fault['loc'][0]}: {fault['msg']}"
        for fault in error.errors()[:_FAULTS_NAMED]
    )
    return error_response("; ".join(faults), 400)


def _refused(_request: Request, error: HTTPException) -> Response:
    return error_response(error.detail, error.status_code, error.headers)


def _unexpected(_request: Request, _error: Exception) -> Response:
    return error_response("songform failed unexpectedly; its terminal shows where", 500)


HANDLERS: dict[Any, Callable[[Request, Any], Any]] = {
    SongformError: _failed,
    OSError: _failed,
    RequestValidationError: _invalid,
    HTTPException: _refused,
    Exception: _unexpected,
}
