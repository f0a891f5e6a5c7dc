"""Invents whole pieces: dance tunes, 32-bar songs, classical movements and band songs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from synthesis.labels import Part
from synthesis.material import (
    SCALES,
    Bar,
    Idiom,
    blues,
    extended,
    invent,
    over_chords,
    period,
    pick,
    varied,
    with_new_ending,
)

_METERS = {(8, 2): 5, (6, 3): 2, (6, 2): 1.5}
_SONG_FORMS = {
    "AABA": 9, "ABAC": 6, "ABAB": 0.7, "ABA": 1.2, "AAB": 1.2, "ABCA": 0.8, "AABC": 0.8,
    "ABCD": 0.8, "ABC": 0.5, "AABABA": 0.8, "AABB": 0.5, "AAA": 0.5,
}  # fmt: skip
# Each `x` is an eighth of a strain that is copied from an earlier strain.
_BORROWINGS = {"..xx..xx": 3, "....xxxx": 2, "...x.xxx": 1, "..xx.xxx": 1, ".x.x.x.x": 1}
_CLASSICAL_FORMS = {
    "AABB": 3, "AABBCCDDAB": 2, "ABA": 2, "AABA": 2, "ABACA": 2, "ABACABA": 1, "AABACA": 1,
    "AABBA": 1, "AAA": 1, "AAAA": 1, "ABAB": 1, "AAB": 1, "AABBCCAB": 1, "ABCD": 0.7, "ABC": 0.5,
}  # fmt: skip


@dataclass(frozen=True)
class Statement:
    """One section as played. `energy` runs from 0 to 1; `scoring` picks the instruments."""

    label: str
    bars: list[Bar]
    roles: tuple[str, ...] = ("part",)
    key: int = 0
    tempo: float = 1.0
    energy: float = 0.6
    scoring: int = 0


@dataclass(frozen=True)
class Piece:
    """`ensemble` names what plays beside the melody: any of chords, bass and drums."""

    idiom: Idiom
    statements: list[Statement]
    bar_seconds: float
    ensemble: tuple[str, ...]
    rubato: float = 0.0
    phrase_bars: int = 4
    sung: bool = False


def dance_tune(rng: Generator) -> Piece:
    idiom = _idiom(rng, density=(0.6, 0.97), wandering=0.02, rests=0.0)
    idiom = replace(idiom, periods=0.5)
    form = "".join(x * pick(rng, {2: 4, 1: 1}) for x in "ABCD"[: pick(rng, {2: 6, 3: 3, 4: 1})])
    form = pick(rng, {form: 6, form + "A": 0.7, form + "AA": 0.5, _any_form(rng): 2.5})
    form *= pick(rng, {1: 10, 2: 1.2, 3: 0.3})
    usual = pick(rng, {8: 20, 4: 0.6, 6: 0.3, 12: 0.5, 16: 0.7})
    lengths = {x: pick(rng, {4: 0.4, 16: 0.7, 12: 0.3, usual: 10}) for x in sorted(set(form))}
    statements = _stated(rng, idiom, form, _strains(rng, idiom, lengths), endings=0.3)
    ensemble = pick(rng, {(): 6, ("chords",): 1, ("chords", "bass"): 2})
    piece = Piece(idiom, statements, _between(rng, 1.0, 1.8), ensemble, rng.choice([0, 0, 0.03]))
    return _reinterpreted(rng, piece, 0.12)


def standard(rng: Generator) -> Piece:
    idiom = _idiom(rng, density=(0.2, 0.65), wandering=rng.uniform(0, 0.4), rests=0.05)
    idiom = replace(idiom, chord_size=4, chord_change=rng.uniform(0.7, 1), periods=0.25)
    form = pick(rng, _SONG_FORMS | {_any_form(rng): 2})
    usual = pick(rng, {8: 6, 16: 1})
    lengths = {
        x: pick(rng, {8: 0.6, 4: 0.4, 12: 0.4, 16: 0.4, usual: 10}) for x in sorted(set(form))
    }
    materials = _materials(rng, idiom, lengths)
    if form.startswith("AAB") and rng.random() < 0.35:  # a bridge in two like halves
        materials["B"] = period(rng, idiom, lengths["B"] // 2, at_home=False)
    if form == "ABAC" and rng.random() < 0.5:  # the second half sets out as the first did
        shared = round(min(lengths["B"], lengths["C"]) * rng.uniform(0.2, 0.65))
        materials["C"] = materials["B"][:shared] + invent(rng, idiom, lengths["C"])[shared:]
    if rng.random() < 0.06:
        form, materials = "A" * int(rng.integers(2, 7)), {"A": blues(rng, idiom)}
    chorus = _stated(rng, idiom, form, materials, endings=0.65)
    if rng.random() < 0.35:
        chorus[-1] = replace(chorus[-1], bars=extended(rng, idiom, chorus[-1].bars))
    statements = list(chorus)
    for turn in range(pick(rng, {0: 11, 1: 1.5, 2: 0.5})):
        statements += [replace(s, bars=varied(rng, s.bars, 0.6), scoring=turn + 1) for s in chorus]
    ensemble = pick(rng, {("chords", "bass"): 6, ("chords", "bass", "drums"): 2, ("chords",): 1})
    bar_seconds = _between(rng, 1.1, 3.7 if usual == 8 else 2.1)
    piece = Piece(idiom, statements, bar_seconds, ensemble, rng.choice([0, 0, 0.04]))
    return _reinterpreted(rng, _framed(rng, piece, 0.12), 0.12)


def movement(rng: Generator) -> Piece:
    idiom = _idiom(rng, density=(0.4, 0.95), wandering=rng.uniform(0.05, 0.3), rests=0.05)
    form = pick(rng, _CLASSICAL_FORMS | {_any_form(rng): 6})
    bar_seconds = _between(rng, 1.0, 3.0)
    longest = min(_between(rng, 14, 90), 380 / len(form)) / bar_seconds
    lengths = {x: max(8, 2 * round(longest * rng.uniform(0.25, 0.5))) for x in sorted(set(form))}
    statements = _stated(rng, idiom, form, _materials(rng, idiom, lengths), endings=0.3)
    energy = {x: rng.random() for x in lengths}
    scoring = {x: int(rng.integers(4)) for x in lengths}
    statements = [replace(s, energy=energy[s.label], scoring=scoring[s.label]) for s in statements]
    if rng.random() < 0.35:  # a ritornello, as between the strophes of an art song
        link = Statement("link", invent(rng, idiom, 4), scoring=5, energy=rng.random())
        statements = [x for s in statements for x in ([link, s] if s.label == "A" else [s])]
        statements[0] = (
            replace(statements[0], roles=("intro",)) if form[0] == "A" else statements[0]
        )
    rubato, sung = rng.uniform(0.03, 0.13), rng.random() < 0.3
    piece = Piece(idiom, statements, bar_seconds, ("chords", "bass"), rubato, 8, sung)
    return _reinterpreted(rng, _framed(rng, piece, 0.25), 0.5)


def band_song(rng: Generator, plan: Sequence[Part]) -> Piece:
    """New music on the plan of a labelled song: its order, roles and rough lengths."""
    idiom = _idiom(rng, density=(0.3, 0.7), wandering=0.03, rests=0.2)
    plan = [part for part in plan if part.roles != ("silence",)]
    usual = float(np.median([part.length for part in plan]))
    bar_seconds = usual / (8 if usual < 24 else 16) * rng.uniform(0.9, 1.1)
    loop = invent(rng, idiom, 4) if rng.random() < 0.3 else None
    moods: dict[str, float] = {}
    materials, statements, key = {}, [], 0
    for index, part in enumerate(plan):
        role, bars = part.roles[0], max(1, round(part.length / bar_seconds))
        bars += bars % 2 if rng.random() < 0.8 else 0
        if part.label not in materials:
            longest = max(other.length for other in plan if other.label == part.label)
            music = invent(
                rng, idiom, max(4, round(longest / bar_seconds)) if role != "chorus" else bars
            )
            looped = loop is not None and rng.random() < (0.4 if role == "bridge" else 0.9)
            materials[part.label] = over_chords(music, loop) if loop and looped else music
        music = (materials[part.label] * bars)[:bars]
        music = varied(rng, music, {"verse": 0.3, "chorus": 0.05, "interlude": 0.8}.get(role, 0.15))
        mood = moods.setdefault(
            role, {"chorus": 0.8, "intro": 0.35}.get(role, 0.5) + rng.normal(0, 0.15)
        )
        energy = float(np.clip(mood + 0.15 * index / len(plan) + rng.normal(0, 0.08), 0, 1))
        key += int(rng.integers(1, 3)) if index > len(plan) / 2 and rng.random() < 0.03 else 0
        scoring = list(moods).index(role) if role in ("intro", "interlude") else 0
        statements.append(Statement(part.label, music, part.roles, key, 1.0, energy, scoring))
    ensemble = ("chords", "bass", "drums") if rng.random() < 0.85 else ("chords", "bass")
    return Piece(idiom, statements, bar_seconds, ensemble, rng.choice([0, 0.01]), 8, sung=True)


def _between(rng: Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def _idiom(
    rng: Generator, *, density: tuple[float, float], wandering: float, rests: float
) -> Idiom:
    scale = SCALES[rng.integers(len(SCALES))]
    meter = pick(rng, _METERS)
    return Idiom(scale, *meter, rng.uniform(*density), rng.uniform(0.45, 0.95), wandering, rests)


def _any_form(rng: Generator) -> str:
    form = "A"
    for _ in range(rng.integers(2, 9)):
        new = chr(ord(max(form)) + 1)
        form += pick(rng, {str(rng.choice(list(form))): 1, form[-1]: 0.9, new: 1.3})
    return form


def _materials(rng: Generator, idiom: Idiom, lengths: dict[str, int]) -> dict[str, list[Bar]]:
    """The bars of each label. Later ones often borrow chords, an ending or an opening."""
    materials: dict[str, list[Bar]] = {}
    for label, bars in lengths.items():
        music = invent(rng, idiom, bars, at_home=label == "A" or rng.random() < 0.4)
        earlier = list(materials.values())
        shared = min(int(rng.choice([1, 2, 2, 4])), bars // 2)
        if earlier and idiom.density > 0.6 and rng.random() < 0.3:
            model = (varied(rng, earlier[-1], 1.0) * bars)[:bars]
            music = [a if rng.random() < 0.6 else b for a, b in zip(model, music, strict=True)]
        if earlier and rng.random() < 0.35:
            music = music[:-shared] + earlier[0][-shared:]
        elif len(earlier) > 1 and rng.random() < 0.5:
            music = earlier[-1][:shared] + music[shared:]
        materials[label] = music
    return materials


def _strains(rng: Generator, idiom: Idiom, lengths: dict[str, int]) -> dict[str, list[Bar]]:
    """The strains of a dance tune open differently, but may share up to two thirds of the rest."""
    strains = _materials(rng, idiom, lengths)
    for index, label in enumerate(list(strains)[1:], 1):
        music, model = strains[label], list(strains.values())[rng.integers(index)]
        if len(music) == len(model) and rng.random() < 0.35:
            borrowed = pick(rng, _BORROWINGS)
            model = varied(rng, model, rng.choice([0, 0, 0.15]))
            if rng.random() < 0.5:
                music = varied(rng, model, rng.uniform(0.6, 1))
            strains[label] = [
                (model if borrowed[8 * i // len(music)] == "x" else music)[i]
                for i in range(len(music))
            ]
    return strains


def _stated(
    rng: Generator, idiom: Idiom, form: str, materials: dict[str, list[Bar]], *, endings: float
) -> list[Statement]:
    freedom, statements = rng.choice([0, 0, 0.05, 0.2]), []
    for index, label in enumerate(form):
        music = varied(rng, materials[label], freedom)
        if label in form[:index] and rng.random() < endings:
            bars = min(pick(rng, {1: 3, 2: 4, 3: 1, 4: 0.6}), len(music) // 2)
            music = with_new_ending(rng, idiom, music, bars)
        moved = label in form[:index] and rng.random() < idiom.wandering / 3
        key = int(rng.choice([2, 3, 5, -5]))  # drawn even if unused, so a seed keeps its music
        statements.append(Statement(label, music, key=key if moved else 0))
    return statements


def _framed(rng: Generator, piece: Piece, chance: float) -> Piece:
    """The piece with an intro and a coda, each added with the probability `chance`."""
    statements = list(piece.statements)
    for role, place in (("intro", 0), ("coda", len(statements) + 1)):
        if rng.random() < chance and statements[0].roles != (role,):
            music = invent(rng, piece.idiom, int(rng.choice([2, 4, 4])))
            if rng.random() < 0.6:
                music = [replace(bar, melody=()) for bar in music] if piece.ensemble else music
            statements.insert(place, Statement(role, music, (role,), energy=0.4, scoring=6))
    return replace(piece, statements=statements)


def _reinterpreted(rng: Generator, piece: Piece, chance: float) -> Piece:
    """The piece with its keys, tempi and instruments each varied with the probability `chance`."""
    keys, tempi, scorings = rng.random(3) < chance
    statements = piece.statements[:1]
    for s in piece.statements[1:]:
        key = int(rng.integers(-5, 7)) if keys and rng.random() < 0.35 else s.key
        tempo = _between(rng, 0.7, 1.42) if tempi and rng.random() < 0.5 else 1.0
        scoring = int(rng.integers(7)) if scorings else s.scoring
        statements.append(replace(s, key=key, tempo=tempo, scoring=scoring))
    return replace(piece, statements=statements)
