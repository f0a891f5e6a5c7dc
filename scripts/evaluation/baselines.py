"""The blind baseline: on each measure, the best of some fixed answers that hear nothing."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from evaluation.records import Record, Scores
from evaluation.scoring import rare_forms, score_set
from indexer.form_names import FORM_NAMES

FORMS = ("A", "AABA", "AABB", "ABAB", "ABABCAB", "AABABCB", "AABBAABBCCBB")
CLIP_START_SECONDS = 30.0
BPM, METER, KEY = 120.0, 4, "C major"


def guess(form: str, duration: float) -> Record:
    """Equal parts, of which all are sung but the first and last, over a metronome.

    The form of one part is all chorus, and the others have none. Every named form is claimed.
    """
    parts = [{"start": a, "end": b} for a, b in pairwise(np.linspace(0, duration, len(form) + 1))]
    role = "chorus" if len(form) == 1 else "part"
    beats = np.arange(0, duration, 60 / BPM).tolist()
    return {
        "sections": [
            part | {"label": form[at], "role": role, "sung": 0 < at < len(form) - 1, "bars": 8}
            for at, part in enumerate(parts)
        ],
        "clusters": [
            {"occurrences": [part for at, part in enumerate(parts) if form[at] == letter]}
            for letter in sorted(set(form))
        ],
        "thumbnail": {"start": CLIP_START_SECONDS},
        "form_names": FORM_NAMES,
        "beats": beats,
        "downbeats": beats[::METER],
        "bpm": BPM,
        "key": KEY,
    }


def blind(references: Sequence[Record]) -> Scores:
    results = [
        score_set([(each, guess(form, each["duration"])) for each in references]).means
        for form in FORMS
    ]
    names = dict.fromkeys(name for means in results for name in means)
    best = {name: max(means[name] for means in results if name in means) for name in names}
    if "form_top3" in best:
        best["form_top3"] = sum(sorted(means["form_exact"] for means in results)[-3:])
    if rare := Counter(rare_forms(references).values()):  # the set's second commonest form
        best["form_rare"] = max(rare.values()) / rare.total()
    if "same_words" in best:  # a false alarm rate, which belongs to its hit rate
        best["other_words"] = max(results, key=lambda means: means["same_words"])["other_words"]
    return best
