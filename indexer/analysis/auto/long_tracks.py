"""Long tracks are heard a stretch at a time, so that time and memory grow linearly."""

from dataclasses import replace

import numpy as np

from indexer.analysis.auto.frames import RATE
from indexer.analysis.auto.layers import sigmoid
from indexer.analysis.auto.model import Model
from indexer.analysis.auto.outline import Outline, Segment, outline_of
from indexer.analysis.auto.similarity import Sound

LONGEST_STRETCH = round(600 * RATE)

_SAMPLE = round(40 * RATE)  # of a section, when it is compared across stretches
_SURELY_ALIKE = 0.7


def outline_in_stretches(model: Model, sound: Sound) -> Outline:
    whole, start = Outline([], [], []), 0
    while start < len(sound):
        stop = min(len(sound), start + LONGEST_STRETCH)
        part = _moved(outline_of(model, sound.medley([(start, stop)])), start)
        if stop < len(sound):
            part = _without_tail(part, start + LONGEST_STRETCH // 2, stop - LONGEST_STRETCH // 8)
        if whole.sections:
            part = _with_known_groups(model, sound, whole.sections, part)
        whole.sections.extend(part.sections)
        whole.phrases.extend(part.phrases)
        whole.repeats.extend(part.repeats)
        start = part.sections[-1].end
    return whole


def _moved(outline: Outline, by: int) -> Outline:
    """Later by some frames. Group numbers move too, which keeps them apart from earlier ones."""
    sections, phrases = (
        [
            replace(s, start=s.start + by, end=s.end + by, onset=s.onset + by, group=s.group + by)
            for s in level
        ]
        for level in (outline.sections, outline.phrases)
    )
    repeats = [(rank, [(a + by, b + by) for a, b in spans]) for rank, spans in outline.repeats]
    return Outline(sections, phrases, repeats)


def _without_tail(outline: Outline, earliest: int, latest: int) -> Outline:
    """Up to a late section boundary, if there is one: the stretch's own end is no boundary."""
    ends = [s.end for s in outline.sections if earliest <= s.end <= latest]
    if not ends:
        return outline
    repeats = [(rank, [x for x in spans if x[1] <= ends[-1]]) for rank, spans in outline.repeats]
    return Outline(
        [s for s in outline.sections if s.end <= ends[-1]],
        [s for s in outline.phrases if s.end <= ends[-1]],
        [(rank, spans) for rank, spans in repeats if len(spans) > 1],
    )


def _with_known_groups(
    model: Model, sound: Sound, earlier: list[Segment], part: Outline
) -> Outline:
    """Give returning material its old group, by hearing a medley of the old and the new."""
    old, new = _one_of_each(earlier[::-1]), _one_of_each(part.sections)
    spans = [(s.start, min(s.end, s.start + _SAMPLE)) for s in old + new]
    cuts = (0, *np.cumsum([end - start for start, end in spans]).tolist())
    proposals = model.listen(sound.medley(spans)).propose([cuts], phrases=False)
    alike = sigmoid(model.describe(proposals).alike[0, len(old) :, : len(old)])
    renamed = {
        section.group: old[row.argmax()].group
        for section, row in zip(new, alike, strict=True)
        if row.max() > _SURELY_ALIKE
    }
    return replace(
        part, sections=[replace(s, group=renamed.get(s.group, s.group)) for s in part.sections]
    )


def _one_of_each(sections: list[Segment]) -> list[Segment]:
    firsts: dict[int, Segment] = {}
    for section in sections:
        firsts.setdefault(section.group, section)
    return list(firsts.values())[: LONGEST_STRETCH // _SAMPLE]
