import numpy as np
import pytest

from synthesis.forms import Piece, Statement
from synthesis.material import SCALES, Idiom, invent
from synthesis.perform import perform
from synthesis.random_instruments import synthesise

BAR_SECONDS = 2.0


@pytest.fixture(scope="session")
def play():
    """Samples and true sections of a piece in eight-bar parts. `last` changes its last part."""

    def play(form, *, seed=0, rubato=0.0, drums=False, **last):
        rng = np.random.default_rng(seed)
        idiom = Idiom(SCALES[0], 8, 2, density=0.6, chord_change=0.9, wandering=0.1, rests=0.0)
        music = {x: invent(rng, idiom, 8, at_home=x == "A") for x in sorted(set(form))}
        statements = [Statement(x, music[x]) for x in form[:-1]]
        statements.append(Statement(form[-1], music[form[-1]], **last))
        ensemble = ("chords", "bass", "drums") if drums else ("chords", "bass")
        performance = perform(rng, Piece(idiom, statements, BAR_SECONDS, ensemble, rubato))
        sections = performance.sections
        return synthesise(rng, performance.notes, sections[-1].end), sections

    return play
