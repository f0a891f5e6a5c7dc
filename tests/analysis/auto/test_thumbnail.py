import numpy as np

from indexer.analysis.auto.outline import Outline, Segment
from indexer.analysis.auto.thumbnail import best_passage
from indexer.structure import ROLES

PHRASE = 20  # frames


def passage(*sections):
    """Each section is its group, its role, and the chance of a chorus in each of its phrases."""

    def segment(start, end, group, chorus):
        return Segment(start, end, start, group, chorus * (np.array(ROLES) == "chorus"), 0.8)

    outline, start = Outline([], [], []), 0
    for group, _, chances in sections:
        end = start + PHRASE * len(chances)
        outline.sections.append(segment(start, end, group, np.mean(chances)))
        for at, chance in zip(range(start, end, PHRASE), chances, strict=True):
            outline.phrases.append(segment(at, at + PHRASE, group, chance))
        start = end
    return best_passage(outline, [role for _, role, _ in sections])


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
