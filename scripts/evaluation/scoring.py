"""Every measure over a set of tracks."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

from evaluation.measures import beat, chorus, form, key, repeats, segment, voice
from evaluation.records import Pair, Record, Scores, f_measure

TASKS = (segment, form, repeats, chorus, voice, beat, key)
LEAST_RELEVANT_TRACKS = 10  # below which a query's F-measure says too little


@dataclass(frozen=True)
class Result:
    """`counts` says how many tracks stand behind each of the `means`."""

    means: Scores
    counts: dict[str, int]
    tracks: dict[str, Scores]


def score_track(reference: Record, estimate: Record) -> Scores:
    return {
        name: value for task in TASKS for name, value in task.evaluate(reference, estimate).items()
    }


def score_set(pairs: Sequence[Pair]) -> Result:
    """An estimate that is empty, or has an `error`, scores 0."""
    pairs = [(reference, {} if found.get("error") else found) for reference, found in pairs]
    tracks = {reference["id"]: score_track(reference, found) for reference, found in pairs}
    columns = defaultdict(list)
    for scores in tracks.values():
        for name, value in scores.items():
            columns[name].append(value)
    if rare := rare_forms([reference for reference, _ in pairs]):
        columns["form_rare"] = [tracks[name]["form_exact"] for name in rare]
    means = {name: fmean(values) for name, values in columns.items()}
    counts = {name: len(values) for name, values in columns.items()}
    for name, answers in _answers(pairs).items():
        relevant, retrieved = map(sum, zip(*answers, strict=True))
        if relevant >= LEAST_RELEVANT_TRACKS:
            means[name] = f_measure(sum(map(all, answers)), relevant, retrieved)
            counts[name] = len(answers)
    return Result(means, counts, tracks)


def at_phrase_level(pairs: Sequence[Pair]) -> list[Pair]:
    """The estimates' phrases, in place of their sections."""
    return [(reference, {"sections": found.get("phrases", [])}) for reference, found in pairs]


def rare_forms(references: Sequence[Record]) -> dict[str, form.Form]:
    """Where one form has half of the tracks or more, the forms of the others, by id."""
    forms = {each["id"]: form.form_of(each) for each in references if each.get("sections")}
    for commonest, count in Counter(forms.values()).most_common(1):
        if 2 * count >= len(forms):
            return {name: spelled for name, spelled in forms.items() if spelled != commonest}
    return {}


def _answers(pairs: Sequence[Pair]) -> dict[str, list[tuple[bool, bool]]]:
    answers = defaultdict(list)
    for pair in pairs:
        for name, answer in form.queries(*pair).items():
            answers[name].append(answer)
    return answers
