import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from indexer.search.forms import distance, matcher


@pytest.mark.parametrize(
    ("pattern", "whole", "matching", "others"),
    [
        ("AABA", False, "AABA AABABA ABBCB", "AAAA AAB ABAB"),
        ("xxyx", True, "AABA BBAB", "AABAB"),
        ("AA?A", False, "AABA AAAA", "AAB AABB"),
        ("A*A", True, "AA ABCA", "A ABCB"),
        ("A*B*A", True, "ABA AABCA", "AAAA ABAB"),
        ("A*B*C", False, "ABAC", "ABAB"),
    ],
)
def test_patterns(pattern, whole, matching, others):
    forms = f"{matching} {others}".split()
    assert list(filter(matcher(pattern, whole=whole), forms)) == matching.split()


@settings(derandomize=True, deadline=None)
@given(st.text("ABC", min_size=1, max_size=4), st.text("ABCD", max_size=9))
def test_containing_is_having_a_window_with_the_same_repeats(pattern, form):
    windows = (form[i : i + len(pattern)] for i in range(len(form)))
    expected = any(list(map(w.index, w)) == list(map(pattern.index, pattern)) for w in windows)
    assert matcher(pattern)(form) == expected
    assert matcher(f"*{pattern}*", whole=True)(form) == expected


def test_many_stars_do_not_explode():
    assert not matcher("A*" * 20 + "B", whole=True)("A" * 60)
    assert matcher("A*" * 20 + "B?A")("C" + "B" * 60 + "AAB")


@pytest.mark.parametrize(
    ("form", "edits"), [("BBAB", 0), ("AABAB", 1), ("ABBCB", 1), ("AABC", 1), ("A", 3), ("", 4)]
)
def test_distance_ignores_the_letters(form, edits):
    assert distance("AABA", form) == distance(form, "AABA") == edits
