"""The routes that download a backup of all corrections, and restore one."""

import io
from dataclasses import asdict
from typing import Annotated

from fastapi import APIRouter, Query
from starlette.responses import Response

from indexer import RestoreReport
from indexer.web.responses import Json, download
from indexer.web.uploads import Upload
from indexer.web.v1.parameters import TheService, file_of, upload_of

_MEDIA_TYPE = "application/octet-stream"

router = APIRouter(tags=["Corrections"])


@router.get(
    "/backup",
    response_class=Response,
    responses={200: file_of(_MEDIA_TYPE)},
    summary="Download all corrections",
)
def backup(service: TheService) -> Response:
    service.library.backup(file := io.BytesIO())
    return download(file.getvalue(), "songform-backup.jsonl", _MEDIA_TYPE)


@router.post(
    "/restore",
    response_model=RestoreReport,
    summary="Restore a backup",
    openapi_extra=upload_of(_MEDIA_TYPE),
)
def restore(
    service: TheService,
    body: Upload,
    overwrite: Annotated[bool, Query(description="Replace newer corrections too.")] = False,
) -> Json:
    """The body is a backup of up to 50 MB."""
    return Json(asdict(service.library.restore(io.BytesIO(body), overwrite=overwrite)))
