"""The routes directly under /api/, which songform 0.2 offered. Each calls a route of `v1`.

They keep their own names, parameters and answers. New routes go in `v1` alone.
"""

import json
from typing import Any

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from indexer import Section, StaleError, Track, UsageError
from indexer.library.support.text import parse_time
from indexer.web.responses import Json, download
from indexer.web.service import Service
from indexer.web.v1 import audio, corrections, downloads, indexing, themes, tracks

PAGE_SIZE = 50
_MOST_DIGITS = 9
_MOST_HITS = 200
_NEAREST_TO_A_TUNE = 12


def _library(request: Request) -> Response:
    about = indexing.about(_service(request)).value
    return Json({name: about[name] for name in ("key", "fields", "form_names", "formats")})


def _tracks(request: Request) -> Response:
    offset = (max(_number(request, "page") or 1, 1) - 1) * PAGE_SIZE
    page = tracks.ls(
        _service(request),
        _text(request, "q"),
        PAGE_SIZE,
        offset,
        with_total=False,
        with_sections=True,
        display=True,
    ).value
    hint = page["hint"] or ""
    return Json({"tracks": page["tracks"], "more": page["more"], "size": PAGE_SIZE, "hint": hint})


def _forms(request: Request) -> Response:
    counts = tracks.count_forms(_service(request), _text(request, "q")).value
    return Json({"total": counts["total"], "forms": list(counts["forms"].items())})


def _show(request: Request) -> Response:
    return _details(tracks.show(*_with_track(request), with_corrections=True, display=True))


def _reading(request: Request) -> Response:
    return corrections.reading(*_with_track(request), _text(request, "form"))


async def _correct(request: Request) -> Response:
    change = corrections.Change.model_construct(sections=_sections(await request.body()))

    def save() -> Response:
        revision = _revision(request)
        return _details(corrections.correct(*_with_track(request), change, revision, display=True))

    return await run_in_threadpool(save)


def _undo(request: Request) -> Response:
    everything, revision = "all" in request.query_params, _revision(request)
    return _details(corrections.undo(*_with_track(request), everything, revision, display=True))


def _revision(request: Request) -> str | None:
    """These routes know a history by `after`, the number of its corrections."""
    after = _number(request, "after")
    service, track = _with_track(request)
    history = service.library.history(track)
    if after not in (None, len(history.corrections)):
        raise StaleError
    return None if after is None else history.revision


def _audio(request: Request) -> Response:
    return audio.audio(*_with_track(request), request)


def _loop(request: Request) -> Response:
    return audio.loop(*_with_track(request), request, *_times(request))


def _outline(request: Request) -> Response:
    return audio.rough_waveform(*_with_track(request))


def _waveform(request: Request) -> Response:
    return audio.waveform(*_with_track(request), _number(request, "points") or audio.USUAL_POINTS)


def _cover(request: Request) -> Response:
    return audio.cover(*_with_track(request))


def _thumbnail(request: Request) -> Response:
    style = _text(request, "style", "chorus")
    if style == "full":
        raise UsageError("the page's clips are of the styles chorus and summary")
    return audio.thumbnail(*_with_track(request), request, style)


def _copy(request: Request) -> Response:
    service, track = _with_track(request)
    copy = service.clip(track, style="full")
    return download(copy.data or b"", copy.filename or "")


def _plot(request: Request) -> Response:
    format, style = _text(request, "format", "png"), _text(request, "style", "matrix")
    return downloads.plot(*_with_track(request), format, style)


def _export(request: Request) -> Response:
    return downloads.export(_service(request), q=_text(request, "q"), **_export_options(request))


async def _export_list(request: Request) -> Response:
    ids = _ids(await request.body())
    options = _export_options(request)
    return await run_in_threadpool(downloads.export_list, _service(request), ids, **options)


def _theme(request: Request) -> Response:
    start, end = _times(request)
    return _hits(themes.theme(*_with_track(request), start, end, limit=_MOST_HITS, display=True))


def _themes(request: Request) -> Response:
    found = themes.themes(*_with_track(request), display=True).value["themes"]
    for theme in found:
        theme["total"] = len(theme["occurrences"])
        del theme["occurrences"][_MOST_HITS:]
    return Json(found)


def _versions(request: Request) -> Response:
    page = themes.versions(*_with_track(request), limit=_MOST_HITS, display=True)
    return Json(page.value["versions"])


def _notes(request: Request) -> Response:
    service, notes = _service(request), _text(request, "notes")
    return _hits(themes.theme_of_notes(service, notes, nearest=_NEAREST_TO_A_TUNE, display=True))


async def _hum(request: Request) -> Response:
    recording = await request.body()
    page = await run_in_threadpool(
        themes.theme_of_file, _service(request), recording, nearest=_NEAREST_TO_A_TUNE, display=True
    )
    return _hits(page)


def _details(answer: Json) -> Response:
    return Json(answer.value | {"roles": indexing.ROLES})


def _hits(page: Json) -> Response:
    return Json({"hits": page.value["hits"], "total": page.value["total"]})


def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


def _with_track(request: Request) -> tuple[Service, Track]:
    service = _service(request)
    return service, service.library.track(request.path_params["id"])


def _text(request: Request, name: str, default: str = "") -> Any:
    """Of any type, as `Library` itself refuses a value that an option does not have."""
    return request.query_params.get(name, default)


def _number(request: Request, name: str) -> int | None:
    text = request.query_params.get(name)
    if text is not None and not (text.isdecimal() and len(text) <= _MOST_DIGITS):
        raise UsageError(f"{name} must be a whole number")
    return None if text is None else int(text)


def _times(request: Request) -> tuple[float, float]:
    return parse_time(_text(request, "from")), parse_time(_text(request, "to"))


def _export_options(request: Request) -> dict[str, Any]:
    defaults = {"format": "", "level": "sections", "title": ""}
    return {name: _text(request, name, default) for name, default in defaults.items()}


def _sections(body: bytes) -> list[Section]:
    try:
        return [
            Section(float(r["start"]), float(r["end"]), r["label"], r["role"], name=r.get("name"))
            for r in json.loads(body)
        ]
    except (ValueError, TypeError, KeyError, OverflowError, RecursionError):
        raise UsageError("send a list of sections with start, end, label and role") from None


def _ids(body: bytes) -> list[int]:
    try:
        ids = json.loads(body)
    except (ValueError, RecursionError):
        ids = None
    if not isinstance(ids, list) or any(type(number) is not int for number in ids):
        raise UsageError("send a list of track ids")
    return ids


_TRACK = "/api/tracks/{id:int}"
ROUTES = [
    Route("/api/library", _library),
    Route("/api/tracks", _tracks),
    Route("/api/forms", _forms),
    Route(_TRACK, _show),
    Route(f"{_TRACK}/reading", _reading),
    Route(f"{_TRACK}/corrections", _correct, methods=["POST"]),
    Route(f"{_TRACK}/corrections", _undo, methods=["DELETE"]),
    Route(f"{_TRACK}/audio", _audio),
    Route(f"{_TRACK}/loop", _loop),
    Route(f"{_TRACK}/outline", _outline),
    Route(f"{_TRACK}/waveform", _waveform),
    Route(f"{_TRACK}/cover", _cover),
    Route(f"{_TRACK}/thumbnail", _thumbnail),
    Route(f"{_TRACK}/copy", _copy),
    Route(f"{_TRACK}/plot", _plot),
    Route("/api/export", _export),
    Route("/api/export", _export_list, methods=["POST"]),
    Route(f"{_TRACK}/theme", _theme),
    Route(f"{_TRACK}/themes", _themes),
    Route(f"{_TRACK}/versions", _versions),
    Route("/api/notes", _notes),
    Route("/api/hum", _hum, methods=["POST"]),
]
