"""Writes a public set's share of each split into a corpus."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from evaluation.corpus import split
from evaluation.datasets import (
    asap,
    billboard,
    gtzan,
    jamendo,
    lakh,
    nottingham,
    openbook,
    pop909,
    ultrastar,
    winterreise,
)
from evaluation.datasets.item import Found, Item
from indexer.errors import AudioError

NOT_FOUND = "not found"
# What a missing, damaged or unexpected source file raises.
_BAD_SOURCE = (AudioError, OSError, EOFError, ValueError, LookupError, SyntaxError)


class Dataset(NamedTuple):
    """`prefix` starts its ids. Each of the corpus's `folders` has a function to find its items."""

    prefix: str
    folders: dict[str, Callable[[Path], Found]]


_BANDS = ("midi/bands/train", "midi/bands/dev", "midi/bands/unsectioned")
DATASETS = {
    "asap": Dataset(
        "asap_", {"midi/classical": asap.find_repeats, "midi/performances": asap.find_beats}
    ),
    "billboard": Dataset("bb", dict.fromkeys(("billboard/train", "billboard/dev"), billboard.find)),
    "gtzan": Dataset("gtzan_", {"beats": gtzan.find}),
    "jamendo": Dataset("jamendo_", {"recorded": jamendo.find}),
    "lakh": Dataset("lakh_", dict.fromkeys(_BANDS, lakh.find)),
    "nottingham": Dataset("nott_", {"midi/folk": nottingham.find}),
    "openbook": Dataset("ob_", {"midi/standards": openbook.find}),
    "pop909": Dataset(
        "pop909_", dict.fromkeys(("midi/pop909/train", "midi/pop909/dev"), pop909.find)
    ),
    "ultrastar": Dataset("ultrastar_", {"recorded": ultrastar.find}),
    "winterreise": Dataset("swd_", {"recorded": winterreise.find}),
}


def convert(dataset: Dataset, source: Path, corpus: Path) -> Iterator[tuple[Path, str | None]]:
    """Each item's labels file, with what went wrong, if anything. No labels are overwritten."""
    for folder, find in dataset.folders.items():
        found = find(source)
        for name in (name for name in split(folder) if name.startswith(dataset.prefix)):
            target = corpus / folder / f"{name}.json"
            yield target, None if target.exists() else _attempt(found.get(name), target)


def _attempt(make: Callable[[], Item] | None, target: Path) -> str | None:
    if make is None:
        return NOT_FOUND
    try:
        item = make()
    except _BAD_SOURCE as error:
        return f"{type(error).__name__}: {error}"
    item.save(target)
    return None
