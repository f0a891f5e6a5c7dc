"""The HTTP API. Each route is named after the method of `Library` that it calls.

A route's docstring and its `response_model` go into the OpenAPI description.
"""

from fastapi import APIRouter, Security
from fastapi.security import HTTPBearer

from indexer.web.v1 import audio, backups, corrections, downloads, indexing, themes, tracks
from indexer.web.v1.schemas import Error

PREFIX = "/api/v1"

# This only describes the token. `RequireToken` checks it, for the page's files as well.
_TOKEN = HTTPBearer(auto_error=False, description="Needed if the server was started with --token.")

router = APIRouter(
    prefix=PREFIX,
    dependencies=[Security(_TOKEN)],
    responses={
        "4XX": {"model": Error, "description": "The request cannot be met."},
        "5XX": {"model": Error, "description": "The database or a disk has failed."},
    },
)
for _module in (tracks, audio, themes, corrections, backups, downloads, indexing):
    router.include_router(_module.router)
