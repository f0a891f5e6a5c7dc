"""Long tracks are analysed a chunk at a time, so that time and memory grow linearly."""

from dataclasses import replace

import numpy as np

from indexer.analysis.auto.config import CONFIG
from indexer.analysis.auto.decoding.hierarchy import Hierarchy, Segment, decode_hierarchy
from indexer.analysis.auto.frames import RATE
from indexer.analysis.auto.inputs.track_features import TrackFeatures
from indexer.analysis.auto.model import Model
from indexer.features.networks.layers import sigmoid

LONGEST_CHUNK = round(600 * RATE)

_SAMPLE = round(40 * RATE)  # how many frames of a section are compared across chunks


def decode_in_chunks(model: Model, track: TrackFeatures) -> Hierarchy:
    """The hierarchy of a track of any length. A chunk starts where the last one was cut off."""
    if len(track) <= LONGEST_CHUNK:
        return decode_hierarchy(model, track)
    whole, start = Hierarchy([], [], []), 0
    while start < len(track):
        stop = min(len(track), start + LONGEST_CHUNK)
        part = _moved(decode_hierarchy(model, track.excerpts([(start, stop)])), start)
        if stop < len(track):
            part = _without_tail(part, start + LONGEST_CHUNK // 2, stop - LONGEST_CHUNK // 8)
        if whole.sections:
            part = _with_known_groups(model, track, whole.sections, part)
        whole.sections.extend(part.sections)
        whole.phrases.extend(part.phrases)
        whole.repeats.extend(part.repeats)
        whole.key[:] += part.key * (part.sections[-1].end - start) / len(track)
        start = part.sections[-1].end
    return whole


def _moved(hierarchy: Hierarchy, by: int) -> Hierarchy:
    """The hierarchy `by` frames later. Group numbers rise too, to differ from earlier chunks'."""
    sections, phrases = (
        [
            replace(s, start=s.start + by, end=s.end + by, onset=s.onset + by, group=s.group + by)
            for s in level
        ]
        for level in (hierarchy.sections, hierarchy.phrases)
    )
    repeats = [(rank, [(a + by, b + by) for a, b in spans]) for rank, spans in hierarchy.repeats]
    return Hierarchy(sections, phrases, repeats, hierarchy.key)


def _without_tail(hierarchy: Hierarchy, earliest: int, latest: int) -> Hierarchy:
    """The hierarchy cut at its last section boundary from `earliest` to `latest`, if it has one.

    The rest is analysed again with the next chunk, because a chunk's end is no real boundary.
    """
    ends = [s.end for s in hierarchy.sections if earliest <= s.end <= latest]
    if not ends:
        return hierarchy
    repeats = [(rank, [x for x in spans if x[1] <= ends[-1]]) for rank, spans in hierarchy.repeats]
    return Hierarchy(
        [s for s in hierarchy.sections if s.end <= ends[-1]],
        [s for s in hierarchy.phrases if s.end <= ends[-1]],
        [(rank, spans) for rank, spans in repeats if len(spans) > 1],
        hierarchy.key,
    )


def _with_known_groups(
    model: Model, track: TrackFeatures, earlier: list[Segment], part: Hierarchy
) -> Hierarchy:
    """`part`, with the sections that repeat `earlier` ones moved into their groups.

    The networks compare them in a short track that is spliced from one excerpt of each group.
    """
    old, new = _one_of_each(earlier[::-1]), _one_of_each(part.sections)
    spans = [(s.start, min(s.end, s.start + _SAMPLE)) for s in old + new]
    boundaries = (0, *np.cumsum([end - start for start, end in spans]).tolist())
    inputs = model.analyse_frames(track.excerpts(spans)).segment_inputs([boundaries], phrases=False)
    same_label = sigmoid(model.score_segments(inputs).same_label[0, len(old) :, : len(old)])
    renamed = {
        section.group: old[row.argmax()].group
        for section, row in zip(new, same_label, strict=True)
        if row.max() > CONFIG.labels.same_across_chunks
    }
    return replace(
        part, sections=[replace(s, group=renamed.get(s.group, s.group)) for s in part.sections]
    )


def _one_of_each(sections: list[Segment]) -> list[Segment]:
    firsts: dict[int, Segment] = {}
    for section in sections:
        firsts.setdefault(section.group, section)
    return list(firsts.values())[: LONGEST_CHUNK // _SAMPLE]
