import pytest

from indexer.bars import with_bars
from indexer.form_names import name_form
from indexer.structure import Section

ROLES = {"i": "intro", "v": "verse", "c": "chorus", "b": "bridge", "s": "interlude", "p": "part"}


def sections(labels, roles, bars=None):
    pairs = enumerate(zip(labels, roles, strict=True))
    return [Section(16 * i, 16 * i + 16, x, ROLES[role], bars=bars) for i, (x, role) in pairs]


@pytest.mark.parametrize(
    ("labels", "roles", "names"),
    [
        ("DABABCB", "ivcvcbc", ("verse-chorus",)),
        ("AABAB", "vvcvc", ("verse-chorus",)),
        ("AABAABA", "vvbvsbv", ("verse-bridge", "aaba")),
        ("ABABA", "vbvbv", ("verse-bridge",)),
        ("AABA", "pppp", ("aaba", "ternary")),
        ("ABAA", "vsvv", ("strophic",)),
        ("ABACA", "ppppp", ("rondo",)),
        ("AABB", "pppp", ("binary",)),
        ("ABA", "ppp", ("ternary",)),
        ("ABCD", "pppp", ("through-composed",)),
        ("ABCD", "vvcc", ("verse-chorus",)),
        ("ABAB", "pppp", ()),
        ("A", "p", ()),
        ("A", "i", ()),
    ],
)
def test_names(labels, roles, names):
    assert name_form(sections(labels, roles)) == names


def test_names_that_need_bars_or_chords():
    assert "32-bar" in name_form(sections("AABA", "vvbv", bars=8))
    assert "32-bar" not in name_form(sections("AABA", "vvbv", bars=12))
    assert name_form(sections("AAA", "vvv"), blues=True) == ("blues", "12-bar", "strophic")


@pytest.mark.parametrize(
    ("link_seconds", "link_is_sung", "is_strophic"),
    [(5, False, True), (5, True, False), (5, None, False), (20, False, False)],
)
def test_an_art_song_is_strophic_across_its_piano_links(link_seconds, link_is_sung, is_strophic):
    song = []
    for start in (0, 20 + link_seconds, 40 + 2 * link_seconds):
        song.append(Section(start, start + 20, "A", "part", sung=True))
        song.append(Section(start + 20, start + 20 + link_seconds, "B", "part", sung=link_is_sung))
    assert ("strophic" in name_form(song)) == is_strophic


def test_a_link_that_is_taken_for_sung_is_known_by_the_intro():
    spans = [(0, 5), (5, 25), (25, 30), (30, 50)]
    song = [
        Section(*span, label, ROLES[role], sung=True)
        for span, label, role in zip(spans, "BABA", "ippp", strict=True)
    ]
    assert name_form(song) == ("strophic",)


def test_a_bar_counts_where_most_of_it_lies():
    parts = [
        Section(0, 0.5, "-", "silence"),
        Section(0.5, 8.7, "A"),
        Section(8.7, 12, "B"),
        Section(12, 20, "C"),
    ]
    assert [s.bars for s in with_bars(parts, [0, 2, 4, 6, 8, 10])] == [None, 4, 2, None]
    assert [s.bars for s in with_bars(parts, [])] == [None] * 4
