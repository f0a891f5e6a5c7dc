"""From the interpretations of a theme to one ranked list of matches."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from indexer.store.engine.database import Database
from indexer.themes.passage_search import search_passage
from indexer.themes.query import Findings, Match, Query
from indexer.themes.ranking import without_overlaps
from indexer.themes.tune_search import search_tune

_SECOND_TRY_MARGIN = 0.04  # every further interpretation brings false matches of its own
_DOUBTFUL_SHARE = 0.75


def search(
    database: Database, queries: Sequence[Query], audio_ids: Sequence[int] | None, at_least: int
) -> list[Match]:
    """Matches that do not overlap, best first: all occurrences, and then some false matches.

    Scores are on the scale of the first query, which is the likeliest.
    """
    if not queries:
        return []
    first, *others = (_findings(database, query, audio_ids, at_least) for query in queries)
    rest = [match for findings in others for match in _rescaled(findings, first.cutoff)]
    return without_overlaps([*first.matches, *rest])


def _findings(
    database: Database, query: Query, audio_ids: Sequence[int] | None, at_least: int
) -> Findings:
    if query.tune is None:
        return search_passage(database, query, audio_ids, at_least)
    return search_tune(database, query, query.tune, audio_ids, at_least)


def _rescaled(findings: Findings, cutoff: float) -> Iterator[Match]:
    """A less likely interpretation's matches, against the `cutoff` of the likeliest."""
    own = findings.cutoff + _SECOND_TRY_MARGIN
    for match in findings.matches:
        if match.score >= own:
            yield replace(match, score=1 - (1 - match.score) * (1 - cutoff) / (1 - own))
        else:
            score = _DOUBTFUL_SHARE * cutoff * match.score / own
            yield replace(match, score=score, confident=False)
