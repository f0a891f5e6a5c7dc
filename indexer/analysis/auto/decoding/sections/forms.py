"""The probability of each form, summed over segmentations, labellings, intros and codas."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import product

import numpy as np

from indexer.analysis.auto.config import CONFIG
from indexer.analysis.auto.decoding.sections.labels import groupings
from indexer.analysis.auto.decoding.sections.search import Hypothesis, NBest
from indexer.analysis.auto.inputs.track_features import TrackFeatures
from indexer.analysis.lettering import spell
from indexer.features.series import Array
from indexer.structure import ROLES, Alternative

_OPENING = [ROLES.index(role) for role in ("intro", "silence")]
_CLOSING = [ROLES.index(role) for role in ("coda", "silence")]


def form_probabilities(sections: NBest, track: TrackFeatures) -> dict[str, float]:
    """The calibrated probability of each form, such as "AABA". They sum to at most 1."""
    config = CONFIG.forms
    hypotheses = [sections.best, *sections.runners_up][: config.segmentations]
    forms: dict[str, float] = defaultdict(float)
    for hypothesis in hypotheses:
        for form, probability in _forms_of(hypothesis, sections.frame_roles, track):
            forms[form] += hypothesis.posterior * probability
    calibrated = {form: _calibrated(probability) for form, probability in forms.items() if form}
    total = max(1.0, sum(calibrated.values()))
    return {form: probability / total for form, probability in calibrated.items()}


def alternatives(forms: dict[str, float], chosen: str) -> tuple[Alternative, ...]:
    """The likeliest forms other than `chosen`, likeliest first."""
    config = CONFIG.forms
    others = [Alternative(form, p) for form, p in forms.items() if form != chosen]
    others.sort(key=lambda other: -other.probability)
    return tuple(
        x for x in others[: config.most_alternatives] if x.probability >= config.least_probability
    )


def _forms_of(
    hypothesis: Hypothesis, frame_roles: Array, track: TrackFeatures
) -> Iterator[tuple[str, float]]:
    """The forms that one segmentation may have, with probabilities. A form may come up twice."""
    starts, lengths = hypothesis.boundaries[:-1], np.diff(hypothesis.boundaries)
    silent_frames = np.add.reduceat(track.silent.astype(float), starts)
    music = np.flatnonzero(silent_frames <= CONFIG.silence.section_share * lengths)
    roles = (np.add.reduceat(frame_roles, starts) / lengths[:, None])[music]
    intros = _run_lengths(roles[:, _OPENING].sum(axis=1))
    codas = _run_lengths(roles[::-1, _CLOSING].sum(axis=1))
    labellings: dict[tuple[int, ...], float] = defaultdict(float)
    thresholds, probabilities = zip(*CONFIG.forms.label_thresholds, strict=True)
    for groups, probability in zip(
        groupings(hypothesis.same_label, thresholds), probabilities, strict=True
    ):
        labellings[tuple(groups[music].tolist())] += probability
    for (labels, p), (intro, q), (coda, r) in product(labellings.items(), intros, codas):
        yield spell(labels[intro : len(labels) - coda]), p * q * r


def _run_lengths(probabilities: Array) -> list[tuple[int, float]]:
    """Each likely n, with the probability that exactly the first n sections have a role."""
    exactly = np.cumprod(np.r_[1, probabilities])[:-1] * (1 - probabilities)
    least = CONFIG.forms.least_edge_probability
    return [(count, p) for count, p in enumerate(exactly.tolist()) if p > least]


def _calibrated(probability: float) -> float:
    odds = probability / max(1 - probability, 1e-3)
    scaled = odds**CONFIG.forms.calibration_slope * np.exp(CONFIG.forms.calibration_offset)
    return float(scaled / (1 + scaled))
