"""From the interpretations of a theme to one ranked list of matches."""

from collections.abc import Sequence
from dataclasses import replace

from indexer.store.database import Database
from indexer.themes.passage_search import search_passage
from indexer.themes.query import Findings, Match, Query
from indexer.themes.ranking import without_overlaps
from indexer.themes.tune_search import search_tune


def search(
    database: Database, queries: Sequence[Query], audio_ids: Sequence[int] | None, at_least: int
) -> list[Match]:
    """Matches that do not overlap, best first: all occurrences, and then some false matches.

    Scores are on the scale of the first query, which is the likeliest.
    """
    findings = [_findings(database, query, audio_ids, at_least) for query in queries]
    return without_overlaps(m for each in findings for m in _rescaled(each, findings[0].cutoff))


def _findings(
    database: Database, query: Query, audio_ids: Sequence[int] | None, at_least: int
) -> Findings:
    if query.tune is None:
        return search_passage(database, query, audio_ids, at_least)
    return search_tune(database, query, query.tune, audio_ids, at_least)


def _rescaled(findings: Findings, cutoff: float) -> list[Match]:
    """So that their own cut-off becomes `cutoff`, and a score of 1 stays."""

    def moved(score: float) -> float:
        if score < findings.cutoff:
            return score * cutoff / findings.cutoff
        return 1 - (1 - score) * (1 - cutoff) / (1 - findings.cutoff)

    return [replace(match, score=moved(match.score)) for match in findings.matches]
