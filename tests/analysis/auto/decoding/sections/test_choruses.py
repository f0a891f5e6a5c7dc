import numpy as np
import pytest

from indexer.analysis.auto.decoding.sections.choruses import find_choruses
from indexer.structure import ROLES


def choruses(form, b_is_chorus):
    """The letters called chorus, where A is a sure verse and B a chorus or a bridge."""
    roles = {"A": {"verse": 0.85, "chorus": 0.05, "intro": 0.1}}
    roles["B"] = {"chorus": b_is_chorus, "bridge": 0.95 - b_is_chorus, "verse": 0.05}
    probabilities = np.array([[roles[x].get(role, 0.0) for role in ROLES] for x in form])
    found = find_choruses(probabilities, np.full(len(form), 32), np.array([*map(ord, form)]))
    return "".join(x for x, is_chorus in zip(form, found, strict=True) if is_chorus)


@pytest.mark.parametrize(
    ("form", "probability", "expected"),
    [("ABABB", 0.4, "BBB"), ("AABAB", 0.4, "BB"), ("AABABA", 0.4, ""), ("AABABA", 0.92, "BB")],
)
def test_a_doubtful_section_is_a_chorus_or_not_by_its_place(form, probability, expected):
    assert choruses(form, probability) == expected


def test_a_song_that_ends_on_a_sure_bridge_has_no_chorus():
    assert choruses("ABAB", 0.03) == ""
