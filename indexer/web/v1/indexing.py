"""The routes that describe the library, and that scan and prune its own folders."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from hashlib import sha256
from pathlib import PurePath
from typing import get_args

from fastapi import APIRouter
from pydantic import BaseModel, ConfigDict, Field
from starlette.exceptions import HTTPException

from indexer import (
    ExportFormat,
    Library,
    MethodName,
    PruneReport,
    Role,
    ScanReport,
    Status,
    UsageError,
    __version__,
)
from indexer.library.support.queries import FORM_NAMES, field_names
from indexer.library.support.text import printable
from indexer.web.responses import Json
from indexer.web.service import Service
from indexer.web.v1 import schemas
from indexer.web.v1.objects import track_object
from indexer.web.v1.parameters import TheService

ROLES = get_args(Role)

router = APIRouter(tags=["The library"])


class _Paths(BaseModel):
    # A misspelt `dry_run` or `paths` must not be ignored.
    model_config = ConfigDict(extra="forbid", strict=True)

    paths: list[str] = Field(
        default=[],
        description="Absolute paths inside the library's folders. Default: all its folders.",
    )


class ScanOptions(_Paths):
    method: MethodName | None = None
    retry: bool = Field(default=False, description="Also try the files that failed before.")


class PruneOptions(_Paths):
    dry_run: bool = Field(default=False, description="Only list the files that would be forgotten.")


@router.get("/library", response_model=schemas.About, summary="Describe this server")
def about(service: TheService) -> Json:
    library = service.library
    return Json(
        {
            "version": __version__,
            "key": sha256(ascii(library.name).encode()).hexdigest()[:12],
            "folders": library.folders(),
            "fields": field_names(),
            "form_names": FORM_NAMES,
            "roles": ROLES,
            "formats": get_args(ExportFormat),
        }
    )


@router.get("/status", response_model=Status, summary="Report what is held, and what failed")
def status(service: TheService) -> Json:
    return Json(service.library.status().to_dict())


@router.post("/scan", response_model=ScanReport, summary="Index new and changed audio")
def scan(service: TheService, options: ScanOptions | None = None) -> Json:
    """Answers when the scan has ended. To add a new folder, run `songform scan` on the server."""
    options = options or ScanOptions()

    def stop_with_server(_report: ScanReport) -> None:
        if service.stopping.is_set():
            raise HTTPException(503, "the server is stopping; the next scan will go on from here")

    paths = _inside_folders(service.library, options.paths)
    with _only_job(service):
        report = service.library.scan(
            *paths, method=options.method, retry=options.retry, progress=stop_with_server
        )
    return Json(asdict(report))


@router.post("/prune", response_model=PruneReport, summary="Forget files that have gone")
def prune(service: TheService, options: PruneOptions) -> Json:
    """Corrections are kept, and no audio file is touched."""
    paths = _inside_folders(service.library, options.paths)
    with _only_job(service):
        return Json(asdict(service.library.prune(*paths, dry_run=options.dry_run)))


@router.post("/demo", response_model=list[schemas.Track], summary="Add four synthetic pieces")
def demo(service: TheService) -> Json:
    """They are written into `demo` in songform's data folder."""
    with _only_job(service):
        return Json([track_object(track, display=False) for track in service.library.demo()])


@router.post("/upgrade", response_model=schemas.Revision, summary="Bring the schema up to date")
def upgrade(service: TheService) -> Json:
    """The server does this when it starts."""
    return Json({"revision": service.library.upgrade()})


@contextmanager
def _only_job(service: Service) -> Iterator[None]:
    if not service.indexing.acquire(blocking=False):
        raise HTTPException(409, "a scan or a prune is running; try again when it has ended")
    try:
        yield
    finally:
        service.indexing.release()


def _inside_folders(library: Library, paths: list[str]) -> list[str]:
    """The paths with their links resolved. None may lead out of the library's folders."""
    folders = library.folders()

    def checked(path: str) -> str:
        if not any(PurePath(path).is_relative_to(folder) for folder in folders):
            raise HTTPException(403, f"{printable(path)} is not inside the library's folders")
        return path

    try:
        # The first check spares the file system even a look at a path that is plainly outside.
        return [checked(os.path.realpath(checked(os.path.normpath(path)))) for path in paths]
    except ValueError:
        raise UsageError("a path holds a character that no file name can have") from None
