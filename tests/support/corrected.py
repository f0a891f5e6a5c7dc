"""A song to correct, and short ways to do so."""

from fixtures.stored import analysis_of

ROLES = ["intro", "verse", "chorus", "verse", "chorus"]
SONG = analysis_of("CABAB", phrases="abbccbbcc", role=ROLES)


def correct(library, query, labels, seconds=None, **fields):
    """Give the one match these sections, which share its length unless `seconds` are given."""
    (track,) = library.ls(query)
    wanted = analysis_of(labels, seconds or track.duration / len(labels), **fields)
    return library.correct(track, wanted.sections)


def outline(library, query=()):
    ((_, analysis),) = library.show(query)
    return [(round(s.start, 2), s.label, s.role) for s in analysis.sections]
