"""Telling occurrences from accidents."""

from collections.abc import Sequence
from dataclasses import replace

from indexer.themes.query import Match, Query


def judged(query: Query, matches: Sequence[Match]) -> list[Match]:
    bar = 0.5 + 1.2 / max(4.0, query.music.seconds)
    return [replace(match, confident=match.score >= bar) for match in matches]
