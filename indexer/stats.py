"""What forms a set of tracks holds."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, get_args

from indexer.options import Grouping

GROUPINGS = get_args(Grouping)


@dataclass(frozen=True)
class Stats:
    """The forms of one group of tracks.

    `by` is what the tracks were grouped by, and `group` is this group's value of it, or None for
    the tracks that lack the tag. `tracks` is their number. `forms` maps each form name to its
    share of them, the largest first; a track may have several names. `intro_length` and
    `chorus_start` are medians in seconds, over the tracks that have such a section.
    """

    by: str | None
    group: str | int | None
    tracks: int
    forms: Mapping[str, float]
    intro_length: float | None
    chorus_start: float | None

    @property
    def label(self) -> str:
        """The group's name for people, such as "1960s" or "no genre"."""
        if self.group is None:
            return f"no {self.by.replace('decade', 'year')}" if self.by else "all"
        return f"{self.group}s" if self.by == "decade" else str(self.group)

    def to_dict(self) -> dict[str, Any]:
        """The object that `stats --json` prints."""
        fields = {k: round(v, 3) if isinstance(v, float) else v for k, v in asdict(self).items()}
        return fields | {"forms": {name: round(share, 3) for name, share in self.forms.items()}}


def names_by_count(groups: list[Stats]) -> list[str]:
    """The form names in any of the groups, the commonest first."""
    names = dict.fromkeys(name for group in groups for name in group.forms)
    return sorted(names, key=lambda name: -sum(g.forms.get(name, 0) * g.tracks for g in groups))
