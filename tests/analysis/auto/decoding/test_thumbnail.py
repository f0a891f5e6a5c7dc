import numpy as np

from indexer.analysis.auto.decoding.hierarchy import Hierarchy, Segment
from indexer.analysis.auto.decoding.thumbnail import best_passage
from indexer.analysis.auto.frames import FINE
from indexer.structure import ROLES

PHRASE = 20  # frames


def passage(*sections, level=None):
    """Each section is its group, its role, and the probability of a chorus in each phrase."""

    def segment(start, end, group, chorus):
        return Segment(start, end, start, group, chorus * (np.array(ROLES) == "chorus"), 0.8)

    hierarchy, start = Hierarchy([], [], []), 0
    for group, _, probabilities in sections:
        end = start + PHRASE * len(probabilities)
        hierarchy.sections.append(segment(start, end, group, np.mean(probabilities)))
        for at, probability in zip(range(start, end, PHRASE), probabilities, strict=True):
            hierarchy.phrases.append(segment(at, at + PHRASE, group, probability))
        start = end
    return best_passage(hierarchy, [role for _, role, _ in sections], level)


def test_the_surest_chorus_from_its_start():
    verse = (0, "verse", [0.1, 0.1])
    choruses = (1, "chorus", [0.7, 0.7]), (1, "chorus", [0.85, 0.9, 0.9])
    assert passage(verse, choruses[0], verse, choruses[1]) == (120, 180)


def test_a_refrain_inside_a_verse():
    assert passage((0, "verse", [0, 0, 0.5, 0.5]), (0, "verse", [0, 0, 0.4, 0.4])) == (40, 80)


def test_without_a_chorus_the_most_repeated_section():
    verse, bridge = (0, "verse", [0.05, 0.05]), (1, "bridge", [0.15, 0.15])
    assert passage(verse, verse, bridge, verse) == (0, 40)


def test_music_that_is_no_song_has_no_chorus_to_look_for():
    theme = (0, "part", [0.1, 0.1])
    assert passage((1, "part", [0.5, 0.5]), theme, theme) == (40, 80)


def test_never_the_chorus_that_fades():
    verse, level = (0, "verse", [0.1, 0.1]), np.zeros(160 * FINE)
    sections = verse, (1, "chorus", [0.7, 0.7]), verse, (1, "chorus", [0.9, 0.9])
    assert passage(*sections, level=level) == (120, 160)
    level[120 * FINE :] = np.linspace(0, -20, 40 * FINE)
    assert passage(*sections, level=level) == (40, 80)
