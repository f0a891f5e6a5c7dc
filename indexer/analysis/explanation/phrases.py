"""Phrases: the explanation run again at half the sections' length, and cut at their edges."""

from collections.abc import Iterator, Sequence
from statistics import median

from indexer.analysis.explanation.parsing import Part, parse
from indexer.analysis.explanation.tiling import fill_gaps
from indexer.analysis.lettering import letter_phrases
from indexer.structure import SILENCE_LABEL, Cluster, Phrase, Section, Span

SHORTEST_PHRASE = 2.0
PHRASE_SCALES = (4.0, 14.0)


def find_phrases(sections: Sequence[Section], clusters: Sequence[Cluster]) -> tuple[Phrase, ...]:
    """Phrases that tile each section."""
    music = [section for section in sections if section.role != "silence"]
    parts: list[Part] = []
    if music:
        half = median(section.length for section in music) / 2
        scale = min(max(half, PHRASE_SCALES[0]), PHRASE_SCALES[1])
        span = Span(music[0].start, music[-1].end)
        parts = fill_gaps(parse(clusters, span, scale=scale), span)
    return letter_phrases([phrase for section in sections for phrase in _divide(section, parts)])


def _divide(section: Section, parts: Sequence[Part]) -> Iterator[Phrase]:
    inside = [part for part in parts if part.overlap(section) >= SHORTEST_PHRASE]
    if section.role == "silence":
        yield Phrase(section.start, section.end, SILENCE_LABEL)
    elif len(inside) < 2:
        yield Phrase(section.start, section.end, section.label)
    else:
        edges = [section.start, *(part.start for part in inside[1:]), section.end]
        for index, part in enumerate(inside):
            repeats = part.matched > 0 and part.overlap(section) > part.length / 2
            label = f"repeat {part.label}" if repeats else f"{section.label} {index}"
            yield Phrase(edges[index], edges[index + 1], label)
