"""Reading and writing times, keys and names in the same way as the layers below."""

from indexer.keys import camelot, short_name
from indexer.render.levels import Part, parts_at
from indexer.search.hints import hint_for_no_match, one_of
from indexer.stats import names_by_count
from indexer.structure import SILENCE_LABEL, Section
from indexer.text import counted, format_time, parse_time, printable
from indexer.track import TAG_NAMES

__all__ = [
    "SILENCE_LABEL",
    "TAG_NAMES",
    "Part",
    "camelot",
    "counted",
    "distinct_name",
    "format_time",
    "hint_for_no_match",
    "names_by_count",
    "one_of",
    "parse_time",
    "parts_at",
    "printable",
    "short_name",
]  # fmt: skip


def distinct_name(section: Section) -> str | None:
    """The user's name for the section, if it says more than its letter or its role."""
    from indexer.render import captions  # slow to import, and `ls` does not need it

    return captions.distinct_name(section)
