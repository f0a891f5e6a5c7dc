"""Running a query against the library."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from indexer.analysis.registry import DEFAULT_METHOD, check_method_name
from indexer.errors import SongformError, UsageError
from indexer.search.hints import one_of
from indexer.search.likeness import orders_by_likeness
from indexer.search.query import ParsedQuery, TrackQuery, parse
from indexer.stats import GROUPINGS, Stats
from indexer.store import structures
from indexer.store.engine.database import Database
from indexer.store.query import listing
from indexer.store.query.filters import Equals
from indexer.store.query.stats import gather_stats
from indexer.structure import Analysis
from indexer.text import printable
from indexer.track import CORRECTED, TAG_NAMES, Track

_TRACKS_NAMED = 5
_LARGEST_ID = 10**9 - 1  # the largest that an `id:` term takes


class NoSuchTrackError(SongformError):
    """A track was asked for that is not in the library."""


@dataclass(frozen=True)
class FormCounts:
    """`total` is the number of tracks that match a query. `forms` maps their commonest forms to
    the number of tracks with each, the commonest first."""

    total: int
    forms: dict[str, int]


def find(
    database: Database,
    query: TrackQuery,
    method: str | None = None,
    limit: int | None = None,
    offset: int = 0,
    tags: Collection[str] = TAG_NAMES,
) -> list[Track]:
    """Naming a method, here or in a `method:` term, leaves out tracks that it has not analysed."""
    for name, number in (("limit", limit), ("offset", offset)):
        if number is not None and number < 0:
            raise UsageError(f"the {name} cannot be negative, as {number} is")
    parsed = _parse_for(query, method)
    if parsed.tracks is None:
        return _select(database, parsed, method, limit, offset, tags)
    found = {track.id: track for track in _select(database, parsed, method, None, 0, tags)}
    for track in parsed.tracks:
        if track.id not in found and not method:
            raise NoSuchTrackError(f"{printable(track.name)} is no longer in the library")
    return [found[track.id] for track in parsed.tracks if track.id in found][offset:][:limit]


def count(database: Database, query: TrackQuery, method: str | None = None) -> int:
    """The number of tracks that `find` gives with no limit."""
    parsed = _parse_for(query, method)
    if parsed.tracks:  # a list may hold a track twice
        return len(find(database, parsed.tracks, method, tags=()))
    with database.read() as connection:
        return listing.count_tracks(connection, parsed.filters, preferred_method=DEFAULT_METHOD)


def track_with_id(database: Database, number: int, method: str | None = None) -> Track:
    found = find(database, [f"id:{number}"], method) if 0 <= number <= _LARGEST_ID else []
    if not found:
        analysed = f" that {method} has analysed" if method else ""
        raise NoSuchTrackError(f"the library has no track {number}{analysed}")
    return found[0]


def only_track(database: Database, query: TrackQuery, method: str | None = None) -> Track:
    """The one track that matches. If there are several, the error lists some of them by id."""
    if isinstance(query, Track):
        return query
    tracks = find(database, query, method, _TRACKS_NAMED + 1)
    if len(tracks) == 1:
        return tracks[0]
    if not tracks:
        raise NoSuchTrackError(f"no track matches {_as_text(query)}")
    lines = [f"  id:{track.id}  {printable(track.name)}" for track in tracks[:_TRACKS_NAMED]]
    if len(tracks) > _TRACKS_NAMED:
        lines.append("  and more")
    raise SongformError("\n".join([f"several tracks match {_as_text(query)}:", *lines]))


def count_forms(
    database: Database, query: TrackQuery, method: str | None, limit: int
) -> FormCounts:
    filters = _parse_for(query, method).filters
    with database.read() as connection:
        total, forms = listing.count_forms(
            connection, filters, preferred_method=DEFAULT_METHOD, limit=limit
        )
    return FormCounts(total, forms)


def stats(database: Database, query: TrackQuery, by: str | None, method: str | None) -> list[Stats]:
    """What forms the matches hold: for each value of `by`, or else for all of them together."""
    filters = _parse_for(query, method).filters
    grouping = one_of(by, GROUPINGS, "grouping") if by else None
    with database.read() as connection:
        return gather_stats(connection, filters, grouping, preferred_method=DEFAULT_METHOD)


def with_analyses(database: Database, tracks: Sequence[Track]) -> Iterator[tuple[Track, Analysis]]:
    for track in tracks:
        with database.read() as connection:
            analysis = structures.load(connection, track)
        if analysis:
            yield track, analysis


def analysis_of(database: Database, track: Track) -> Analysis:
    for _, analysis in with_analyses(database, [track]):
        return analysis
    raise NoSuchTrackError(f"{printable(track.name)} is no longer in the library")


def _parse_for(query: TrackQuery, method: str | None) -> ParsedQuery:
    parsed = parse(query)
    if not method and parsed.tracks:
        method = _other_method_of(parsed.tracks)
    if method:
        parsed.filters.append(Equals("method", check_method_name(method)))
    return parsed


def _other_method_of(tracks: list[Track]) -> str | None:
    """Tracks that were all listed by a method other than the default stand for its analyses."""
    first = tracks[0].method
    is_shared = all(track.method == first for track in tracks)
    return first if is_shared and first not in (DEFAULT_METHOD, CORRECTED) else None


def _select(
    database: Database,
    parsed: ParsedQuery,
    method: str | None,
    limit: int | None,
    offset: int,
    tags: Collection[str],
) -> list[Track]:
    orders = parsed.orders
    if parsed.like is not None:
        model = analysis_of(database, only_track(database, [parsed.like], method))
        orders = [*orders_by_likeness(model), *orders]
    with database.read() as connection:
        return listing.find_tracks(
            connection,
            parsed.filters,
            orders,
            preferred_method=DEFAULT_METHOD,
            likeliest=parsed.likeliest,
            limit=limit,
            offset=offset,
            tags=tags,
        )


def _as_text(query: TrackQuery) -> str:
    if not isinstance(query, list | tuple):
        return printable(str(query))
    names = (term.name if isinstance(term, Track) else str(term) for term in query)
    return printable(" ".join(names)) or "an empty query"
