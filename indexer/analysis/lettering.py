"""Letters for groups of sections and phrases, by the rule that every method shares."""

import string
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from itertools import chain, count

from indexer.structure import ROLES_OUTSIDE_FORM, SILENCE_LABEL, Phrase, Section


def letter_sections(sections: Sequence[Section]) -> tuple[Section, ...]:
    """Rename any labels so that the form reads from A in order of first appearance.

    An intro or a coda of its own material takes a letter after those of the form.
    """
    music = [section for section in sections if section.role != "silence"]
    form_first = sorted(music, key=lambda section: section.role in ROLES_OUTSIDE_FORM)
    letters = _assign((s.label for s in form_first), string.ascii_uppercase)
    return tuple(
        replace(s, label=SILENCE_LABEL if s.role == "silence" else letters[s.label])
        for s in sections
    )


def letter_phrases(phrases: Sequence[Phrase]) -> tuple[Phrase, ...]:
    """Rename any labels from a, in order of first appearance. Silence keeps its label."""
    music = (phrase.label for phrase in phrases if phrase.label != SILENCE_LABEL)
    letters = _assign(music, string.ascii_lowercase)
    return tuple(replace(p, label=letters.get(p.label, SILENCE_LABEL)) for p in phrases)


def spell(labels: Sequence[Hashable]) -> str:
    """The form that these labels make, such as "AABA" for (7, 7, 2, 7)."""
    letters = _assign(labels, string.ascii_uppercase)
    return "".join(letters[label] for label in labels)


def _assign(labels: Iterable[Hashable], alphabet: str) -> dict[Hashable, str]:
    # A form has one character per section, so long mixes go on into other alphabets.
    further = filter(str.isalpha, map(chr, count(ord("À"))))
    letters = chain(alphabet, alphabet.swapcase(), further)
    return dict(zip(dict.fromkeys(labels), letters, strict=False))
