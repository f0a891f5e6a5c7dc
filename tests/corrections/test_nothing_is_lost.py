"""After any sequence of operations, the library agrees with a simple model of it."""

import copy
import io
import random
from contextlib import ExitStack
from dataclasses import dataclass, field
from itertools import count

import pytest

from fixtures.sounds import write
from fixtures.stored import analysis_of
from indexer import Library, SongformError
from tests.support.scanning import Scanner

SONGS, STEPS = 3, 70
HEARD = {"bpm": 120.0, "key": "A minor", "name": None}


@dataclass
class Song:
    """`done` has a dictionary of all that is set after each edit. `undone` is a stack of lists."""

    done: list = field(default_factory=list)
    undone: list = field(default_factory=list)

    @property
    def values(self):
        return self.done[-1] if self.done else {}


class World:
    def __init__(self, url, folder, monkeypatch, seed, libraries):
        self.random, self.serial = random.Random(seed), count()
        self.folder, self.monkeypatch, self.libraries = folder, monkeypatch, libraries
        self.music = folder / "music"
        self.model_version, self.saved = 1, None
        self.songs = [Song() for _ in range(SONGS)]
        self.paths = {n: write(self.music / f"{n}.flac", seed=n) for n in range(SONGS)}
        write(self.music / "stays.flac", seed=SONGS)  # a folder with no audio would be offline
        self.open(url)
        self.scan(self.music)

    def open(self, url):
        self.library = self.libraries.enter_context(Library(url))
        self.scan = Scanner(self.library._database, self.monkeypatch)
        self.scan.version = self.model_version
        self.scan.musical_time = {"bpm": HEARD["bpm"], "key": HEARD["key"]}

    def edit(self, number, song):
        values = dict(song.values, serial=next(self.serial))
        kind = self.random.choice(["sections", "bpm", "key"])
        if kind == "sections":
            values["form"] = self.random.choice(["AA", "ABC", "ABAC"])
            values["name"] = f"name {values['serial']}"
            names = [values["name"]] * len(values["form"])
            change = analysis_of(values["form"], 4 / len(names), name=names).sections
        elif kind == "bpm":
            change = values["bpm"] = 130.0 + values["serial"]
        else:
            keys = [key for key in ("C major", "D minor") if key != values.get("key")]
            change = values["key"] = keys[0]
        self.library.correct([self.paths[number]], **{kind: change})
        song.done, song.undone = [*song.done, values], []

    def undo(self, number, song):
        everything = self.random.random() < 0.3
        if not song.done:
            with pytest.raises(SongformError, match="no correction"):
                self.library.undo([self.paths[number]])
            return
        self.library.undo([self.paths[number]], everything=everything)
        kept = 0 if everything else len(song.done) - 1
        song.done, song.undone = song.done[:kept], [song.done[kept:], *song.undone]

    def redo(self, number, song):
        if not song.undone:
            with pytest.raises(SongformError, match="no correction"):
                self.library.redo([self.paths[number]])
            return
        self.library.redo([self.paths[number]])
        song.done, song.undone = song.done + song.undone[0], song.undone[1:]

    def rescan_with_a_new_model(self, *_):
        self.scan.version = self.model_version = self.model_version % 3 + 1
        self.scan(self.music)

    def move_and_retag(self, number, _song):
        self.paths[number].unlink()
        self.bring_back(number)
        self.library.prune()

    def prune(self, number, _song):
        self.paths.pop(number).unlink()
        self.library.prune()

    def bring_back(self, number):
        name = f"take {next(self.serial)}"
        self.paths[number] = write(self.music / f"{name}.flac", seed=number, tags={"title": name})
        self.scan(self.music)

    def back_up(self, *_):
        self.library.backup(file := io.BytesIO())
        self.saved = file.getvalue(), copy.deepcopy(self.songs)

    def restore(self, *_):
        """An edit since the backup is newer, and stays. What has only been undone comes back."""
        if not self.saved:
            return
        self.library.restore(io.BytesIO(self.saved[0]))
        for song, saved in zip(self.songs, self.saved[1], strict=True):
            if len(song.done) < len(saved.done) and saved.done[: len(song.done)] == song.done:
                song.done, seen, undone = list(saved.done), list(saved.done), []
                for step in song.undone + saved.undone:
                    undone.append([values for values in step if values not in seen])
                    seen += step
                song.undone = [step for step in undone if step]

    def go_to_a_new_machine(self, *_):
        self.back_up()
        self.open(self.folder / f"machine {next(self.serial)}.db")
        steps = [lambda: self.scan(self.music), self.restore, self.restore]
        for step in self.random.sample(steps, len(steps)):
            step()

    def step(self):
        number = self.random.randrange(SONGS)
        if number not in self.paths:
            return self.bring_back(number)
        weights = {
            self.edit: 10, self.undo: 6, self.redo: 4, self.rescan_with_a_new_model: 1,
            self.move_and_retag: 1, self.prune: 1, self.back_up: 2, self.restore: 3,
            self.go_to_a_new_machine: 0.5,
        }  # fmt: skip
        (operation,) = self.random.choices(list(weights), list(weights.values()))
        return operation(number, self.songs[number])

    def check(self):
        assert self.library.count() == len(self.paths) + 1
        for number, path in self.paths.items():
            song, track = self.songs[number], self.library.track([path])
            expected = HEARD | {"form": "AB" * self.model_version} | song.values
            name = self.library.analysis(track).sections[0].name
            shown = {"bpm": track.bpm, "key": track.key, "form": track.form, "name": name}
            assert shown == {key: expected[key] for key in shown}
            assert track.method == ("corrected" if song.done else "auto")
            history = self.library.history(track)
            assert len(history.corrections) == len(song.done)
            assert list(map(len, history.undone)) == list(map(len, song.undone))


@pytest.mark.both_engines
@pytest.mark.parametrize("seed", range(3))
def test_the_library_agrees_with_the_model(url, tmp_path, monkeypatch, seed):
    with ExitStack() as libraries:
        world = World(url, tmp_path.resolve(), monkeypatch, seed, libraries)
        for _ in range(STEPS):
            world.step()
            world.check()
