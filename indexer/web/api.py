"""What the page asks for. These routes are the page's own, and may change with it."""

from hashlib import sha256

from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from indexer.form_names import FORM_NAMES
from indexer.keys import camelot
from indexer.library import Library
from indexer.render.exports.formats import EXPORT_FORMATS
from indexer.search.find import count_forms, find
from indexer.search.hints import hint_for_no_match
from indexer.search.query import split_terms
from indexer.search.terms import FIELDS
from indexer.store import structures
from indexer.web.correcting import Correcting
from indexer.web.downloads import Downloads
from indexer.web.exchange import as_json, headline, number_of
from indexer.web.listening import Listening
from indexer.web.media import Media
from indexer.web.theme_search import ThemeSearch

PAGE_SIZE = 50
_FORMS_OFFERED = 8


class Api:
    """The routes that list tracks, with all the others. Starlette runs each in a thread."""

    def __init__(self, library: Library, media: Media) -> None:
        self._library, self._database, self._media = library, library._database, media

    def routes(self) -> list[Route]:
        return [
            Route("/library", self.library),
            Route("/tracks", self.tracks),
            Route("/forms", self.forms),
            *Correcting(self._database).routes(),
            *Listening(self._database, self._media).routes(),
            *Downloads(self._database, self._media).routes(),
            *ThemeSearch(self._library).routes(),
        ]

    def library(self, _request: Request) -> Response:
        """`key` keeps apart what a browser remembers of two libraries on the same port."""
        key = sha256(ascii(self._database.name).encode()).hexdigest()[:12]
        words = {"fields": [*FIELDS, "like"], "form_names": FORM_NAMES, "formats": EXPORT_FORMATS}
        return as_json({"key": key, **words})

    def tracks(self, request: Request) -> Response:
        query = request.query_params.get("q", "")
        offset = (max(number_of(request, "page") or 1, 1) - 1) * PAGE_SIZE
        found = find(self._database, query, None, PAGE_SIZE + 1, offset)
        with self._database.read() as connection:
            sections = structures.sections_of(connection, found)
        rows = [
            headline(track)
            | {"camelot": track.key and camelot(track.key)}
            | {"sections": list(map(vars, sections.get(track.id, ())))}
            for track in found[:PAGE_SIZE]
        ]
        hint = "" if found else hint_for_no_match(split_terms(query)).removeprefix("; ")
        page = {"tracks": rows, "more": len(found) > PAGE_SIZE, "size": PAGE_SIZE}
        return as_json(page | {"hint": hint})

    def forms(self, request: Request) -> Response:
        query = request.query_params.get("q", "")
        total, forms = count_forms(self._database, query, _FORMS_OFFERED)
        return as_json({"total": total, "forms": list(forms.items())})
