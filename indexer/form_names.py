"""What a musician would call a form. The song forms follow Covach, "Form in rock music" (2005)."""

import re
from collections.abc import Sequence
from itertools import groupby

from indexer.structure import ROLES_OUTSIDE_FORM, Section

# The most telling first.
FORM_NAMES = (
    "blues", "12-bar", "verse-chorus", "verse-bridge", "32-bar", "aaba", "strophic", "rondo",
    "ternary", "binary", "through-composed",
)  # fmt: skip

_AABA = re.compile(r"(.)\1(?!\1).\1")
_AABA_BARS = ([8] * 4, [16] * 4)  # the second is the same song, counted in double time
_LONGEST_RITORNELLO = 0.7  # of the longest sung section


def name_form(sections: Sequence[Section], *, blues: bool = False) -> tuple[str, ...]:
    """Every name that fits. `blues` says that the chords follow the twelve-bar pattern."""
    body = [s for s in sections if s.role not in ROLES_OUTSIDE_FORM]
    links = _ritornellos(sections)
    main = [s for s in body if s.role != "interlude" and s.label not in links]
    fits = {"blues": blues, "12-bar": blues} | _song_forms(body) | _letter_forms(main)
    return tuple(name for name in FORM_NAMES if fits.get(name))


def _song_forms(body: Sequence[Section]) -> dict[str, bool]:
    roles = [section.role for section in body]
    verses, choruses = roles.count("verse"), roles.count("chorus")
    return {
        "verse-chorus": verses >= 1 and choruses >= 2,
        "verse-bridge": verses >= 3 and not choruses and "bridge" in roles,
    }


def _letter_forms(main: Sequence[Section]) -> dict[str, bool]:
    letters = "".join(section.label for section in main)
    order = [label for label, _ in groupby(letters)]  # immediate repeats count once
    has_chorus = any(section.role == "chorus" for section in main)
    is_song = any(section.role != "part" for section in main)
    is_aaba = bool(_AABA.match(letters)) and not has_chorus
    episodes = set(order[1:]) - set(order[:1])
    returns = order.count(order[0]) if order else 0
    return {
        "aaba": is_aaba,
        "32-bar": is_aaba and [section.bars for section in main[:4]] in _AABA_BARS,
        "strophic": len(order) == 1 and len(letters) >= 2,
        "rondo": not is_song and returns >= 3 and len(episodes) >= 2,
        "ternary": not is_song and len(order) == 3 and returns == 2,
        "binary": not is_song and len(order) == 2,
        "through-composed": not has_chorus and len(set(letters)) == len(letters) >= 3,
    }


def _ritornellos(sections: Sequence[Section]) -> set[str]:
    """The letters that an art song's accompanist plays briefly before and between the strophes."""
    strophes = [s for s in sections if s.sung and s.role in ("part", "verse")]
    if not strophes or any(s.role in ("chorus", "bridge") for s in sections):
        return set()
    longest = _LONGEST_RITORNELLO * max(section.length for section in strophes)
    played = {s.label for s in sections if s.sung is False or s.role == "intro"}
    return played - {s.label for s in sections if s.length > longest and s.role != "coda"}
