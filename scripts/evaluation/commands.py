"""What each command of `scripts/evaluate.py` does, given its parsed arguments."""

import json
import tempfile
from argparse import Namespace
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from evaluation import calibration, corpus, stability, table
from evaluation.baselines import blind
from evaluation.datasets import conversion
from evaluation.inference import Runner, in_parallel
from evaluation.records import Pair, Record, Scores, read
from evaluation.rendering import rendered
from evaluation.scoring import at_phrase_level, score_set

_PROBLEMS_SHOWN = 20


def run(args: Namespace) -> None:
    """Analyse a folder of labelled audio or chroma, and print its scores."""
    if not (sources := corpus.sources(args.folder)):
        raise SystemExit(f"no audio or chroma in {args.folder}; `render` makes audio of MIDI")
    if not (references := corpus.references(args.folder)):
        raise SystemExit(f"no labels in {args.folder}")
    if args.held_out and args.method != "auto":
        raise SystemExit("--held-out is for auto alone")
    if args.out and args.out.resolve() == args.folder.resolve():
        raise SystemExit("--out would overwrite the labels")
    found = Runner(args.method, args.cache, args.jobs, args.held_out, args.degrade).analyze(sources)
    if args.out:
        _keep(found, args.out)
    _print_scores([(each, found.get(each["id"], {})) for each in references], args)


def score(args: Namespace) -> None:
    """Score analyses that are already written, as by `songform analyze --out`."""
    _print_scores(corpus.read_pairs(args.labels, args.analyses), args)


def print_table(args: Namespace) -> None:
    """Print the accuracy on every held-out set of a corpus, in Markdown."""
    runner = Runner(args.method, args.cache, args.jobs, degrade=args.degrade)
    with tempfile.TemporaryDirectory() as scratch:
        music = table.Corpus(args.corpus, args.rendered or Path(scratch), args.soundfont)
        analysed = list(table.analyses([table.SETS[name] for name in args.sets], music, runner))
    if not analysed:
        raise SystemExit(f"nothing to score in {args.corpus}; see docs/datasets.md")
    for labelled, pairs in analysed if args.out else ():
        found = {reference["id"]: estimate for reference, estimate in pairs}
        _keep(found, args.out / labelled.name)
    print(table.markdown(list(in_parallel(table.row, analysed, args.jobs))))


def confidence(args: Namespace) -> None:
    """Print how often sections and forms are right, by the confidence that they were given."""
    if len(args.folders) % 2:
        raise SystemExit("folders come in pairs: the labels, then their analyses")
    sets = map(corpus.read_pairs, args.folders[::2], args.folders[1::2])
    print(*calibration.report([pair for pairs in sets for pair in pairs]), sep="\n")


def check_stability(args: Namespace) -> None:
    """Count the recordings that keep their form when quieter, delayed or encoded again."""
    files = [path for path in corpus.sources(args.folder) if path.suffix in corpus.AUDIO_SUFFIXES]
    if not files:
        raise SystemExit(f"no audio in {args.folder}")
    for line in stability.report(files, args.method, args.jobs):
        print(line, flush=True)


def render(args: Namespace) -> None:
    """Render a folder of labelled MIDI files to MP3, each beside a copy of its labels."""
    midis = [m for m in sorted(args.folder.glob("*.mid")) if m.with_suffix(".json").exists()]
    if not midis:
        raise SystemExit(f"no labelled MIDI in {args.folder}")
    work = partial(rendered, folder=args.out, soundfont=args.soundfont)
    print(len(list(in_parallel(work, midis, args.jobs))), "in", args.out)


def convert(args: Namespace) -> None:
    """Add a public set to a corpus, from the folder in which it is unpacked."""
    if not args.source.is_dir():
        raise SystemExit(f"{args.source} is not a folder")
    outcomes = list(conversion.convert(conversion.DATASETS[args.dataset], args.source, args.corpus))
    problems = [f"{target.stem}: {problem}" for target, problem in outcomes if problem]
    print(f"{len(outcomes) - len(problems)} of {len(outcomes)} are in {args.corpus}")
    if problems:
        more = [f"and {extra} more"] if (extra := len(problems) - _PROBLEMS_SHOWN) > 0 else []
        worst_first = sorted(problems, key=lambda problem: problem.endswith(conversion.NOT_FOUND))
        raise SystemExit("\n".join([*worst_first[:_PROBLEMS_SHOWN], *more]))


def _keep(analyses: dict[str, Record], folder: Path) -> None:
    """Analyses replace analyses, and never labels, which alone have an `id`."""
    paths = {folder / f"{name}.json": analysis for name, analysis in analyses.items()}
    if labels := [path for path in paths if path.exists() and "id" in read(path)]:
        raise SystemExit(f"--out would overwrite the labels in {labels[0]}")
    folder.mkdir(parents=True, exist_ok=True)
    for path, analysis in paths.items():
        path.write_text(json.dumps(analysis))


def _print_scores(pairs: Sequence[Pair], args: Namespace) -> None:
    result = score_set(at_phrase_level(pairs) if args.phrases else pairs)
    for name, scores in result.tracks.items() if args.each else ():
        print(name, *(f"{measure}={value:.2f}" for measure, value in scores.items()))
    means = {"tracks": len(pairs)} | _rounded(result.means)
    baseline = _rounded(blind([reference for reference, _ in pairs])) if args.blind else {}
    if args.json:
        print(json.dumps(means | {"blind": baseline} if args.blind else means))
        return
    beside = {name: f" ({value})" for name, value in baseline.items()}
    print(*(f"{name}={value}{beside.get(name, '')}" for name, value in means.items()), sep="  ")


def _rounded(scores: Scores) -> Scores:
    return {name: round(value, 3) for name, value in scores.items()}
