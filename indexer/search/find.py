"""Running a query."""

from collections.abc import Iterator

from indexer.analysis.registry import DEFAULT_METHOD, check_method_name
from indexer.errors import UsageError
from indexer.search.query import Terms, parse
from indexer.store import listing, structures
from indexer.store.database import Database
from indexer.store.filters import Equals
from indexer.structure import Analysis
from indexer.track import Track


def find(
    database: Database, terms: Terms, method: str | None = None, limit: int | None = None
) -> list[Track]:
    """Naming a method, here or in a `method:` term, leaves out tracks that it has not analysed."""
    if limit is not None and limit < 0:
        raise UsageError(f"the limit cannot be negative, as {limit} is")
    query = parse(terms)
    if method:
        query.filters.append(Equals("method", check_method_name(method)))
    named = (f.value for f in query.filters if isinstance(f, Equals) and f.field == "method")
    with database.read() as connection:
        return listing.find_tracks(
            connection,
            query.filters,
            query.orders,
            preferred_method=next(named, DEFAULT_METHOD),
            limit=limit,
        )


def with_analyses(database: Database, tracks: list[Track]) -> Iterator[tuple[Track, Analysis]]:
    for track in tracks:
        with database.read() as connection:
            analysis = structures.load(connection, track)
        if analysis:
            yield track, analysis
