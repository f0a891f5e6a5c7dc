"""From pairs to clusters, and from clusters to a form."""

import numpy as np
import pytest

from indexer.analysis.clusters import make_cluster
from indexer.analysis.explanation import explain
from indexer.analysis.linking import link_pairs, without_contained
from indexer.features.series import Features, Series
from indexer.structure import Span


def explained(duration, *clusters, loud=()):
    level = np.full((1, duration), 60, np.uint8)
    for start, end in loud:
        level[0, start:end] = 66
    features = Features(float(duration), {"level": Series(level, 1.0, 0.5)})
    return explain("test", features, [make_cluster(Span(*s) for s in spans) for spans in clusters])


def edges(spans):
    return [(round(span.start), round(span.end)) for span in spans]


def test_varied_endings_belong_to_their_sections():
    analysis = explained(80, [(0, 16), (20, 36), (60, 76)])
    assert analysis.form == "AABA"
    assert edges(analysis.sections) == [(0, 20), (20, 40), (40, 60), (60, 80)]


def test_subtracting_one_cluster_from_another_reveals_a_section():
    analysis = explained(100, [(20, 60), (60, 100)], [(0, 20), (20, 40), (60, 80)])
    assert analysis.form == "AABAB"
    assert edges(analysis.clusters[1].occurrences) == [(40, 60), (80, 100)]


def test_a_passage_that_overlaps_its_repeat_is_periodic():
    assert explained(60, [(0, 45), (15, 60)]).form == "AAAA"


def test_a_shared_ending_does_not_put_the_next_part_out_of_phase():
    analysis = explained(48, [(0, 12), (12, 24)], [(21, 36), (33, 48)])
    assert edges(analysis.sections) == [(0, 12), (12, 24), (24, 36), (36, 48)]
    assert analysis.form == "AABB"


def test_phrases_show_the_repeats_inside_a_section():
    analysis = explained(48, [(0, 24), (24, 48)], [(0, 6), (6, 12)], [(12, 18), (36, 42)])
    assert analysis.form == "AA"
    labels = [phrase.label for phrase in analysis.phrases]
    assert len(labels) >= 4
    assert labels[: len(labels) // 2] == labels[len(labels) // 2 :]


def test_the_louder_returning_section_of_a_song_is_its_chorus_and_thumbnail():
    choruses = [(30, 50), (70, 90), (110, 130)]
    analysis = explained(140, [(10, 30), (50, 70)], choruses, loud=choruses)
    roles = [section.role for section in analysis.sections]
    assert roles == ["intro", "verse", "chorus", "verse", "chorus", "bridge", "chorus", "coda"]
    assert edges([analysis.thumbnail]) == [(30, 50)]


def test_confidence_grows_with_what_the_repeats_explain():
    none, some = explained(80), explained(80, [(0, 20), (20, 40)])
    every = explained(80, [(0, 20), (20, 40)], [(40, 60), (60, 80)])
    assert 0 == none.confidence < some.confidence < every.confidence <= 1


def test_a_longer_pair_is_split_in_proportion():
    short, long = (Span(0, 10), Span(20, 30)), (Span(20, 40), Span(50, 80))
    whole, part = link_pairs([short, long])
    assert edges(whole.occurrences) == [(20, 40), (50, 80)]
    assert edges(part.occurrences) == [(0, 10), (20, 30), (50, 65)]
    assert part.occurrences[2].tempo == pytest.approx(2 / 3)


def test_pairs_that_share_a_passage_make_one_cluster():
    (cluster,) = link_pairs([(Span(0, 10), Span(20, 30)), (Span(20.4, 30), Span(50, 60))])
    assert edges(cluster.occurrences) == [(0, 10), (20, 30), (50, 60)]


def test_square_reduction_drops_only_the_trivial_pair():
    whole, elsewhere = (Span(0, 20), Span(40, 60)), (Span(2, 8), Span(70, 76))
    assert without_contained([(Span(2, 8), Span(45, 51)), whole, elsewhere]) == [whole, elsewhere]
