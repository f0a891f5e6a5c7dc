"""The accuracy table: every set that is held out from training, beside the blind baseline."""

import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Literal

from evaluation import corpus
from evaluation.arranging import sets
from evaluation.baselines import blind
from evaluation.inference import Runner, in_parallel
from evaluation.records import Pair, Record, Scores, read
from evaluation.rendering import SOUNDFONT, rendered
from evaluation.scoring import Result, at_phrase_level, score_set
from indexer.analysis.registry import get_method


@dataclass(frozen=True)
class LabelledSet:
    """The items of `folder` whose ids have a `prefix`. `only` leaves out unfair measures."""

    title: str
    folder: str
    kind: Literal["recordings", "chroma only", "rendered"]
    prefixes: tuple[str, ...] = ("",)
    phrases: bool = False
    only: tuple[str, ...] = ()
    arranged_as: str | None = None  # if the set is made from those items

    @property
    def name(self) -> str:
        return self.arranged_as or corpus.flat_name(self.folder)


_SECTIONS = ("hr05", "hr3", "pairwise", "ari", "form", "form_exact")
_ARRANGED = (*_SECTIONS, "named", "no_chorus")
SETS = {
    "billboard": LabelledSet("Billboard", "billboard/dev", "chroma only"),
    "songs": LabelledSet("Songs", "recorded", "recordings", ("jamendo_", "ultrastar_")),
    "schubert": LabelledSet("Schubert", "recorded", "recordings", ("swd_",)),
    "gtzan": LabelledSet("GTZAN", "beats", "recordings"),
    "bands": LabelledSet("Lakh bands", "midi/bands/dev", "rendered"),
    "verse-bridge": LabelledSet(
        "Arranged verse-bridge",
        "midi/bands/dev",
        "rendered",
        only=_ARRANGED,
        arranged_as="verse-bridge",
    ),
    "blues": LabelledSet(
        "Arranged blues", "midi/bands/dev", "rendered", only=_ARRANGED, arranged_as="blues"
    ),
    "pop909": LabelledSet(
        "POP909 phrases", "midi/pop909/dev", "rendered", phrases=True, only=_SECTIONS
    ),
    "folk": LabelledSet("Folk tunes", "midi/folk", "rendered"),
    "standards": LabelledSet("Jazz standards", "midi/standards", "rendered"),
    # Its labels mark written repeats only, so a reprise has a new letter.
    "classical": LabelledSet("Classical piano", "midi/classical", "rendered", only=("repeats",)),
}
COLUMNS = {
    "Sections": ("hr05", "hr3", "pairwise", "ari"),
    "Forms": ("form", "form_exact", "form_rare", "form_top3", "aaba"),
    "Named forms": ("is_verse-chorus", "is_verse-bridge", "is_blues", "named"),
    "Repeats": ("repeats", "same_words", "other_words"),
    "Choruses and voices": ("chorus", "no_chorus", "clip", "sung"),
    "Time and key": ("beats", "downbeats", "bpm", "bars", "key"),
}


@dataclass(frozen=True)
class Row:
    labelled: LabelledSet
    result: Result
    baseline: Scores


@dataclass(frozen=True)
class Corpus:
    """`audio` holds a folder for each MIDI set, which is rendered when it is first needed."""

    root: Path
    audio: Path
    soundfont: Path = SOUNDFONT

    def items(self, labelled: LabelledSet, jobs: int) -> tuple[list[Record], list[Path]]:
        """The set's labels, and its audio or chroma."""
        references, folder = self._references(labelled), self.root / labelled.folder
        ids, target = {each["id"] for each in references}, self.audio / labelled.name
        if labelled.kind != "rendered":
            return references, [path for path in corpus.sources(folder) if path.stem in ids]
        midis = [path for path in sorted(folder.glob("*.mid")) if path.stem in ids]
        if labelled.arranged_as:
            midis = sets.write(labelled.arranged_as, midis, target)
            references = [read(midi.with_suffix(".json")) for midi in midis]
        render = partial(rendered, folder=target, soundfont=self.soundfont)
        return references, list(in_parallel(render, midis, jobs))

    def _references(self, labelled: LabelledSet) -> list[Record]:
        """Those of the set's split, with a warning if some are missing."""
        ids = {name for name in corpus.split(labelled.folder) if name.startswith(labelled.prefixes)}
        found = [r for r in corpus.references(self.root / labelled.folder) if r["id"] in ids]
        if len(found) < len(ids):
            _warn(labelled, f"{len(found)} of {len(ids)} are in {self.root / labelled.folder}")
        return found


def analyses(
    labelled_sets: Sequence[LabelledSet], music: Corpus, runner: Runner
) -> Iterator[tuple[LabelledSet, list[Pair]]]:
    """Of each set that is there, and that the method can read."""
    needs_audio = runner.degrade or get_method(runner.method).from_chroma is None
    for labelled in labelled_sets:
        if labelled.kind == "chroma only" and needs_audio:
            _warn(labelled, "left out, as it has no audio")
            continue
        references, sources = music.items(labelled, runner.jobs)
        if missing := len(references) - len(sources):
            _warn(labelled, f"{missing} have labels alone, and score 0")
        if references:
            found = runner.analyze(sources)
            yield labelled, [(each, found.get(each["id"], {})) for each in references]


def row(task: tuple[LabelledSet, list[Pair]]) -> Row:
    labelled, pairs = task
    result = score_set(at_phrase_level(pairs) if labelled.phrases else pairs)
    return Row(labelled, result, blind([reference for reference, _ in pairs]))


def markdown(rows: Sequence[Row]) -> str:
    legend = (
        "The blind baseline is in brackets. n is the number of tracks behind a figure,\n"
        "where that is not the whole set."
    )
    tables = (_table(title, names, rows) for title, names in COLUMNS.items())
    return "\n\n".join([legend, *filter(None, tables)])


def _table(title: str, names: Sequence[str], rows: Sequence[Row]) -> str:
    names = [name for name in names if any(_cell(row, name) for row in rows)]
    body = [
        [row.labelled.title, row.labelled.kind, str(len(row.result.tracks)), *cells]
        for row in rows
        if any(cells := [_cell(row, name) for name in names])
    ]
    if not body:
        return ""
    head = ["set", "kind", "tracks", *(f"`{name}`" for name in names)]
    lines = ["| " + " | ".join(cells) + " |" for cells in (head, ["---"] * len(head), *body)]
    return "\n".join([f"### {title}", "", *lines])


def _cell(row: Row, name: str) -> str:
    if name not in row.result.means or name not in (row.labelled.only or row.result.means):
        return ""
    baseline = f"{row.baseline[name]:z.2f}" if name in row.baseline else "none"
    count = row.result.counts[name]
    part = f", n={count}" if count < len(row.result.tracks) else ""
    return f"{row.result.means[name]:z.2f} ({baseline}){part}"


def _warn(labelled: LabelledSet, message: str) -> None:
    print(f"{labelled.title}: {message}", file=sys.stderr)
